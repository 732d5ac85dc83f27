"""Splitting trials in the order of time."""

import numpy as np

from bbci_online.eeg.arrays import Integers

Folds = list[tuple[Integers, Integers]]  # for each fold, the rows to learn from and those to test

FOLDS = 8
INNER_FOLDS = 4  # for a choice that is made inside a training fold


def chronological_folds(labels: Integers, folds: int = FOLDS) -> Folds:
    """Folds that each test one stretch in time of each class. `labels` is (trials,)."""
    place = np.empty(len(labels))
    for label in np.unique(labels):
        count = np.count_nonzero(labels == label)
        place[labels == label] = (np.arange(count) + 0.5) / count
    return _split((place * folds).astype(int))


def block_folds(blocks: Integers, folds: int = FOLDS) -> Folds:
    """Folds that never split a block. `blocks` is (trials,), and numbers them in the order of time."""
    found, place = np.unique(blocks, return_inverse=True)
    return _split(place * folds // len(found))


def inside(rows: Integers, folds: Folds) -> Folds:
    """Folds that were made for `rows` alone, as rows of all trials."""
    return [(rows[learned], rows[tested]) for learned, tested in folds]


def _split(fold: Integers) -> Folds:
    return [(np.flatnonzero(fold != index), np.flatnonzero(fold == index)) for index in np.unique(fold)]
