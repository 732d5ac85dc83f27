"""Return a ball with a racket, alone or against another player (Dornhege 2006, section 4.2.4).

The court spans x from -1 to 1, and y from 0 at the top to 1 at the first player's racket.
"""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from bbci_feedback.bitrate import Score
from bbci_feedback.instructions import KEEP_STILL, STEER, Instructions, sideways_movements
from bbci_feedback.motion import left_to_right, reflected, sideways, steered
from bbci_feedback.rules import Inputs, Rules, Scene, for_player, panel
from bbci_online.eeg.markers import HIT, MISS, TRIAL, VOID
from bbci_online.settings import setting

SERVE_S = 1.0
MAX_SLANT = 1.2
GRAZE = 0.02  # a ball that touches the racket's end with its side is still returned


@dataclass(frozen=True, slots=True)
class PongSettings:
    mode: str = setting("rate", "Whether control sets the speed or the place", choices=("rate", "position"))
    racket_width: float = setting(0.3, "Share of the court that a racket covers", low=0.05, high=0.9)
    racket_speed: float = setting(
        0.3, "Of a racket at a control of 1", unit="half widths/s", low=0.02, high=10, usual=(0.1, 1.5)
    )
    ball_speed: float = setting(0.2, "Of the ball", unit="courts/s", low=0.02, high=3, usual=(0.1, 0.8))
    guide: bool = setting(True, "Mark where the ball will arrive")
    miss_s: float = setting(0.8, "The pause after a miss", unit="s", low=0, high=30, usual=(0, 3))
    balls: int = setting(25, "Balls to return in a run", low=1, high=1000, usual=(5, 100), live=False)


class PongPhase(StrEnum):
    SERVE = "serve"
    FLY = "fly"
    MISSED = "missed"
    OVER = "over"


class PongRules(Rules[PongSettings]):
    """There is a racket for each control that arrives: the first at the bottom, the second at the top."""

    x: float  # of the ball, as if there were no walls; `reflected` folds it back
    y: float
    direction: int  # 1 downward, -1 upward
    slant: float  # its sideways travel in one crossing of the court

    def __init__(self, settings: PongSettings, classes: tuple[str, ...], seed: int) -> None:
        super().__init__(settings, classes, seed)
        self.rackets = [0.0]
        self.points = [0, 0]  # alone, for each return; against another, for each ball that they miss
        self.score = Score(1 / settings.racket_width)
        self.rally = self.longest_rally = 0
        self._elapsed_s = 0.0
        self._serve(0)

    def tick(self, inputs: Inputs, dt_s: float) -> list[str]:
        self._elapsed_s += dt_s
        self._phase_s += dt_s
        self._move_rackets(inputs, dt_s)
        if self.phase is PongPhase.FLY:
            return self._fly(dt_s)
        if self.phase is PongPhase.SERVE and self._phase_s >= SERVE_S:
            self._enter(PongPhase.FLY)
            return [self._marker(TRIAL)]
        if self.phase is PongPhase.MISSED and self._phase_s >= self.settings.miss_s:
            self._serve(self.receiver)
        return []

    def void_trial(self) -> list[str]:
        if self.phase is not PongPhase.FLY:
            return []
        marker, self._elapsed_s = self._marker(VOID), self.score.seconds
        self._serve(self.receiver)
        return [marker]

    def scene(self) -> Scene:
        scene = {
            "phase": self.phase.value,
            "ball": [round(reflected(self.x), 4), round(self.y, 4)],
            # Per crossing of the court, as it goes now.
            "heading": [round(self.slant * _mirroring(self.x), 4), self.direction],
            "ball_speed": self.settings.ball_speed,
            "racket_speed": self.settings.racket_speed,
            "mode": self.settings.mode,
            "guide": self.settings.guide,
            "rackets": [round(x, 4) for x in self.rackets],
            "racket_width": self.settings.racket_width,
            "classes": left_to_right(self.classes),
            "points": self.points[: len(self.rackets)],
            "rally": self.rally,
            "balls": self.settings.balls,
            "score": self.score.result(),
        }
        return scene | {"panel": self._panel()} if self.finished else scene

    @property
    def finished(self) -> bool:
        return self.phase is PongPhase.OVER

    def result(self) -> dict[str, Any]:
        """The bit rate takes each ball as a choice among as many places as rackets fit across the court."""
        points = self.points[: len(self.rackets)]
        return self.score.result() | {"points": points, "longest_rally": self.longest_rally}

    @property
    def receiver(self) -> int:
        """Whose turn is next."""
        return int(len(self.rackets) == 2 and self.direction < 0)

    def _move_rackets(self, inputs: Inputs, dt_s: float) -> None:
        settings, classes = self.settings, left_to_right(self.classes)
        self.rackets = [
            steered(
                x,
                sideways(control, classes),
                dt_s,
                settings.mode,
                settings.racket_speed,
                1 - settings.racket_width,
            )
            for x, control in zip([*self.rackets, 0.0], inputs.controls, strict=False)
        ]

    def _fly(self, dt_s: float) -> list[str]:
        left = 1 - self.y if self.direction > 0 else self.y
        travel = min(left, self.settings.ball_speed * dt_s)
        self.x += self.slant * travel
        self.y += self.direction * travel
        if travel < left:
            return []
        if self.direction < 0 and len(self.rackets) == 1:
            self.direction = 1
            return []
        return self._arrive()

    def _arrive(self) -> list[str]:
        player, width = self.receiver, self.settings.racket_width
        offset = (reflected(self.x) - self.rackets[player]) / (width + GRAZE)
        hit = abs(offset) <= 1
        markers = [self._marker(HIT if hit else MISS)]
        self.score.add(hit, self._elapsed_s)
        self.score.choices += (1 / width - self.score.choices) / self.score.trials  # the width may change
        self.rally = self.rally + 1 if hit else 0
        self.longest_rally = max(self.longest_rally, self.rally)
        if len(self.rackets) == 1:
            self.points[0] += hit
        else:
            self.points[1 - player] += not hit
        if self.score.trials == self.settings.balls:
            self._enter(PongPhase.OVER)
        elif hit:
            self._return(offset)
            markers.append(self._marker(TRIAL))
        else:
            self._enter(PongPhase.MISSED)
        return markers

    def _return(self, offset: float) -> None:
        """The racket's ends send the ball outward. It never goes straight back, where one need only wait."""
        side = 1 if offset + self.random.uniform(-0.5, 0.5) > 0 else -1
        self.x, self.direction = reflected(self.x), -self.direction
        self.slant = side * self.random.uniform(0.25, 1) * MAX_SLANT

    def _serve(self, player: int) -> None:
        """From the far end of the court to `player`."""
        self.x, self.y = 0.0, 0.9 if player else 0.1
        self.direction = -1 if player else 1
        self.slant = self.random.uniform(-1, 1) / 0.9
        self._enter(PongPhase.SERVE)

    def _marker(self, label: str) -> str:
        return for_player(self.receiver, label) if len(self.rackets) == 2 else label

    def _panel(self) -> Scene:
        figures = {
            "returned": f"{self.score.hits} / {self.score.trials}",
            "longest rally": str(self.longest_rally),
        }
        if len(self.rackets) == 1:
            return panel("Run complete", figures | {"bits/min": f"{self.score.bits_per_minute:.1f}"})
        first, second = self.points
        title = "A draw" if first == second else f"Player {1 + (second > first)} wins"
        return panel(title, {"points": f"{first} : {second}"} | figures)

    def _enter(self, phase: PongPhase) -> None:
        self.phase, self._phase_s = phase, 0.0


def _mirroring(x: float) -> int:
    """-1 after an odd number of reflections."""
    return 1 if (x - 1) % 4 >= 2 else -1


def arrival(scene: Scene, player: int) -> float | None:
    """At which x the ball reaches a player, unless the other has to play first."""
    (x, y), (slant, direction) = scene["ball"], scene["heading"]
    if direction == (-1 if player else 1):
        way = y if player else 1 - y
    elif len(scene["rackets"]) == 1:
        way = y + 1
    else:
        return None
    return reflected(float(x + slant * way))


def instructions(rules: PongRules, inputs: Inputs) -> Instructions:
    players = len(inputs.controls)
    task = "Move your racket so that it returns the ball."
    sides = "Player 1 has the lower racket, and player 2 the upper one."
    flying = {"phase": PongPhase.FLY.value, "ball": [0.1, 0.6], "heading": [0.9, 1]}
    picture = flying | {"rackets": [0.3, -0.2][:players], "points": [0] * players}
    text = (task, sides, KEEP_STILL) if players > 1 else (task, STEER, KEEP_STILL)
    return Instructions("Brain pong", text, picture, sideways_movements(left_to_right(rules.classes)))
