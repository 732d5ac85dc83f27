"""The speller's flashes with known targets and no feedback (Dornhege 2006, section 2.1.1)."""

from dataclasses import dataclass
from typing import Any

from bbci_feedback.games.p300.flashes import Flashing, FlashRules
from bbci_feedback.rules import Scene, panel
from bbci_feedback.selection.cued import balanced
from bbci_online.eeg.markers import CUE_END
from bbci_online.settings import setting


@dataclass(frozen=True)
class OddballSettings(Flashing):
    trials: int = setting(10, "Symbols to attend to", low=1, high=200, usual=(5, 40), live=False)
    style: str = setting(
        "matrix",
        "The speller's matrix, or one shape in the middle of which the target is the rare kind",
        choices=("matrix", "shapes"),
        live=False,
    )


class OddballRules(FlashRules[OddballSettings]):
    def __init__(self, settings: OddballSettings, classes: tuple[str, ...], seed: int) -> None:
        super().__init__(settings, classes, seed)
        self.targets = balanced(len(self.matrix.symbols), settings.trials, self.random)
        self.done = 0

    def scene(self) -> Scene:
        scene = super().scene() | {"style": self.settings.style}
        return scene | {"panel": panel("Calibration complete", text="Thank you.")} if self.finished else scene

    def result(self) -> dict[str, Any]:
        return {"trials": self.done, "total": len(self.targets)}

    def _aim(self) -> bool:
        self.target = self.targets[self.done] if self.done < len(self.targets) else None
        return self.target is not None

    def _conclude(self) -> list[str]:
        self.done += 1
        return [CUE_END]
