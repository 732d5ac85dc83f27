"""The workload monitor's blocks, with no feedback."""

from dataclasses import dataclass
from typing import Any

from bbci_feedback.games.workload.blocks import HIGH, LOW, Alternating, BlockRules
from bbci_feedback.rules import Scene, panel
from bbci_online.eeg.markers import CUE_END
from bbci_online.settings import setting


@dataclass(frozen=True)
class ArithmeticSettings(Alternating):
    classes: str = setting(
        f"{LOW},{HIGH}", "The markers of the two loads", choices=(f"{LOW},{HIGH}",), live=False
    )


class ArithmeticRules(BlockRules[ArithmeticSettings]):
    def __init__(self, settings: ArithmeticSettings, classes: tuple[str, ...], seed: int) -> None:
        super().__init__(settings, (LOW, HIGH), seed)

    def scene(self) -> Scene:
        scene = super().scene()
        return scene | {"panel": panel("Calibration complete", text="Thank you.")} if self.finished else scene

    def result(self) -> dict[str, Any]:
        return {"trials": self.done, "total": self.settings.blocks} | super().result()

    def _conclude(self) -> list[str]:
        return [CUE_END]
