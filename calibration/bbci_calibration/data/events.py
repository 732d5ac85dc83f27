"""Where the trials lie in the recordings."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bbci_calibration.data.classes import Classes
from bbci_online.eeg.arrays import Integers
from bbci_online.errors import BbciError

MIN_TRIALS = 4  # of each class


class Instants(NamedTuple):
    """Places in the recordings, in the order of time."""

    runs: Integers  # the index of the recording
    samples: Integers

    def shifted(self, samples: int) -> "Instants":
        """The places that lie `samples` later."""
        return Instants(self.runs, self.samples + samples)

    def among(self, rows: Integers) -> "Instants":
        """The places at the indices `rows`."""
        return Instants(self.runs[rows], self.samples[rows])


class LeftOut(NamedTuple):
    """A trial that the model did not learn from."""

    recording: str
    time_s: float
    label: str
    reason: str


class Events(NamedTuple):
    """The markers of some classes."""

    at: Instants
    labels: Integers  # indices into the classes
    left_out: tuple[LeftOut, ...] = ()


def check_enough(
    labels: Integers, classes: Classes, left_out: Sequence[LeftOut], least: int = MIN_TRIALS
) -> None:
    """Refuse a class with too few trials to validate."""
    for index, name in enumerate(classes):
        if (count := np.count_nonzero(labels == index)) < least:
            reasons = sorted({trial.reason for trial in left_out if trial.label == name})
            lost = f" (others were left out: {'; '.join(reasons)})" if reasons else ""
            remedy = "Record more, or leave it out with --classes." if len(classes) > 2 else "Record more."
            raise BbciError(
                f"The class {name!r} has {count} of the {least} whole trials that training needs{lost}. "
                + remedy
            )
