"""The recent history of the model's outputs, and what an operator reads from it."""

from collections import deque
from collections.abc import Mapping
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from bbci_online.decoding.adaptation import PAUSE, REACTION_S, RESUME
from bbci_online.decoding.results import Decision, Step
from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.markers import TRIAL_ENDS, normal_label
from bbci_online.errors import BbciError
from bbci_online.settings import Value

RECENT_S = 60.0  # of a continuous output
RECENT_EVENTS = 200  # of a triggered one
LEAST_VALUES = 10  # for a mean worth acting on
NEGATIVE, NO_TARGET, POSITIVE = -1, 0, 1


class TracePoint(NamedTuple):
    time_s: float
    raw: float  # NaN where the output was not valid
    control: float
    side: int  # of the target


class OutputHistory:
    """One output."""

    def __init__(self, output: Mapping[str, Any], prefix: str, step_s: float) -> None:
        self.name: str = output["name"]
        self.classes: list[str] = output["classes"]
        self.is_triggered: bool = output["triggered"]
        self.prefix = prefix  # of its parameters
        self.points: deque[TracePoint] = deque(
            maxlen=RECENT_EVENTS if self.is_triggered else round(RECENT_S / step_s)
        )

    def add(self, time_s: float, raw: float, control: float, valid: bool, target: str | None) -> None:
        is_negative = target == self.classes[0] or (target is not None and self.classes[0] == "other")
        side = POSITIVE if target == self.classes[1] else NEGATIVE if is_negative else NO_TARGET
        self.points.append(TracePoint(time_s, raw if valid else np.nan, control if valid else np.nan, side))

    def centred_bias(self) -> float:
        """Puts zero midway between the two targets' means, so that their shares do not matter."""
        raw, sides = self._valid()
        if len(raw) < LEAST_VALUES:
            raise BbciError("There is too little valid output to centre on. Wait a few seconds.")
        groups = [raw[sides == side] for side in (NEGATIVE, POSITIVE)]
        if min(map(len, groups)) < LEAST_VALUES:
            groups = [raw]
        return round(-float(np.mean([group.mean() for group in groups])), 3)

    def shaped_by_side(self, params: Mapping[str, Value]) -> dict[int, Floats]:
        """The recent output under today's bias, scale and integration, so that a change shows at once."""
        raw, sides = self._valid()
        bias, scale, steps = (float(params[self.prefix + name]) for name in ("bias", "scale", "integration"))
        steps = 1 if self.is_triggered else steps  # as in the engine
        sums, ends = np.concatenate([[0], raw.cumsum()]), np.arange(1, len(raw) + 1)
        starts = np.maximum(ends - int(steps), 0)
        shaped = scale * ((sums[ends] - sums[starts]) / (ends - starts) + bias)
        return {side: shaped[sides == side] for side in (NEGATIVE, NO_TARGET, POSITIVE)}

    def _valid(self) -> tuple[Floats, Floats]:
        _, raw, _, sides = np.array(self.points).reshape(-1, 4).T
        return raw[np.isfinite(raw)], sides[np.isfinite(raw)]


class OutputHistories:
    """All outputs of one model, as the loop's status describes it. Markers tell the target."""

    def __init__(self, model: Mapping[str, Any] | None) -> None:
        self.model = model
        self._step_s: float = model["step_s"] if model else 1.0
        self._classes: list[str] = model["classes"] if model else []
        self.outputs = {
            output["name"]: OutputHistory(output, f"{output['name']}." if index else "", self._step_s)
            for index, output in enumerate(model["outputs"] if model else ())
        }
        self._continuous = [trace for trace in self.outputs.values() if not trace.is_triggered]
        self._time_s = self._cued_s = 0.0  # counted here, since a step's own time starts anew with each run
        self._target: str | None = None
        self._is_paused = False

    def step(self, step: Step) -> None:
        self._time_s += self._step_s
        target = self._target if self._time_s - self._cued_s > REACTION_S and not self._is_paused else None
        for trace, raw, control in zip(self._continuous, step.raw, step.control, strict=False):
            trace.add(self._time_s, raw, control, step.valid, target)

    def decide(self, decision: Decision) -> None:
        """The marker of an event may name its class, as `key/left` and `flash/target/row3` do."""
        if trace := self.outputs.get(decision.output):
            named = [part for part in decision.marker.split("/") if part in trace.classes]
            trace.add(
                perf_counter(), decision.raw, decision.control, decision.valid, named[0] if named else None
            )

    def mark(self, label: str) -> None:
        if label in self._classes:
            self._target, self._cued_s, self._is_paused = label, self._time_s, False
        elif label in (PAUSE, RESUME):
            self._cued_s, self._is_paused = self._time_s, label == PAUSE
        elif normal_label(label) in TRIAL_ENDS:
            self._target = None

    def end_trial(self) -> None:
        self._target = None
