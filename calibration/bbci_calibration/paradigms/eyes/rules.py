"""Blinks, then horizontal, then vertical eye movements, for artifact subtraction (Parra et al. 2005)."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from bbci_feedback.rules import Inputs, Rules, Scene, panel
from bbci_online.eeg.markers import CUE_END
from bbci_online.settings import setting

READING_S = 3.0
BLOCKS = (
    ("Blink once each time the dot opens", ("blink",)),
    ("Follow the dot with your eyes only", ("left", "right")),
    ("Now up and down; keep your head still", ("up", "down")),
)


@dataclass(frozen=True, slots=True)
class EyesSettings:
    repetitions: int = setting(6, "Of the blink and of each gaze", low=1, high=100, usual=(3, 20), live=False)
    gaze_s: float = setting(1.2, "How long a gaze is held", unit="s", low=0.1, high=10, live=False)
    blink_s: float = setting(1.5, "Time for one blink", unit="s", low=0.1, high=10, live=False)


class Stretch(NamedTuple):
    """A task opens with the marker `eyes/<task>`, and lasts until the next marker."""

    task: str | None
    length_s: float
    instruction: str = ""


class EyesRules(Rules[EyesSettings]):
    def __init__(self, settings: EyesSettings, classes: tuple[str, ...], seed: int) -> None:
        super().__init__(settings, classes, seed)
        self._script: list[Stretch] = []
        for instruction, tasks in BLOCKS:
            length_s = settings.blink_s if "blink" in tasks else settings.gaze_s
            self._script += [Stretch(None, READING_S, instruction), Stretch("center", settings.gaze_s)]
            self._script += [Stretch(task, length_s) for task in tasks] * settings.repetitions
        self._index = 0
        self._stretch_s = 0.0

    def tick(self, inputs: Inputs, dt_s: float) -> list[str]:
        self._stretch_s += dt_s
        if self.finished or self._stretch_s < self._stretch.length_s - dt_s / 2:
            return []
        self._index, self._stretch_s = self._index + 1, 0.0
        return [f"eyes/{self._stretch.task}" if self._stretch.task else CUE_END]

    def scene(self) -> Scene:
        task, length_s, instruction = self._stretch
        scene = {
            "task": task,
            "open": task == "blink" and self._stretch_s < length_s / 2,
            "instruction": instruction,
            "score": self.result(),
        }
        return scene | {"panel": panel("Calibration complete", text="Thank you.")} if self.finished else scene

    @property
    def finished(self) -> bool:
        return self._index == len(self._script)

    @property
    def pausable(self) -> bool:
        return self._stretch.task is None

    def result(self) -> dict[str, Any]:
        counted = [stretch.task not in (None, "center") for stretch in self._script]
        return {"trials": sum(counted[: self._index]), "total": sum(counted)}

    @property
    def _stretch(self) -> Stretch:
        return Stretch(None, 0.0) if self.finished else self._script[self._index]
