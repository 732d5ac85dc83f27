"""Whether the classes take turns. If not, anything that changes with time tells them apart."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.stats import chi2_contingency

from bbci_online.eeg.arrays import Integers

_LEAST_CHANGES = 0.4  # of the changes of class that a random order would have
_LEAST_BLOCKS = 6  # of fewer, even a perfect result comes by chance more often than once in 20
_MOST_BY_RECORDING = 0.65  # the accuracy of knowing only the recording


class OrderFault(NamedTuple):
    """Two classes that are not interleaved."""

    warning: str
    is_untestable: bool  # the blocks are so few that no accuracy can be told from chance
    is_grave: bool = True  # the calibration should be recorded again


def order_fault(labels: Integers, runs: Integers, classes: Sequence[str]) -> OrderFault | None:
    """The worst such pair. `labels` and `runs` give each trial's class and recording, in order of time."""
    faults = []
    for first, second in combinations(np.unique(labels), 2):
        is_in_pair = np.isin(labels, (first, second))
        sides, own_runs = labels[is_in_pair] == second, runs[is_in_pair]
        changes = np.count_nonzero(np.diff(sides))
        if changes < _LEAST_CHANGES * 2 * len(sides) * sides.var() or _differ_by_run(sides, own_runs):
            warning = (
                f"The classes {classes[first]} and {classes[second]} are not interleaved in time. Drift, or "
                "any difference between the recordings, can pass for an effect of the class."
            )
            faults.append(OrderFault(warning, bool(changes + 1 < _LEAST_BLOCKS)))
    return max(faults, key=lambda fault: fault.is_untestable, default=None)


def _differ_by_run(sides: Integers, runs: Integers) -> bool:
    counts = np.array([np.bincount(sides[runs == run], minlength=2) for run in np.unique(runs)])
    by_recording = (counts / counts.sum(axis=0)).max(axis=1).sum() / 2
    return bool(by_recording > _MOST_BY_RECORDING and chi2_contingency(counts).pvalue < 0.001)
