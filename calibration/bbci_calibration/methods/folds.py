"""Splitting trials in the order of time."""

import numpy as np

from bbci_online.eeg.arrays import Integers

FOLDS = 8


def chronological_folds(labels: Integers, folds: int = FOLDS) -> list[tuple[Integers, Integers]]:
    """Training and test trials. Each fold tests one stretch in time of each class."""
    place = np.empty(len(labels))
    for label in np.unique(labels):
        count = np.count_nonzero(labels == label)
        place[labels == label] = (np.arange(count) + 0.5) / count
    fold = (place * folds).astype(int)
    return [(np.flatnonzero(fold != each), np.flatnonzero(fold == each)) for each in np.unique(fold)]
