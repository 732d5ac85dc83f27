"""Ways of dividing trials into those to learn from and those to test."""

from collections.abc import Callable

import numpy as np
from sklearn.model_selection import LeaveOneGroupOut, LeaveOneOut, StratifiedKFold

from bbci_calibration.validation.folds import Folds, chronological_folds
from bbci_online.eeg.arrays import Integers
from bbci_online.errors import BbciError


def _chronological(labels: Integers, runs: Integers, folds: int) -> Folds:
    return chronological_folds(labels, folds)


def _forward(labels: Integers, runs: Integers, folds: int) -> Folds:
    """The first half predicts the second, as calibration does feedback (Dornhege 2006, section 5.3)."""
    earlier, later = np.array_split(np.arange(len(labels)), 2)
    return [(earlier, later)]


def _by_run(labels: Integers, runs: Integers, folds: int) -> Folds:
    if len(np.unique(runs)) < 2:
        raise BbciError("--validation runs needs two recordings or more of a participant. See --group.")
    return list(LeaveOneGroupOut().split(labels, groups=runs))


def _by_day(labels: Integers, days: Integers, folds: int) -> Folds:
    """Each day but the first, from all the days before it."""
    if len(numbers := np.unique(days)) < 2:
        raise BbciError("--validation days needs two days or more of a participant. See --group.")
    return [(np.flatnonzero(days < day), np.flatnonzero(days == day)) for day in numbers[1:]]


def _from_others(labels: Integers, is_own: Integers, folds: int) -> Folds:
    if len(np.unique(is_own)) < 2:
        raise BbciError(
            "--validation people needs usable recordings of two participants or more. See --group."
        )
    return [(np.flatnonzero(is_own == 0), np.flatnonzero(is_own))]


def _shuffled(labels: Integers, runs: Integers, folds: int) -> Folds:
    splitter = StratifiedKFold(min(folds, np.bincount(labels).min()), shuffle=True, random_state=0)
    return list(splitter.split(labels, labels))


def _one_out(labels: Integers, runs: Integers, folds: int) -> Folds:
    return list(LeaveOneOut().split(labels))


SCHEMES: dict[str, Callable[[Integers, Integers, int], Folds]] = {
    "chronological": _chronological,
    "forward": _forward,
    "runs": _by_run,
    "days": _by_day,
    "people": _from_others,
    "kfold": _shuffled,
    "loo": _one_out,
}


def divide(scheme: str, labels: Integers, groups: Integers, folds: int, least: int = 2) -> Folds:
    """Folds that can each learn every class, and that test every class between them.

    `groups` has each trial's recording; for `days` its day, and for `people` 1 if it is to be tested.
    """
    divided = SCHEMES[scheme](labels, groups, folds)
    tested = np.concatenate([each for _, each in divided])
    for rows in (tested, *(each for each, _ in divided)):
        if np.bincount(labels[rows], minlength=labels.max() + 1).min() < least:
            raise BbciError(
                f"--validation {scheme} leaves a class with under {least} trials. Use chronological."
            )
    return divided
