"""Finding events in recordings, and summing up the windows beside them as the live loop filters them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from math import ceil
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import binary_opening

from bbci_calibration.events.decoders import Summaries
from bbci_calibration.events.families import ALL_PASS, Family
from bbci_calibration.training.classes import Classes, class_of
from bbci_calibration.training.quality import bad_channels
from bbci_calibration.training.result import LeftOut
from bbci_calibration.training.trials import shared_channels
from bbci_online.decoding.engine import FLAT_S
from bbci_online.decoding.filters import causal_filter
from bbci_online.eeg.arrays import Floats, Integers
from bbci_online.eeg.channels import find_channels
from bbci_online.eeg.recording import Recording

SHOWN_RATE_HZ = 200.0  # epochs for the report are thinned to no less than this
SMALL_CAP = 8  # channels; of so few, a noisy one may hold the potential, and the classifier can weigh it
_LARGEST_UV = 1e15  # NaN fails a comparison with it too
_FILTERED_AT_ONCE = 8  # channels


class Instants(NamedTuple):
    """Places in the recordings, in the order of time."""

    runs: Integers  # the index of the recording
    samples: Integers

    def shifted(self, samples: int) -> "Instants":
        return Instants(self.runs, self.samples + samples)

    def among(self, chosen: Integers) -> "Instants":
        return Instants(self.runs[chosen], self.samples[chosen])


class Events(NamedTuple):
    at: Instants
    labels: Integers
    left_out: tuple[LeftOut, ...]


@dataclass(eq=False)
class Signals:
    """The good EEG channels that all the recordings share."""

    recordings: Sequence[Recording]
    rate_hz: float = field(init=False)
    channels: tuple[str, ...] = field(init=False)
    bad: dict[str, str] = field(init=False)

    def __post_init__(self) -> None:
        shared = shared_channels(self.recordings)
        self.rate_hz = self.recordings[0].rate_hz
        faults = bad_channels(self.recordings, shared).items()
        self.bad = {name: fault for name, fault in faults if fault != "noisy" or len(shared) > SMALL_CAP}
        self.channels = tuple(name for name in shared if name not in self.bad)
        self._columns = [find_channels(self.channels, each.channels, each.name) for each in self.recordings]
        self._stretches = list(map(_stretches, self.recordings, self._columns))

    def samples(self, time_ms: float) -> int:
        return round(time_ms * self.rate_hz / 1000)

    def markers(self, classes: Classes) -> Events:
        """Every marker of `classes`."""
        rows = []
        for run, recording in enumerate(self.recordings):
            labels = {label: class_of(label, classes) for label in {each.label for each in recording.markers}}
            unique = dict.fromkeys(recording.markers)
            rows += [(run, at, labels[label]) for at, label in unique if labels[label] is not None]
        runs, samples, found = np.array(rows, int).reshape(-1, 3).T
        return Events(Instants(runs, samples), found, ())

    def events(self, classes: Classes, start: int, stop: int) -> Events:
        """The markers of `classes` whose signal is whole from `start` up to `stop` samples after them."""
        at, labels, _ = self.markers(classes)
        is_whole = self.are_whole(at.shifted(stop), stop - start)
        left_out = tuple(
            LeftOut(
                self.recordings[run].name, sample / self.rate_hz, list(classes)[label], "a break or an edge"
            )
            for run, sample, label in np.column_stack((*at, labels))[~is_whole].tolist()
        )
        kept = np.flatnonzero(is_whole)
        return Events(at.among(kept), labels[kept], left_out)

    def are_whole(self, stops: Instants, length: int) -> NDArray[np.bool_]:
        """Whether the `length` samples before each instant are usable, with no break among them."""
        is_whole = np.zeros(len(stops.runs), bool)
        for _, first, _, rows in self._by_stretch(stops):
            is_whole[rows] = stops.samples[rows] - length >= first
        return is_whole

    def summaries(self, families: Sequence[Family], stops: Sequence[Instants]) -> list[Summaries]:
        """For each of `stops`, the summaries of the whole windows that end there."""
        found: list[Summaries] = [{} for _ in stops]
        joined = Instants(*map(np.concatenate, zip(*stops, strict=True)))
        edges = np.cumsum([len(each.runs) for each in stops])[:-1]
        for family in families:
            windows = self.windows(family.sos, joined, family.samples, family.summarize)
            for summaries, part in zip(found, np.split(windows, edges), strict=True):
                summaries[family.name] = part
        return found

    def windows(
        self, sos: Floats, stops: Instants, samples: int, reduce: Callable[[Floats], Floats]
    ) -> Floats:
        """What `reduce` makes of the filtered (samples, channels) before each instant. All must be whole."""
        reduced = np.empty((len(stops.runs), *reduce(np.ones((samples, len(self.channels)))).shape))
        for run, first, _, rows in self._by_stretch(stops):
            ends = stops.samples[rows] - first
            signal = self.recordings[run].signal[first : first + ends.max()].take(self._columns[run], axis=1)
            signal = signal if sos is ALL_PASS else _filtered(sos, signal)
            for row, end in zip(rows, ends, strict=True):
                reduced[row] = reduce(signal[end - samples : end].astype(float))
        return reduced

    def epochs(self, at: Instants, start: int, stop: int) -> tuple[Floats, float]:
        """Unfiltered (trials, channels, samples) and their rate. At an edge the last good sample repeats."""
        stride = max(1, int(self.rate_hz / SHOWN_RATE_HZ))
        offsets = np.arange(start + (stop - start) % stride, stop)
        epochs = np.empty((len(at.runs), len(self.channels), len(offsets) // stride), np.float32)
        for run, first, last, rows in self._by_stretch(at.shifted(stop)):
            for row in rows:
                block = self.recordings[run].signal[(at.samples[row] + offsets).clip(first, last - 1)]
                epochs[row] = block[:, self._columns[run]].reshape(-1, stride, len(self.channels)).mean(1).T
        return epochs, self.rate_hz / stride

    def _by_stretch(self, stops: Instants) -> Iterator[tuple[int, int, int, Integers]]:
        """Each stretch in which windows end: its run, its first sample, its end, and the rows of those."""
        for run, stretches in enumerate(self._stretches):
            for first, last in stretches:
                rows = np.flatnonzero((stops.runs == run) & (first < stops.samples) & (stops.samples <= last))
                if len(rows):
                    yield run, first, last, rows


def _stretches(recording: Recording, columns: list[int]) -> list[tuple[int, int]]:
    """From where up to where the signal is usable and unbroken. The live filters start anew on each."""
    signal = recording.signal
    is_number = ((signal > -_LARGEST_UV) & (signal < _LARGEST_UV))[:, columns].all(axis=1)
    is_repeat = np.insert((signal[1:] == signal[:-1])[:, columns].all(axis=1), 0, False)
    is_usable = is_number & ~binary_opening(is_repeat, np.ones(ceil(FLAT_S * recording.rate_hz)))
    edges = sorted({0, *(np.flatnonzero(np.diff(is_usable)) + 1).tolist(), *recording.breaks, len(signal)})
    return [(first, last) for first, last in pairwise(edges) if is_usable[first]]


def _filtered(sos: Floats, signal: Floats) -> Floats:
    """Filter in place and a few channels at a time, since an hour of a large cap fills a gigabyte."""
    signal = signal.astype(np.result_type(signal, np.float32), copy=False)
    for first in range(0, signal.shape[1], _FILTERED_AT_ONCE):
        some = slice(first, first + _FILTERED_AT_ONCE)
        signal[:, some] = causal_filter(sos, signal[:, some])
    return signal
