"""The samples of a run on the run's clock, over all its connections, and the markers that wait for theirs."""

from collections import deque
from typing import NamedTuple

from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.clock.fit import Gap, with_counted
from bbci_online.eeg.clock.live import LiveClock

MAX_WAITING = 10_000


class TimedMarker(NamedTuple):
    """A marker as it arrives."""

    time_s: float  # on the run's clock
    label: str
    source: str  # the stream or trigger line that it came from
    is_line: bool = False


class _Connection(NamedTuple):
    clock: LiveClock
    first: int  # the run's sample at which the clock begins; negative if it is older than the run
    offset_s: float


class Timeline:
    """Counts the run's samples, and asks the sample clock for their gaps and for each marker's sample."""

    def __init__(self) -> None:
        self.clock = LiveClock(1.0)
        self.offset_s = 0.0  # added to the amplifier's stamps, it gives the run's clock
        self.samples = 0
        self.newest_s = 0.0  # the stamp of the newest sample, on the run's clock
        self._first = 0
        self._previous: _Connection | None = None
        self._waiting: deque[TimedMarker] = deque(maxlen=MAX_WAITING)

    @property
    def rate_hz(self) -> float:
        return self.clock.rate_hz

    @property
    def gaps(self) -> list[Gap]:
        """Those of this connection, as far as they fall in this run."""
        return [
            gap for gap in self._in_run(with_counted(self.clock.gaps, self.clock.counted)) if gap.sample > 0
        ]

    def connect(self, clock: LiveClock) -> None:
        """The next stamps go to this clock. It may already know the stream, from the run before."""
        if self.clock.samples:
            self._previous = _Connection(self.clock, self._first, self.offset_s)
        self.clock, self._first = clock, self.samples - clock.samples

    def look(self, stamps: Floats) -> list[Gap]:
        """Show the clock the next stamps, and return the gaps that they prove at once."""
        gaps = self.clock.extend(stamps)
        return self._in_run(gaps) if gaps else gaps

    def advance(self, stamps: Floats) -> None:
        """Count samples whose stamps the clock has seen."""
        self.samples += len(stamps)
        self.newest_s = stamps.item(-1) + self.offset_s

    def review(self, *, is_last: bool = False) -> list[Gap]:
        """The earlier gaps that have now become certain."""
        gaps = self.clock.review(is_last=is_last)
        return [gap for gap in self._in_run(gaps) if gap.sample > 0] if gaps else gaps

    def time_of(self, sample: int) -> float:
        """When a recent sample was taken, on the run's clock."""
        return self.clock.time_of(sample - self._first) + self.offset_s

    def expect(self, marker: TimedMarker) -> None:
        """Take a marker, which waits until the times of the samples around it are certain."""
        self._waiting.append(marker)

    def placed(self, *, is_last: bool = False) -> list[tuple[int, TimedMarker]]:
        """The waiting markers whose samples are known, each once. The sample is -1 if the run lacks it.

        With `is_last` no more stamps will come on this connection, so the best guess must do.
        """
        if not self._waiting or not self.clock.samples:
            return []
        is_due = self.clock.has_reached if is_last else self.clock.is_placeable
        due = [marker for marker in self._waiting if is_due(marker.time_s - self.offset_s)]
        for marker in due:
            self._waiting.remove(marker)
        return [
            (self._sample_at(marker.time_s), marker) for marker in sorted(due, key=lambda one: one.time_s)
        ]

    def _sample_at(self, time_s: float) -> int:
        for clock, first, offset_s in filter(
            None, ((self.clock, self._first, self.offset_s), self._previous)
        ):
            if (sample := clock.sample_at(time_s - offset_s)) >= 0:
                return max(first + sample, -1)
        return -1

    def _in_run(self, gaps: list[Gap]) -> list[Gap]:
        return [Gap(self._first + at, seconds) for at, seconds in gaps]
