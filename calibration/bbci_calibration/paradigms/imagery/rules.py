"""Cues for imagined movements, in random order (Dornhege 2006, section 4.1.2)."""

from dataclasses import dataclass
from enum import StrEnum
from math import ceil
from typing import Any

from bbci_feedback.instructions import KEEP_STILL, Instructions
from bbci_feedback.motion import reflected
from bbci_feedback.rules import Inputs, Rules, Scene, panel
from bbci_online.eeg.markers import CUE_END, TRIAL, TRIAL_ENDS, VOID, normal_label
from bbci_online.errors import BbciError
from bbci_online.settings import setting

MAX_CLASSES = 8
DRIFT = (0.23, 0.17)  # of the moving cue, in half screens a second; unequal, so that it covers the screen


@dataclass(frozen=True, slots=True)
class ImagerySettings:
    classes: str = setting("left,right,foot", "What to imagine, separated by commas", live=False)
    trials: int = setting(40, "Trials of each class", low=1, high=1000, usual=(10, 150), live=False)
    style: str = setting(
        "letters",
        "How a cue looks; the moving one makes the eyes move whatever the class",
        choices=("letters", "words", "arrows", "pictures", "moving"),
    )
    cue_s: float = setting(3.5, "How long a cue is shown", unit="s", low=0.1, high=60, usual=(2, 6))
    gap_s: float = setting(
        2.0, "Mean time between cues; it varies by a quarter", unit="s", low=0, high=60, usual=(1, 5)
    )
    break_every: int = setting(30, "Trials between breaks; 0 for no breaks", low=0, high=1000, usual=(0, 100))
    break_s: float = setting(20.0, "Length of a break", unit="s", low=0, high=3600, usual=(5, 120))


class CuePhase(StrEnum):
    GAP = "gap"
    CUE = "cue"
    BREAK = "break"
    OVER = "over"


class ImageryRules(Rules[ImagerySettings]):
    phase: CuePhase
    _left_s: float  # of the phase

    def __init__(self, settings: ImagerySettings, classes: tuple[str, ...], seed: int) -> None:
        super().__init__(settings, _class_names(settings.classes), seed)
        self.cues = self._order(settings.trials)
        self.done = 0
        self._elapsed_s = 0.0
        self._begin_gap()

    def tick(self, inputs: Inputs, dt_s: float) -> list[str]:
        self._elapsed_s += dt_s
        self._left_s -= dt_s
        if self._left_s > dt_s / 2 or self.finished:
            return []
        if self.phase is CuePhase.CUE:
            self.done += 1
            self._after_cue()
            return [CUE_END]
        if self.phase is CuePhase.BREAK:
            self._begin_gap()
        elif self.done == len(self.cues):
            self.phase = CuePhase.OVER
        else:
            self.phase, self._left_s = CuePhase.CUE, self.settings.cue_s
            return [self.cues[self.done]]
        return []

    def void_trial(self) -> list[str]:
        if self.phase is not CuePhase.CUE:
            return []
        self._begin_gap()
        return [VOID]

    def scene(self) -> Scene:
        scene: Scene = {
            "cue": self.cues[self.done] if self.phase is CuePhase.CUE else None,
            "classes": self.classes,
            "score": self.result(),
        }
        if self.settings.style == "moving":
            scene["place"] = [round(reflected(speed * self._elapsed_s), 4) for speed in DRIFT]
        elif self.settings.style != "letters":
            scene["style"] = self.settings.style
        if self.phase is CuePhase.BREAK:
            figures = {"trials done": f"{self.done} / {len(self.cues)}", "seconds": str(ceil(self._left_s))}
            scene["panel"] = panel("A short break", figures, "Blink, swallow and stretch now.")
        elif self.finished:
            scene["panel"] = panel("Calibration complete", text="Thank you.")
        return scene

    @property
    def finished(self) -> bool:
        return self.phase is CuePhase.OVER

    @property
    def pausable(self) -> bool:
        return self.phase is not CuePhase.CUE

    def result(self) -> dict[str, Any]:
        return {"trials": self.done, "total": len(self.cues)}

    def _order(self, each: int) -> list[str]:
        """Shuffled in blocks of two a class, so that a run cut short, or a fold of it, is balanced too."""
        order: list[str] = []
        for first in range(0, each, 2):
            block = self.classes * min(2, each - first)
            order += self.random.sample(block, len(block))
        return order

    def _after_cue(self) -> None:
        every = self.settings.break_every
        if every and self.done % every == 0 and self.done < len(self.cues):
            self.phase, self._left_s = CuePhase.BREAK, self.settings.break_s
        else:
            self._begin_gap()

    def _begin_gap(self) -> None:
        self.phase, self._left_s = CuePhase.GAP, self.settings.gap_s * self.random.uniform(0.75, 1.25)


def _class_names(text: str) -> tuple[str, ...]:
    names = tuple(name.strip() for name in text.split(","))
    labels = set(map(normal_label, names))
    if not 2 <= len(labels) == len(names) <= MAX_CLASSES or "" in labels:
        raise BbciError(
            f"classes must be 2 to {MAX_CLASSES} different names, as in left,right, not {text!r}."
        )
    if taken := labels & {TRIAL, *TRIAL_ENDS}:
        raise BbciError(f"{min(taken)!r} is a marker with a meaning of its own. Give the class another name.")
    return names


def instructions(rules: ImageryRules, _: Inputs) -> Instructions:
    is_moving = rules.settings.style == "moving"
    text = (
        "Follow the shape with your eyes. Its lit corner names a movement."
        if is_moving
        else "Look at the cross. A cue appears there and names a movement.",
        "Imagine that movement again and again until the cue goes. Feel it, as if you really did it.",
        KEEP_STILL,
    )
    return Instructions(
        "Imagined movements", text, {"cue": rules.classes[0]}, dict.fromkeys(rules.classes, "")
    )
