"""Accuracy trial by trial, and the trial from which a participant has control."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np
from scipy.special import bdtrc

from bbci_online.eeg.arrays import Floats

SPAN = 20  # the trials behind each point of the curve
_CHANCE = 0.05
# The test is repeated after every trial, so each must be strict: guessing passes one in 3 % of 120 trials.
_STRICT, _TESTED_SPANS = 0.001, (10, 20, 40, 80)


class LearningCurve(NamedTuple):
    """Of trials of two classes."""

    accuracy: Floats  # after each trial, over the last `SPAN`
    chance_bound: Floats  # that guessing exceeds once in 20 times
    control_from: int | None  # the trial, counted from 1, at which control was established

    @classmethod
    def of(cls, right: Sequence[bool]) -> Self:
        """`right` tells for each trial whether the decoder was right before it had learned from it."""
        totals, ends = np.cumsum([0, *right]), np.arange(1, len(right) + 1)
        counts = np.minimum(ends, SPAN)
        bounds = np.array([_most_by_chance(int(count), _CHANCE) for count in counts])
        return cls((totals[ends] - totals[ends - counts]) / counts, bounds / counts, _control_from(totals))

    @property
    def verdict(self) -> str:
        if self.control_from:
            return f"Control was established at trial {self.control_from}."
        return "Control is not established yet." if len(self.accuracy) else "No cued trial yet."


def _control_from(totals: Floats) -> int | None:
    """Control is lost again if the last 40 trials, all since it was established, are no better than 55 %."""
    since = None
    for end in range(1, len(totals)):
        spans = (span for span in _TESTED_SPANS if span <= end)
        if since is None and any(totals[end] - totals[end - n] > _most_by_chance(n, _STRICT) for n in spans):
            since = end
        elif since and end - since >= 2 * SPAN and totals[end] - totals[end - 2 * SPAN] <= 0.55 * 2 * SPAN:
            since = None
    return since


@lru_cache(maxsize=64)
def _most_by_chance(trials: int, level: float) -> int:
    """Guessing gets more hits than this with a probability of at most `level`."""
    return int(np.argmax(bdtrc(np.arange(trials + 1), trials, 0.5) <= level))
