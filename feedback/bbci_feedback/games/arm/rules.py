"""A virtual arm: the first class bends its finger, the second lifts it (Dornhege 2006, section 4.2.2)."""

from dataclasses import dataclass
from math import pi, sin
from typing import Any

from bbci_feedback.bitrate import Score
from bbci_feedback.instructions import KEEP_STILL, STEER, Instructions
from bbci_feedback.pacing import PRESS_OUTPUT, SIDE_OUTPUT, Pacing, Presses
from bbci_feedback.rules import Inputs, Rules, Scene
from bbci_feedback.selection.cued import Cued, CuedRun
from bbci_feedback.selection.cursor import CursorSelection, CursorSteering
from bbci_online.eeg.markers import HIT, MISS, TIMEOUT, VOID
from bbci_online.settings import setting

ANSWER_WAIT_S = 2.0  # for the decision on a key press
RELAX_S = 0.12  # the time constant with which the arm follows imagery, so that it never jumps


@dataclass(frozen=True)
class ArmSettings(Cued, CursorSteering, Pacing):
    """Those of the cursor apply under imagery, those of pacing under key presses."""

    move_s: float = setting(0.9, "How long a movement after a key press lasts", unit="s", low=0.1, high=10)


class ByPresses(Rules[ArmSettings]):
    """The key only says when to move, and what would have been right. The EEG before it says how."""

    def __init__(self, settings: ArmSettings, classes: tuple[str, ...], seed: int) -> None:
        super().__init__(settings, classes, seed)
        self.presses = Presses(settings, classes)
        self.score = Score()
        self._awaited: list[tuple[int, float]] = []  # presses without an answer: the class, and when
        self._elapsed_s = 0.0
        self._pressed: int | None = None  # of the last answer
        self._decided: int | None = None
        self._answered_s = -float("inf")

    def tick(self, inputs: Inputs, dt_s: float) -> list[str]:
        self._elapsed_s += dt_s
        markers = []
        for decision in inputs.decisions:
            if decision.output == PRESS_OUTPUT and self._awaited:
                markers.append(self._answer(int(decision.control > 0) if decision.valid else None))
        if self._awaited and self._elapsed_s - self._awaited[0][1] > ANSWER_WAIT_S:
            markers.append(self._answer(None))
        if (
            self.presses.total < self.settings.trials
            and (side := self.presses.take(inputs, dt_s)) is not None
        ):
            self._awaited.append((side, self._elapsed_s))
            markers.append(self.presses.marker(side))
        return markers

    def void_trial(self) -> list[str]:
        """A press whose answer is lost is asked for again."""
        lost, self._awaited = self._awaited, []
        for side, _ in lost:
            self.presses.counts[side] -= 1
        return [VOID] * len(lost)

    def scene(self) -> Scene:
        is_moving = self._phase < 1
        extent = sin(pi * self._phase) ** 2 if is_moving and self._decided is not None else 0.0
        is_last = self.presses.total == self.settings.trials
        return {
            "bend": round(extent if self._decided else -extent, 3),
            "wanted": self._pressed if is_moving else None,
            "moved": self._decided if is_moving else None,
            "pacing": None if is_last else self.presses.scene(self.settings),
        }

    @property
    def finished(self) -> bool:
        return self.score.trials == self.settings.trials and self._phase >= 1

    @property
    def _phase(self) -> float:
        """Of the last movement, which is over at 1."""
        return (self._elapsed_s - self._answered_s) / self.settings.move_s

    def _answer(self, decided: int | None) -> str:
        self._pressed, self._decided, self._answered_s = self._awaited.pop(0)[0], decided, self._elapsed_s
        self.score.add(decided == self._pressed, self._elapsed_s)
        return TIMEOUT if decided is None else HIT if decided == self._pressed else MISS


class ByImagery(CuedRun[ArmSettings]):
    """The cursor's run, with the arm for a cursor: a joint that reaches its stop is the choice."""

    _bend = 0.0

    def _select(self, target: int | None) -> CursorSelection:
        return CursorSelection(self.classes, 2, target)

    def tick(self, inputs: Inputs, dt_s: float) -> list[str]:
        markers = super().tick(inputs, dt_s)
        self._bend += (self.selection.x - self._bend) * min(1.0, dt_s / RELAX_S)
        return markers

    def scene(self) -> Scene:
        pose = {"bend": round(self._bend, 3), "wanted": self.selection.target, "moved": self.selection.choice}
        return super().scene() | pose


class ArmRules(Rules[ArmSettings]):
    """The model decides how the arm is driven: a self-paced one by key presses, any other continuously."""

    def __init__(self, settings: ArmSettings, classes: tuple[str, ...], seed: int) -> None:
        super().__init__(settings, classes, seed)
        self._drives = ByPresses(settings, classes, seed), ByImagery(settings, classes, seed)
        self._drive: ByPresses | ByImagery | None = None  # known from the first control

    def tick(self, inputs: Inputs, dt_s: float) -> list[str]:
        self._drive = self._drive or self.drive_for(inputs)
        self._drive.settings = self.settings
        return self._drive.tick(inputs, dt_s)

    def drive_for(self, inputs: Inputs) -> ByPresses | ByImagery:
        outputs = inputs.control.outputs
        return self._drives[bool(outputs) and SIDE_OUTPUT not in outputs]

    def void_trial(self) -> list[str]:
        return self._drive.void_trial() if self._drive else []

    def scene(self) -> Scene:
        """`bend` runs from −1, the finger bent, to 1, the shoulder lifted."""
        drive = self._drive or self._drives[0]
        scene = drive.scene() | {
            "classes": self.classes,
            "trials": self.settings.trials,
            "score": self.result(),
        }
        return scene | {"panel": drive.score.panel()} if self.finished else scene

    @property
    def finished(self) -> bool:
        return self._drive is not None and self._drive.finished

    @property
    def score(self) -> Score:
        return (self._drive or self._drives[0]).score

    def result(self) -> dict[str, Any]:
        return self.score.result()


def instructions(rules: ArmRules, inputs: Inputs) -> Instructions:
    drive, picture = rules.drive_for(inputs), {"bend": -0.8, "wanted": 0, "moved": 0}
    if isinstance(drive, ByPresses):
        effect = "The arm moves as your brain signal before the press suggests."
        return Instructions("Virtual arm", (*drive.presses.task(rules.settings), effect), picture)
    first, *_, last = drive.selection.classes
    text = ("Move the part of the arm that turns blue.", STEER, KEEP_STILL)
    return Instructions("Virtual arm", text, picture, {first: "bends the finger", last: "lifts the arm"})
