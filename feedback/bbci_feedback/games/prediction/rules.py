"""A cursor that rises and leans before a key is pressed (Dornhege 2006, section 4.2.3)."""

from collections import deque
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from bbci_feedback.bitrate import Score
from bbci_feedback.false_alarms import AFTER_S, ALARM_S, BEFORE_S, MIN_REST_S, threshold_for
from bbci_feedback.instructions import Instructions
from bbci_feedback.motion import GLIDE_S
from bbci_feedback.pacing import DETECTION_OUTPUT, SIDE_OUTPUT, Pacing, Presses
from bbci_feedback.rules import Inputs, Rules, Scene, panel
from bbci_online.eeg.markers import HIT, MISS
from bbci_online.settings import setting

REST_KEPT = 20_000  # ticks of rest from which the threshold is set: some minutes
MARKS_SHOWN = 20
_ROUNDING_S = 1e-9
_LONGEST_S = 2.0  # of lead and tail together


@dataclass(frozen=True)
class PredictionSettings(Pacing):
    trials: int = setting(50, "Key presses in a run", low=1, high=1000, usual=(20, 200), live=False)
    lead_ms: float = setting(
        80.0, "How long before the press the cursor is judged", unit="ms", low=0, high=750
    )
    tail_ms: float = setting(240.0, "How much of its path the cursor shows", unit="ms", low=0, high=1000)
    freeze_s: float = setting(0.5, "How long the cursor stands after a press", unit="s", low=0, high=10)
    threshold: float = setting(0.0, "Detection above this counts", low=-100, high=100, usual=(-2, 2))
    false_alarms: float = setting(
        0.0,
        "Set the threshold from this run's rest, for this many a minute; 0 keeps it fixed",
        low=0,
        high=30,
    )


class _Place(NamedTuple):
    time_s: float
    side: float
    height: float  # detection, less the threshold


class _Rest:
    """Detection while no key was about to be pressed, which is known only `BEFORE_S` later."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self.alarms = 0
        self.trace: deque[tuple[float, float]] = deque(maxlen=REST_KEPT)  # `seconds`, and the detection
        self._unsure: deque[tuple[float, float, float, float]] = deque()
        self._quiet_from_s = 0.0

    def add(self, time_s: float, dt_s: float, detection: float, threshold: float) -> None:
        self._unsure.append((time_s, dt_s, detection, threshold))
        while self._unsure[0][0] < time_s - BEFORE_S:
            _, lasted_s, value, limit = self._unsure.popleft()
            self.seconds += lasted_s
            self.trace.append((self.seconds, value))
            if value > limit and self.seconds >= self._quiet_from_s:
                self.alarms += 1
                self._quiet_from_s = self.seconds + ALARM_S

    def interrupt(self) -> None:
        self._unsure.clear()


class PredictionRules(Rules[PredictionSettings]):
    def __init__(self, settings: PredictionSettings, classes: tuple[str, ...], seed: int) -> None:
        super().__init__(settings, classes, seed)
        self.presses = Presses(settings, classes)
        self.score = Score()  # of the side
        self.detected = 0
        self._rest = _Rest()
        self._fitted: float | None = None  # the threshold for `false_alarms`
        self._rates = _rates(0.0, 0.0, settings.threshold)  # as of the last press
        self._elapsed_s = 0.0
        self._judged = deque([_Place(0.0, 0.0, -1.0)])  # the outputs as they came
        self._shown = self._judged.copy()  # and gliding between their steps
        self._frozen: list[list[float]] = []
        self._marks: deque[list[float]] = deque(maxlen=MARKS_SHOWN)  # side, height, and the class pressed

    @property
    def threshold(self) -> float:
        return (
            self._fitted
            if self.settings.false_alarms and self._fitted is not None
            else self.settings.threshold
        )

    def tick(self, inputs: Inputs, dt_s: float) -> list[str]:
        self._elapsed_s += dt_s
        side, detection = (inputs.control.outputs.get(name, 0.0) for name in (SIDE_OUTPUT, DETECTION_OUTPUT))
        self._follow(_Place(self._elapsed_s, side, detection - self.threshold), dt_s)
        pressed = self.presses.take(inputs, dt_s)
        if self.score.trials == self.settings.trials:
            return []
        if pressed is not None:
            return [self.presses.marker(pressed), self._judge(pressed)]
        if self.presses.total and self.presses.since_s >= AFTER_S:
            self._rest.add(self._elapsed_s, dt_s, detection, self.threshold)
        return []

    def scene(self) -> Scene:
        is_frozen = self.presses.since_s < self.settings.freeze_s
        is_last = self.score.trials == self.settings.trials
        scene = {
            "tail": self._frozen if is_frozen else self._tail(self._shown, self._elapsed_s),
            "pressed": self._marks[-1][2] if is_frozen else None,
            "marks": list(self._marks),
            "classes": self.presses.classes,
            "pacing": None if is_last else self.presses.scene(self.settings),
            "trials": self.settings.trials,
            "score": self.result(),
        }
        return scene | {"panel": panel("Run complete", figures(self.result()))} if self.finished else scene

    @property
    def finished(self) -> bool:
        return self.score.trials == self.settings.trials and self.presses.since_s >= self.settings.freeze_s

    def result(self) -> dict[str, Any]:
        """`hits` and `accuracy` are of the side, detected or not. False alarms are a minute of rest."""
        return self.score.result() | self._rates

    def _follow(self, place: _Place, dt_s: float) -> None:
        last, share = self._shown[-1], min(1.0, dt_s / GLIDE_S)
        side, height = (old + (new - old) * share for old, new in zip(last[1:], place[1:], strict=True))
        self._shown.append(_Place(place.time_s, side, height))
        self._judged.append(place)
        while len(self._shown) > 1 and self._shown[1].time_s < place.time_s - _LONGEST_S:
            self._shown.popleft()
            self._judged.popleft()

    def _tail(self, path: deque[_Place], until_s: float) -> list[list[float]]:
        """The places of the last `tail_ms` up to `until_s`; at least the last one by then."""
        from_s = until_s - self.settings.tail_ms / 1000
        past = [place for place in path if place.time_s <= until_s + _ROUNDING_S] or [path[0]]
        recent = [place for place in past[:-1] if place.time_s >= from_s - _ROUNDING_S]
        return [[round(place.side, 3), round(place.height, 3)] for place in (*recent, past[-1])]

    def _judge(self, pressed: int) -> str:
        self._frozen = self._tail(self._judged, self._elapsed_s - self.settings.lead_ms / 1000)
        side, height = self._frozen[-1]
        is_right = side > 0 if pressed else side < 0
        self._marks.append([side, height, pressed])
        self.score.add(is_right, self._elapsed_s)
        self.detected += height > 0
        self._rest.interrupt()
        per_minute = 60 * self._rest.alarms / self._rest.seconds if self._rest.seconds else 0.0
        self._rates = _rates(self.detected / self.score.trials, per_minute, self.threshold)
        if self.settings.false_alarms and self._rest.seconds >= MIN_REST_S:
            self._fitted = threshold_for(self.settings.false_alarms, *np.array(self._rest.trace).T)
        return HIT if is_right else MISS


def _rates(detected: float, false_alarms: float, threshold: float) -> dict[str, float]:
    return {
        "detected": round(detected, 4),
        "false_alarms_per_minute": round(false_alarms, 2),
        "threshold": round(threshold, 3),
    }


def figures(result: dict[str, Any]) -> dict[str, str]:
    """A run's three figures, by their labels."""
    return {
        "detected": f"{100 * result['detected']:.0f} %",
        "side right": f"{100 * result['accuracy']:.0f} %",
        "false alarms/min": f"{result['false_alarms_per_minute']:.1f}",
    }


def instructions(rules: PredictionRules, _: Inputs) -> Instructions:
    effect = "The dot rises when a press is coming, and leans to its side."
    picture = {"tail": [[0.1, -1.6], [0.3, -1.0], [0.7, -0.3], [1.0, 0.6]], "pacing": None}
    return Instructions("Foreseeing a key press", (*rules.presses.task(rules.settings), effect), picture)
