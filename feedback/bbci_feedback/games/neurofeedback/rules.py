"""Raise a bar above a line, and keep it there."""

from dataclasses import dataclass
from typing import Any

from bbci_feedback.bitrate import Score
from bbci_feedback.instructions import Instructions
from bbci_feedback.rules import Inputs, Rules, Scene, panel
from bbci_online.eeg.markers import HIT, MISS, TRIAL, VOID
from bbci_online.settings import setting

POINT = "point"
INSTRUCTIONS = Instructions(
    "Raise the bar",
    (
        "The bar shows a rhythm of your brain. Find out what makes it rise.",
        "Keep it above the line to earn points.",
        "Use only your mind. Keep your body relaxed and your eyes open.",
    ),
    {"level": 1.2, "held": 0.6},
)


@dataclass(frozen=True)
class NeurofeedbackSettings:
    threshold: float = setting(0.5, "The control to stay above", low=-10, high=10, usual=(-2, 2))
    hold_s: float = setting(
        2.0, "Time above the line that earns a point", unit="s", low=0.1, high=60, usual=(0.5, 5)
    )
    smooth_s: float = setting(0.5, "How slowly the bar follows", unit="s", low=0.01, high=10, usual=(0.1, 2))
    trial_s: float = setting(
        10.0, "The stretch that is scored as one trial", unit="s", low=0.1, high=3600, live=False
    )
    duration_s: float = setting(120.0, "Length of the run", unit="s", low=1, high=3600, live=False)


class NeurofeedbackRules(Rules[NeurofeedbackSettings]):
    """The bar never stops. A trial is a stretch of time, and a hit if the bar was mostly above the line."""

    def __init__(self, settings: NeurofeedbackSettings, classes: tuple[str, ...], seed: int) -> None:
        super().__init__(settings, classes, seed)
        self.level = self.held_s = self.elapsed_s = self.above_s = 0.0
        self.points, self.score = 0, Score()
        self._trial: tuple[float, float] | None = None  # `elapsed_s` and `above_s` at its start

    def tick(self, inputs: Inputs, dt_s: float) -> list[str]:
        markers = [] if self._trial else [TRIAL]
        began_s, above_s = self._trial = self._trial or (self.elapsed_s, self.above_s)
        self.elapsed_s += dt_s
        self.level += (inputs.control.value - self.level) * min(1.0, dt_s / self.settings.smooth_s)
        is_above = self.level > self.settings.threshold
        self.above_s += dt_s * is_above
        self.held_s = self.held_s + dt_s if is_above else 0.0
        if self.held_s >= self.settings.hold_s:
            self.points, self.held_s = self.points + 1, 0.0
            markers.append(POINT)
        if (lasted_s := self.elapsed_s - began_s) >= self.settings.trial_s - dt_s / 2 or self.finished:
            is_hit, self._trial = self.above_s - above_s > lasted_s / 2, None
            self.score.add(is_hit, self.elapsed_s)
            markers.append(HIT if is_hit else MISS)
        return markers

    def void_trial(self) -> list[str]:
        if not self._trial:
            return []
        (self.elapsed_s, self.above_s), self._trial, self.held_s = self._trial, None, 0.0
        return [VOID]

    def scene(self) -> Scene:
        scene: Scene = {
            "level": round(self.level, 3),
            "threshold": self.settings.threshold,
            "held": round(self.held_s / self.settings.hold_s, 3),
            "points": self.points,
            "progress": round(self.elapsed_s / self.settings.duration_s, 3),
        }
        if self.finished:
            figures = {"points": str(self.points), "above the line": f"{100 * self._above:.0f} %"}
            scene["panel"] = panel("Run complete", figures)
        return scene

    @property
    def finished(self) -> bool:
        return self.elapsed_s >= self.settings.duration_s - 1e-6

    def result(self) -> dict[str, Any]:
        """The task never changes, so a hit tells nothing new: the bit rate is zero."""
        return self.score.result() | {
            "bits_per_minute": 0.0,
            "points": self.points,
            "above": round(self._above, 3),
        }

    @property
    def _above(self) -> float:
        return self.above_s / self.elapsed_s if self.elapsed_s else 0.0
