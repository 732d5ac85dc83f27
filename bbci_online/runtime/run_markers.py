"""The markers of a run, from all its sources: each event once, at its sample."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from bbci_online.eeg.arrays import Samples
from bbci_online.eeg.events.echoes import EchoFilter
from bbci_online.eeg.events.triggers import SourcedMarker, TriggerDecoder
from bbci_online.eeg.markers import label_matches
from bbci_online.eeg.source import Source
from bbci_online.runtime.timeline import TimedMarker, Timeline


class PlacedMarker(NamedTuple):
    """A marker whose place is known."""

    sample: int  # -1 if it is from before the run, or too long ago
    marker: TimedMarker
    is_echo: bool  # another source has told of the same event


class RunMarkers:
    """Joins what the trigger lines hold with what the timeline has placed.

    Parameters
    ----------
    timeline
        The run's.
    classes
        The labels of each of the model's classes.
    """

    def __init__(self, timeline: Timeline, classes: Mapping[str, Sequence[str]]) -> None:
        self.triggers = TriggerDecoder((), 1.0)
        self._timeline, self._classes = timeline, classes
        self._first = 0  # the run's sample at which `triggers` began
        self._edges: list[SourcedMarker] = []
        self._echoes = EchoFilter(1.0)
        self._feeding: dict[str, set[str]] = defaultdict(set)  # by class, the sources of its markers
        self._same_as: dict[str, str] = {}  # sources that tell of the same events

    def connect(self, source: Source) -> None:
        """The next samples come from this source."""
        self.triggers, self._first = TriggerDecoder(source.channels, source.rate_hz), self._timeline.samples
        self._echoes = EchoFilter(source.rate_hz)

    def push(self, samples: Samples) -> None:
        """Look for triggers in the next (samples, channels)."""
        if not self.triggers.is_idle:
            self._edges += self.triggers.push(samples)

    def take(self, *, is_last: bool = False) -> list[PlacedMarker]:
        """Those that have found their sample since the last call. `is_last` ends the connection."""
        found = self._timeline.placed(is_last=is_last)
        if is_last and self._timeline.samples > self._first:
            self._edges += self.triggers.finish()
        if not (found or self._edges):
            return []
        for at, label, line in self._edges:
            time_s = self._timeline.time_of(self._first + at)
            found.append((self._first + at, TimedMarker(time_s, label, line, is_line=True)))
        self._edges = []
        return [self._judged(sample, marker) for sample, marker in sorted(found, key=lambda pair: pair[0])]

    def warnings(self) -> dict[str, str]:
        """For each class that several sources feed with different events."""
        found = {}
        for name, feeding in self._feeding.items():
            if len(sources := sorted({self._same_as.get(source, source) for source in feeding})) > 1:
                found[f"class {name}"] = (
                    f"Markers of the class {name!r} come from {' and '.join(map(repr, sources))}. "
                    "If they mean different things, choose one with --markers."
                )
        return found

    def _judged(self, sample: int, marker: TimedMarker) -> PlacedMarker:
        if sample < 0:
            return PlacedMarker(sample, marker, False)
        original = self._echoes.original(SourcedMarker(sample, marker.label, marker.source))
        if original:  # either of two such sources may be first, so from now on they count as one
            self._same_as[max(marker.source, original.source)] = min(marker.source, original.source)
        for name, labels in self._classes.items():
            if label_matches(marker.label, labels):
                self._feeding[name].add(marker.source)
        return PlacedMarker(sample, marker, original is not None)
