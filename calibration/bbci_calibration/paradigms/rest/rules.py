"""Sitting still for a while, with open or closed eyes."""

from dataclasses import dataclass
from typing import Any

from bbci_feedback.rules import Inputs, Rules, Scene, panel
from bbci_online.eeg.markers import CUE_END
from bbci_online.settings import setting


@dataclass(frozen=True, slots=True)
class RestSettings:
    eyes: str = setting("open", "Whether the eyes are open", choices=("open", "closed"), live=False)
    rest_s: float = setting(
        60.0, "How long the rest lasts", unit="s", low=0.1, high=3600, usual=(30, 300), live=False
    )
    settle_s: float = setting(5.0, "Time to read and settle before it", unit="s", low=0, high=60, live=False)


class RestRules(Rules[RestSettings]):
    """The rest lasts from the marker `rest/eyes-open` or `rest/eyes-closed` to `cue-end`."""

    def __init__(self, settings: RestSettings, classes: tuple[str, ...], seed: int) -> None:
        super().__init__(settings, classes, seed)
        self._due = [f"rest/eyes-{settings.eyes}", CUE_END]
        self._left_s = settings.settle_s

    def tick(self, inputs: Inputs, dt_s: float) -> list[str]:
        self._left_s -= dt_s
        if self.finished or self._left_s > dt_s / 2:
            return []
        self._left_s = self.settings.rest_s
        return [self._due.pop(0)]

    def scene(self) -> Scene:
        scene = {"eyes": self.settings.eyes, "resting": self._is_resting}
        return scene | {"panel": panel("The rest is over", text="Thank you.")} if self.finished else scene

    @property
    def finished(self) -> bool:
        return not self._due

    @property
    def pausable(self) -> bool:
        return not self._is_resting

    def result(self) -> dict[str, Any]:
        return {"eyes": self.settings.eyes, "rest_s": self.settings.rest_s}

    @property
    def _is_resting(self) -> bool:
        return self._due == [CUE_END]
