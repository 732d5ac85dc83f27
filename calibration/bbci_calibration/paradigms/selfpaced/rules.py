"""Key presses in any order, with the eyes on a cross (Dornhege 2006, section 4.1.1)."""

from dataclasses import dataclass
from math import ceil
from typing import Any

from bbci_feedback.instructions import Instructions
from bbci_feedback.pacing import Pacing, Presses
from bbci_feedback.rules import Inputs, Rules, Scene, panel
from bbci_online.errors import BbciError
from bbci_online.settings import setting

RUN_OUT_S = 1.0  # after the last press, before the screen changes


@dataclass(frozen=True)
class SelfPacedSettings(Pacing):
    classes: str = setting("left,right", "What presses each key, such as finger,shoulder", live=False)
    trials: int = setting(200, "Key presses in all", low=1, high=5000, usual=(50, 600), live=False)
    break_every: int = setting(
        100, "Presses between breaks; 0 for no breaks", low=0, high=5000, usual=(0, 200)
    )
    break_s: float = setting(20.0, "Length of a break", unit="s", low=0, high=3600, usual=(5, 120))


class SelfPacedRules(Rules[SelfPacedSettings]):
    """Nothing on the screen keeps time, since a beat would evoke potentials of its own."""

    def __init__(self, settings: SelfPacedSettings, classes: tuple[str, ...], seed: int) -> None:
        names = tuple(name.strip() for name in settings.classes.split(","))
        if not len(names) == len(set(names) - {""}) == 2 or set(settings.classes) & set(".=*"):
            raise BbciError(f"classes must be two plain names, as in left,right, not {settings.classes!r}.")
        super().__init__(settings, names, seed)
        self.presses = Presses(settings, names)
        self._idle_s = 0.0  # what is left of a break, or of the run after its last press

    def tick(self, inputs: Inputs, dt_s: float) -> list[str]:
        if self._idle_s > 0 or self._is_complete:
            self._idle_s -= dt_s
            self.presses.since_s += dt_s
            return []
        side = self.presses.take(inputs, dt_s)
        if side is None:
            return []
        if self._is_complete:
            self._idle_s = RUN_OUT_S
        elif self.settings.break_every and self.presses.total % self.settings.break_every == 0:
            self._idle_s = self.settings.break_s
        return [self.presses.marker(side)]

    def scene(self) -> Scene:
        is_pressing = self._idle_s <= 0 and not self._is_complete
        scene = {"pacing": self.presses.scene(self.settings) if is_pressing else None, "score": self.result()}
        if self.finished:
            scene["panel"] = panel("Calibration complete", text="Thank you.")
        elif not is_pressing and not self._is_complete:
            done = f"{self.presses.total} / {self.settings.trials}"
            figures = {"presses done": done, "seconds": str(ceil(self._idle_s))}
            scene["panel"] = panel("A short break", figures, "Blink, swallow and stretch now.")
        return scene

    @property
    def finished(self) -> bool:
        return self._is_complete and self._idle_s <= 0

    def result(self) -> dict[str, Any]:
        counts = dict(zip(self.classes, self.presses.counts, strict=True))
        return {"trials": self.presses.total, "total": self.settings.trials, "presses": counts}

    @property
    def _is_complete(self) -> bool:
        return self.presses.total == self.settings.trials


def instructions(rules: SelfPacedRules, _: Inputs) -> Instructions:
    text = (
        *rules.presses.task(rules.settings),
        "Keep your eyes on the cross, and blink as little as you can.",
    )
    return Instructions("Key presses", text)
