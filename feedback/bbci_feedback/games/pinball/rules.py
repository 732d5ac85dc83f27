"""Pinball (Tangermann et al. 2008): two thresholds turn the control into left, rest and right."""

from collections import deque
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from bbci_feedback.bitrate import Score
from bbci_feedback.games.pinball.table import FLIPPER, STEP_S, PinballTable
from bbci_feedback.instructions import KEEP_STILL, Instructions
from bbci_feedback.motion import left_to_right, sideways
from bbci_feedback.rules import Inputs, Rules, Scene, panel
from bbci_online.eeg.markers import HIT, MISS, VOID
from bbci_online.settings import setting

FLIP = "flip"  # marked `flip/left` or `flip/right`
SERVE_S, GLOW_S = 1.2, 0.35
BUMPER_POINTS, SHOT_POINTS, MOST_MULTIPLIER = 100, 500, 5
CALM_S, MOST_STRAIN = 1.0, 8  # the time at full charge that ends the doubling, and its limit
_TRAIL, _TRAIL_STEPS = 7, 4


@dataclass(frozen=True)
class PinballSettings:
    trials: int = setting(
        25, "Balls that come down to a flipper in a run", low=1, high=1000, usual=(5, 100), live=False
    )
    left_threshold: float = setting(
        -0.8, "The left flipper swings below this control", low=-100, high=0, usual=(-2, 0)
    )
    right_threshold: float = setting(
        0.8, "The right flipper swings above this", low=0, high=100, usual=(0, 2)
    )
    window_s: float = setting(
        2.0, "Time that the ball takes over a flipper", unit="s", low=0.3, high=10, usual=(0.5, 3)
    )
    lead_s: float = setting(
        0.3, "The flipper lights this long before the ball is on it", unit="s", low=0, high=2
    )
    recharge_s: float = setting(
        1.5, "Both flippers rest this long after a swing", unit="s", low=0.5, high=30, usual=(0.5, 5)
    )


class PinballPhase(StrEnum):
    SERVE = "serve"
    PLAY = "play"
    DUE = "due"  # a trial: the ball is near or on a flipper
    OVER = "over"


class PinballRules(Rules[PinballSettings]):
    """A swing uses up the charge of both flippers.

    One that follows hard on the last doubles the time to recharge, so flipping all the time does not pay.
    """

    phase: PinballPhase

    def __init__(self, settings: PinballSettings, classes: tuple[str, ...], seed: int) -> None:
        super().__init__(settings, classes, seed)
        self.table, self.score = PinballTable(self.random), Score()
        self.points = self.flips = self.rally = self.longest_rally = 0
        self._sides = left_to_right(classes)
        self._control, self._charge = 0.0, 1.0
        self._strain, self._charged_s = 1, CALM_S
        self._elapsed_s = self._owed_s = 0.0
        self._steps = 0
        self._trail: deque[complex] = deque(maxlen=_TRAIL)
        self._serve()

    def tick(self, inputs: Inputs, dt_s: float) -> list[str]:
        self._control = sideways(inputs.control, self._sides)
        self._owed_s += dt_s
        markers: list[str] = []
        while self._owed_s >= STEP_S / 2 and not self.finished:
            self._owed_s -= STEP_S
            markers += self._flip() + self._step()
        return markers

    def void_trial(self) -> list[str]:
        if self.phase is not PinballPhase.DUE:
            return []
        self._elapsed_s = self.score.seconds
        self._serve()
        return [VOID]

    def scene(self) -> Scene:
        table, settings = self.table, self.settings
        scene = {
            "phase": self.phase.value,
            "ball": _place(table.ball),
            "trail": list(map(_place, self._trail)),
            "side": table.side,
            "lifts": [round(flipper.lift, 2) for flipper in table.flippers],
            "glows": [round(max(0.0, 1 - since_s / GLOW_S), 2) for since_s in table.bumped_s],
            "charge": round(self._charge, 2),
            "control": round(self._control, 2),
            "thresholds": [settings.left_threshold, settings.right_threshold],
            "classes": self._sides,
            "points": self.points,
            "multiplier": self._multiplier,
            "trials": settings.trials,
            "score": self.score.result(),
        }
        if not self.finished:
            return scene
        returned = f"{self.score.hits} / {self.score.trials}"
        figures = {"points": str(self.points), "returned": returned, "longest rally": str(self.longest_rally)}
        return scene | {"panel": panel("Run complete", figures)}

    @property
    def finished(self) -> bool:
        return self.phase is PinballPhase.OVER

    def result(self) -> dict[str, Any]:
        """The bit rate takes each ball as a choice of one of two sides."""
        more = {"points": self.points, "flips": self.flips, "longest_rally": self.longest_rally}
        return self.score.result() | more

    @property
    def _multiplier(self) -> int:
        return min(1 + self.rally, MOST_MULTIPLIER)

    def _flip(self) -> list[str]:
        settings = self.settings
        self._charge = min(1.0, self._charge + STEP_S / settings.recharge_s / self._strain)
        self._charged_s = self._charged_s + STEP_S if self._charge == 1 else 0.0
        if self._charge < 1 or settings.left_threshold <= self._control <= settings.right_threshold:
            return []
        self._strain = 1 if self._charged_s >= CALM_S else min(2 * self._strain, MOST_STRAIN)
        is_right = self._control > 0
        self.table.flippers[is_right].since_s, self._charge = 0.0, 0.0
        self.flips += 1
        return [f"{FLIP}/{'right' if is_right else 'left'}"]

    def _step(self) -> list[str]:
        table, speed = self.table, FLIPPER / self.settings.window_s
        self._elapsed_s, self._steps = self._elapsed_s + STEP_S, self._steps + 1
        table.move_parts()
        if self.phase is PinballPhase.SERVE:
            self.phase = PinballPhase.PLAY if self._steps * STEP_S >= SERVE_S else self.phase
            return []
        if self._steps % _TRAIL_STEPS == 0:
            self._trail.append(table.ball)
        side, event = table.side, table.step(speed)
        self.points += self._multiplier * {"bumper": BUMPER_POINTS, "shot": SHOT_POINTS}.get(event, 0)
        is_decided, markers = event in ("shot", "drained"), []
        if (
            self.phase is PinballPhase.PLAY
            and side
            and (is_decided or table.way <= speed * self.settings.lead_s)
        ):
            self.phase, markers = PinballPhase.DUE, [self._sides[-1 if side > 0 else 0]]
        return markers + self._close(event == "shot") if is_decided else markers

    def _close(self, is_hit: bool) -> list[str]:
        self.score.add(is_hit, self._elapsed_s)
        self._strain = 1 if is_hit else self._strain
        self.rally = self.rally + 1 if is_hit else 0
        self.longest_rally = max(self.longest_rally, self.rally)
        if self.score.trials == self.settings.trials:
            self.phase = PinballPhase.OVER
        elif is_hit:
            self.phase = PinballPhase.PLAY
        else:
            self._serve()
        return [HIT if is_hit else MISS]

    def _serve(self) -> None:
        self.table.serve()
        self._trail.clear()
        self.phase, self._steps = PinballPhase.SERVE, 0


def _place(point: complex) -> list[float]:
    return [round(point.real, 1), round(point.imag, 1)]


def instructions(rules: PinballRules, _: Inputs) -> Instructions:
    text = (
        "When a flipper lights up, imagine its movement. It swings, and shoots the ball back up.",
        "Relax in between. After each swing, the flippers need time to recharge.",
        KEEP_STILL,
    )
    sides = left_to_right(rules.classes)
    picture = {"phase": PinballPhase.DUE.value, "ball": [-140, 716], "side": -1, "control": -0.6}
    return Instructions("Pinball", text, picture, {sides[0]: "left flipper", sides[-1]: "right flipper"})
