"""The sample clock of a run: where the signal breaks, and at which sample a marker falls."""

from collections import deque
from typing import NamedTuple

import numpy as np

from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.markers import Marker, normal_label
from bbci_online.eeg.stamps import TOLERANCE_S, find_breaks, nearest_sample

KEPT_S = 60.0  # a marker that is later than this stays in the recording, but is not placed
MAX_WAITING = 10_000


class _Stretch(NamedTuple):
    first: int  # sample
    stamps: Floats  # on the amplifier's clock
    offset_s: float


class Timeline:
    """Remembers the recent stamps, since time × rate drifts away from the true sample."""

    def __init__(self) -> None:
        self.rate_hz = 1.0
        self.offset_s = 0.0  # added to the amplifier's stamps, it gives the run's clock
        self.samples = 0
        self.newest_s = 0.0  # the time of the newest sample
        self._last_stamp: float | None = None
        self._stretches: deque[_Stretch] = deque()
        self._waiting: deque[tuple[float, str]] = deque(maxlen=MAX_WAITING)
        self._unpaired: deque[tuple[int, str, bool]] = deque(maxlen=64)

    def restart(self, rate_hz: float) -> None:
        """The next stamps come from a new connection."""
        self.rate_hz, self._last_stamp = rate_hz, None

    def leaps(self, stamps: Floats) -> list[tuple[int, float]]:
        """Where among the next stamps time leaps, and by how much."""
        if self._last_stamp is None:
            return find_breaks(stamps, self.rate_hz)
        if -TOLERANCE_S < stamps.item(-1) - self._last_stamp - len(stamps) / self.rate_hz < TOLERANCE_S:
            return []
        found = find_breaks(np.concatenate(([self._last_stamp], stamps)), self.rate_hz, self._last_burst())
        return [(index - 1, leap) for index, leap in found]

    def extend(self, stamps: Floats) -> None:
        self._stretches.append(_Stretch(self.samples, stamps, self.offset_s))
        self.samples += len(stamps)
        self._last_stamp = stamps.item(-1)
        self.newest_s = self._last_stamp + self.offset_s
        while len(self._stretches) > 1 and self._stretches[1].first < self.samples - KEPT_S * self.rate_hz:
            self._stretches.popleft()

    def expect(self, label: str, time_s: float) -> None:
        """Take a marker, which waits until the samples around it have come."""
        self._waiting.append((time_s, label))

    def placed(self) -> list[Marker]:
        """The waiting markers whose samples have come, each once."""
        if not self._waiting or not self.samples:
            return []
        horizon = self.newest_s + 0.5 / self.rate_hz
        due = sorted((each for each in self._waiting if each[0] <= horizon), key=lambda each: each[0])
        if due:
            self._waiting = deque((each for each in self._waiting if each[0] > horizon), MAX_WAITING)
        return [
            Marker(sample, label) for time_s, label in due if (sample := self._sample_at(time_s)) is not None
        ]

    def is_echo(self, marker: Marker, is_edge: bool) -> bool:
        """Whether a code has already come the other way: many amplifiers send both an edge and a marker."""
        code = normal_label(marker.label)
        for other in ((marker.sample + shift, code, not is_edge) for shift in (0, -1, 1)):
            if other in self._unpaired:
                self._unpaired.remove(other)
                return True
        self._unpaired.append((marker.sample, code, is_edge))
        return False

    def _sample_at(self, time_s: float) -> int | None:
        """Searches from the newest stamps back, so that after a jump of the clock those count."""
        later: list[Floats] = []
        for first, stamps, offset_s in reversed(self._stretches):  # noqa: B007
            later.append(stamps + offset_s)
            if later[-1][0] <= time_s:
                break
        times = np.maximum.accumulate(np.concatenate(later[::-1]))
        if time_s < times[0] - 1 / self.rate_hz:
            return None
        return first + nearest_sample(times, time_s, self.rate_hz)

    def _last_burst(self) -> int:
        """How many of the newest samples share one stamp."""
        count = 0
        for stretch in reversed(self._stretches):
            same = int(np.sum(np.abs(stretch.stamps - (self._last_stamp or 0)) < 0.5 / self.rate_hz))
            count += same
            if same < len(stretch.stamps):
                break
        return count
