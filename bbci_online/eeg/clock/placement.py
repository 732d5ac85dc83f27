"""At which sample of a fitted clock an event falls."""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from bbci_online.eeg.clock.fit import LEAP_S, ClockFit

_MOST_PASSES = 100  # stamps that jump back more often than this tell nothing of the order of events


def place_events(fit: ClockFit, times_s: Iterable[float]) -> Iterator[int]:
    """The sample of each event of one stream, given in the order in which they were recorded.

    Where the clock passed an event's time twice, that order tells which pass is meant.
    An event from before the first sample gets -1, and one in a gap or after the end the sample before.
    """
    passes = _passes(fit)
    current, previous_s = 0, -math.inf
    for time_s in times_s:
        earliest = current + (time_s < previous_s - LEAP_S)
        ranks = [(_distance(fit, time_s, *span), number < earliest) for number, span in enumerate(passes)]
        current, previous_s = ranks.index(min(ranks)), time_s
        yield _sample(fit, time_s, *passes[current])


def place_event(fit: ClockFit, time_s: float) -> int:
    """The sample of an event that has just come, as `place_events` gives it. The newest pass counts."""
    return _sample(fit, time_s, *min(reversed(_passes(fit)), key=lambda span: _distance(fit, time_s, *span)))


def _passes(fit: ClockFit) -> list[tuple[int, int]]:
    jumps = [at for at in fit.restarts if fit.times[at] < fit.times[at - 1]]
    return list(pairwise([0, *jumps[-_MOST_PASSES:], len(fit.times)]))


def _distance(fit: ClockFit, time_s: float, start: int, stop: int) -> float:
    if start == stop:
        return math.inf
    return float(max(fit.times[start] - time_s, time_s - fit.times[stop - 1], fit.pace.period_s))


def _sample(fit: ClockFit, time_s: float, start: int, stop: int) -> int:
    nearest = int(np.searchsorted(fit.times[start:stop], time_s + fit.pace.period_s / 2, side="left")) - 1
    return start + nearest
