"""The time stamps of a whole file: where the signal is broken, and at which sample an event falls."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.markers import MAX_LABEL, Marker
from bbci_online.eeg.stamps import TOLERANCE_S, find_breaks, nearest_sample
from bbci_online.files.contents import Gaps

_BLOCK = 1 << 18  # stamps examined at a time
_CATCH_UP_S = 2.0  # a late burst is followed by early stamps within this time; a gap is not
_TELLING_S = 5  # of signal, to judge its rate
_GROSS_MISMATCH = 0.02
_MOST_JUMPS_BACK = 100  # stamps that jump back more often than this tell nothing of the order of events


def find_gaps(stamps: Floats, rate_hz: float) -> list[tuple[int, float]]:
    """Each index before which time leaps for good, with the leap in seconds.

    A live loop must take every stall for a gap. A file also shows whether the samples caught up.
    """
    reach = max(2, round(_CATCH_UP_S * rate_hz))
    gaps: list[tuple[int, float]] = []
    for start in range(0, len(stamps), _BLOCK):
        first = max(0, start - reach)
        part = stamps[first : start + _BLOCK + reach]
        # Stamps taken on arrival are late by varying amounts: the least late ones show the true time.
        lateness = part - np.arange(len(part)) / rate_hz
        for at, _ in find_breaks(part, rate_hz):
            if start <= first + at < start + _BLOCK:
                since = max(at - reach, gaps[-1][0] - first if gaps else 0, 0)
                leap = _lasting_leap(lateness[since:at], lateness[at : at + reach])
                if leap:
                    gaps.append((first + at, leap))
    return gaps


def _lasting_leap(before: Floats, after: Floats) -> float:
    """Of the lateness around a leap: a sample can be late and catch up, but never early."""
    if after[0] > before[-1]:
        forward = float(min(after.min() - before.min(), after[0] - before[-1]))
        return forward if forward > TOLERANCE_S else 0.0
    back = float(after[0] - before.min())
    return back if back < -TOLERANCE_S else 0.0


def true_rate(stamps: Floats, gaps: Gaps) -> float | None:
    """Samples a second by the stamps, between the gaps; None if they span no time."""
    samples, span_s = 0.0, 0.0
    for start, stop in pairwise([0, *(at for at, _ in gaps), len(stamps)]):
        if half := (stop - start) // 2:  # from the mean of one half to that of the other: bursts even out
            samples += stop - start - half
            span_s += float(stamps[stop - half : stop].mean() - stamps[start : start + half].mean())
    return samples / span_s if span_s > 0 else None


def rate_mismatch(stamps: Floats, gaps: Gaps, declared_hz: float, where: str) -> list[str]:
    """A warning if the stamps belie the declared rate."""
    measured_hz = true_rate(stamps, gaps) if len(stamps) > _TELLING_S * declared_hz else None
    if measured_hz is None or abs(measured_hz - declared_hz) < _GROSS_MISMATCH * declared_hz:
        return []
    return [
        f"{where} declares {declared_hz:g} Hz, but its time stamps give {measured_hz:.4g} Hz. "
        "Samples were lost, or the declared rate is wrong."
    ]


class Timeline:
    """Places events by the stamps of the samples, never by time × rate. It takes over `stamps`."""

    def __init__(self, stamps: Floats, rate_hz: float) -> None:
        self.gaps = tuple(find_gaps(stamps, rate_hz))
        self._stamps, self._rate_hz = stamps, rate_hz
        jumps = [at for at, leap in self.gaps if leap < 0]
        edges = [0, *(jumps if len(jumps) <= _MOST_JUMPS_BACK else ()), len(stamps)]
        self._stretches = list(pairwise(edges))
        for start, stop in self._stretches:
            # From the end, so that one stray late stamp does not hide all that follow.
            backwards = stamps[start:stop][::-1]
            np.minimum.accumulate(backwards, out=backwards)

    def place(self, events: Iterable[tuple[float, str]]) -> Iterator[Marker]:
        """The events of one stream, given in the order in which they were recorded.

        Where the samples' clock passed an event's time twice, that order tells which pass is meant.
        """
        current, previous_s = 0, -np.inf
        for time_s, label in events:
            jumped = time_s < previous_s - TOLERANCE_S
            current = self._stretch_of(time_s, current + jumped)
            previous_s = time_s
            yield Marker(self._sample(time_s, *self._stretches[current]), label[:MAX_LABEL])

    def _stretch_of(self, time_s: float, earliest: int) -> int:
        def remoteness(number: int) -> tuple[float, bool]:
            start, stop = self._stretches[number]
            outside_s = max(self._stamps[start] - time_s, time_s - self._stamps[stop - 1])
            return max(outside_s, TOLERANCE_S), number < earliest

        return min(range(len(self._stretches)), key=remoteness) if len(self._stretches) > 1 else 0

    def _sample(self, time_s: float, start: int, stop: int) -> int:
        if start == stop:
            return -1
        if start == 0 and time_s < self._stamps[0] - TOLERANCE_S - self._first_burst_s():
            return -1
        return start + nearest_sample(self._stamps[start:stop], time_s, self._rate_hz)

    def _first_burst_s(self) -> float:
        head = self._stamps[: self._stretches[0][1]]
        return (int(np.searchsorted(head, head[0], side="right")) - 1) / self._rate_hz
