"""The continuous outputs of a run, as arrays."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bbci_online.decoding.results import Step
from bbci_online.eeg.arrays import Floats


class OutputTrace(NamedTuple):
    """A run's continuous outputs. Steps that are not valid hold NaN."""

    times_s: Floats
    raw: Floats  # (steps, outputs)
    control: Floats

    @classmethod
    def of(cls, steps: Sequence[Step]) -> "OutputTrace":
        valid = np.array([[step.valid] for step in steps])
        raw, control = np.array([step.raw for step in steps]), np.array([step.control for step in steps])
        times_s = np.array([step.time for step in steps])
        return cls(times_s, np.where(valid, raw, np.nan), np.where(valid, control, np.nan))

    def rows(self, start_s: float, stop_s: float) -> slice:
        """The steps that end after `start_s`, up to `stop_s`."""
        return slice(*np.searchsorted(self.times_s, (start_s, stop_s), side="right"))
