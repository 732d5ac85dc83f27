"""The trials of a feedback run, as its markers tell them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bbci_calibration.training.classes import Classes, class_of
from bbci_online.decoding.results import Step
from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.markers import TRIAL, TRIAL_ENDS, Marker, normal_label


class Attempt(NamedTuple):
    """One trial of a run."""

    start_s: float
    stop_s: float
    wanted: int | None  # the index of the class
    outcome: str  # the closing marker, if there is one


class Trace(NamedTuple):
    """A run's continuous outputs. Steps that are not valid hold NaN."""

    times_s: Floats
    raw: Floats  # (steps, outputs)
    control: Floats

    @classmethod
    def of(cls, steps: Sequence[Step]) -> "Trace":
        valid = np.array([[step.valid] for step in steps])
        raw, control = np.array([step.raw for step in steps]), np.array([step.control for step in steps])
        times_s = np.array([step.time for step in steps])
        return cls(times_s, np.where(valid, raw, np.nan), np.where(valid, control, np.nan))

    def rows(self, start_s: float, stop_s: float) -> slice:
        """The steps that end after `start_s`, up to `stop_s`."""
        return slice(*np.searchsorted(self.times_s, (start_s, stop_s), side="right"))


def find_attempts(markers: Sequence[Marker], classes: Classes, rate_hz: float) -> list[Attempt]:
    """Where no marker closes trials, as in other people's files, any marker does."""
    cues = {name: (name, *labels) for name, labels in classes.items()}
    labels = {marker.label: normal_label(marker.label) for marker in markers}
    wanted = {label: class_of(label, cues) for label in labels}
    has_ends = not TRIAL_ENDS.isdisjoint(labels.values())
    attempts: list[Attempt] = []
    opened: tuple[float, int | None] | None = None
    for sample, label in markers:
        time_s, name = sample / rate_hz, labels[label]
        if name in TRIAL_ENDS or (opened and not has_ends):
            start_s, index = opened or (time_s, None)
            attempts.append(Attempt(start_s, time_s, index, name if has_ends else ""))
            opened = None
        if name not in TRIAL_ENDS and (wanted[label] is not None or name == TRIAL):
            opened = time_s, wanted[label]
    return attempts
