"""The one check of the data, and the windows of its signal as the live loop filters them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from bbci_calibration.data.classes import Classes, class_of
from bbci_calibration.data.events import Events, Instants, LeftOut
from bbci_calibration.data.eyes import eye_patterns, subtraction
from bbci_calibration.data.quality import LARGEST_UV, Names, choose_channels, shared_channels
from bbci_calibration.data.repeats import check_not_repeated
from bbci_calibration.data.stretches import usable_stretches
from bbci_online.decoding.filters import causal_filter
from bbci_online.decoding.model import Model
from bbci_online.decoding.resampling import are_alike, resampled
from bbci_online.eeg.arrays import Floats, Integers
from bbci_online.eeg.channels import find_channels
from bbci_online.eeg.recording import Recording

ALL_PASS = np.array([[1.0, 0, 0, 1, 0, 0]])
MARKED_BAD, BREAK, NOT_NUMBERS, NO_SIGNAL = FAULTS = (
    "marked bad in the file",
    "a gap in the signal",
    "samples that are not numbers",
    "no signal",
)
_FILTERED_AT_ONCE = 8  # channels


class Signals:
    """The good EEG that all the recordings share. Training, evaluation and analyses all start from it.

    Parameters
    ----------
    recordings
        In the order of time. They must share no trial. Those of another rate are resampled.
    earlier
        Recordings of earlier days. They come first in the attribute `recordings`.
    use, bad
        The only channels to learn from, and channels to leave out: names, or one text with commas.
    eyes
        An eye calibration. Blinks and eye movements are then subtracted from every window.
    others
        Further recordings that must hold each channel.
    keeps_noisy
        Whether a small cap keeps a noisy channel, which may hold the only view of a potential.
    rate_hz
        The rate in Hz to work at. By default that of the last recording.

    Attributes
    ----------
    channels, rate_hz
        Of every window.
    bad
        Each channel that is left out, with what is wrong with it.
    other_rates
        By name, the rate in Hz that each resampled recording had.
    artifact_channels
        The good channels of kind `eog` and `emg`, by kind.
    """

    def __init__(
        self,
        recordings: Sequence[Recording],
        *,
        earlier: Sequence[Recording] = (),
        use: Names | None = None,
        bad: Names | None = None,
        eyes: Recording | None = None,
        others: Sequence[Recording] = (),
        keeps_noisy: bool = True,
        rate_hz: float | None = None,
    ) -> None:
        self.rate_hz = rate_hz or recordings[-1].rate_hz
        self.recordings = tuple(resampled(recording, self.rate_hz) for recording in (*earlier, *recordings))
        self.earlier = len(earlier)
        self.other_rates = {
            one.name: one.rate_hz
            for one in (*earlier, *recordings)
            if not are_alike(one.rate_hz, self.rate_hz)
        }
        uncued = (*others, *filter(None, [eyes]))
        self.channels, good, self.bad = choose_channels(
            (*recordings, *earlier), uncued, use, bad, keeps_noisy
        )
        self._read, self._montage = self.channels, None
        if eyes:
            eog = shared_channels((recordings[0], *uncued), "eog")
            self._read = (*good["eeg"], *(name for name in good["eog"] if name in eog))
            columns = [self._read.index(name) for name in self.channels]
            self._montage = subtraction(eye_patterns(eyes.pick(self._read)))[:, columns]
        self.artifact_channels = {kind: good[kind] for kind in ("eog", "emg") if good[kind]}
        check_not_repeated(self.recordings, self.channels)
        self._columns = [find_channels(self._read, each.channels, each.name) for each in self.recordings]
        self._stretches = list(map(usable_stretches, self.recordings, self._columns))

    def samples(self, time_ms: float) -> int:
        """The whole number of samples nearest a time.

        Parameters
        ----------
        time_ms
            In milliseconds.
        """
        return round(time_ms * self.rate_hz / 1000)

    def warnings(self, classes: Classes, left_out: Sequence[LeftOut]) -> list[str]:
        """What the user must know of the data, in words.

        Parameters
        ----------
        classes
            Each with the labels of its markers.
        left_out
            The trials that were.
        """
        found = [f"The channel {name} is left out: {fault}." for name, fault in self.bad.items()]
        for name, rate_hz in self.other_rates.items():
            found.append(f"{name} runs at {rate_hz:g} Hz, and is resampled to {self.rate_hz:g} Hz.")
        for reason in FAULTS:
            if count := sum(trial.reason == reason for trial in left_out):
                found.append(f"Trials left out: {count} ({reason}).")
        for recording in self.recordings:
            for name, cues in classes.items():
                if len(streams := recording.streams_sending(cues)) > 1:
                    found.append(
                        f"In {recording.name}, the class {name!r} gets markers from "
                        f"{' and '.join(map(repr, streams))}. Name the one with the cues in --markers."
                    )
        return found

    def markers(self, classes: Classes) -> Events:
        """Every marker of some classes.

        Parameters
        ----------
        classes
            Each with the labels of its markers.
        """
        rows = []
        for run, recording in enumerate(self.recordings):
            labels = {label: class_of(label, classes) for label in {each.label for each in recording.markers}}
            rows += [(run, at, labels[label]) for at, label in recording.markers if labels[label] is not None]
        runs, samples, found = np.array(list(dict.fromkeys(rows)), int).reshape(-1, 3).T
        return Events(Instants(runs, samples), found)

    def events(self, classes: Classes, start: int, stop: int, reasons: Sequence[str] = ()) -> Events:
        """The markers of some classes whose signal is whole. The others are listed as left out.

        Parameters
        ----------
        classes
            Each with the labels of its markers.
        start, stop
            The first sample that is needed, and the one after the last, counted from the marker.
        reasons
            For each of `markers`, another reason to leave it out, or an empty text.
        """
        at, labels, _ = self.markers(classes)
        is_whole, names = self.are_whole(at.shifted(stop), stop - start), list(classes)
        kept, left_out = [], []
        for row, (run, sample) in enumerate(zip(at.runs.tolist(), at.samples.tolist(), strict=True)):
            reason = reasons[row] if reasons else ""
            if reason or not is_whole[row]:
                reason = reason or self._fault(run, sample + start, sample + stop)
                time_s = sample / self.rate_hz
                left_out.append(LeftOut(self.recordings[run].name, time_s, names[labels[row]], reason))
            else:
                kept.append(row)
        rows = np.array(kept, int)
        return Events(at.among(rows), labels[rows], tuple(left_out))

    def are_whole(self, stops: Instants, samples: int) -> NDArray[np.bool_]:
        """Whether each window has no break in it and nothing that is marked bad, as (windows,).

        Parameters
        ----------
        stops, samples
            Where the windows end, and their length.
        """
        is_whole = np.zeros(len(stops.runs), bool)
        for _, first, rows in self._by_stretch(stops):
            is_whole[rows] = stops.samples[rows] - samples >= first
        return is_whole

    def windows(
        self,
        sos: Floats,
        stops: Instants,
        samples: int,
        reduce: Callable[[Floats], Floats] = np.asarray,
        channels: Sequence[str] = (),
    ) -> Floats:
        """Filter the signal as the live loop does, and cut windows from it.

        Parameters
        ----------
        sos : (sections, 6)
            The filter, as SciPy designs it.
        stops, samples
            Where the windows end, and their length. All must be whole.
        reduce
            What to keep of each window, which is (samples, channels) in microvolts.
        channels
            Others than the EEG, such as those of `artifact_channels`.

        Returns
        -------
        (windows, ...)
        """
        shape = reduce(np.ones((samples, len(channels or self.channels)))).shape
        reduced = np.empty((len(stops.runs), *shape))
        for run, first, rows in self._by_stretch(stops):
            ends = stops.samples[rows] - first
            if channels:
                signal = self.recordings[run].pick(channels).signal[first : first + ends.max()]
                signal = np.where(np.abs(signal) < LARGEST_UV, signal, 0)
            else:
                signal = self._block(run, slice(first, first + ends.max()))
            signal = signal if sos is ALL_PASS else _filtered(sos, signal)
            for row, end in zip(rows, ends, strict=True):
                reduced[row] = reduce(signal[end - samples : end].astype(float))
        return reduced

    def epochs(self, at: Instants, start: int, stop: int, stride: int = 1) -> Floats:
        """Unfiltered trials. Where one starts before its stretch of signal, the first sample repeats.

        That is also how the live filters start after a break.

        Parameters
        ----------
        at
            Their markers.
        start, stop
            The first sample, and the one after the last, counted from the marker.
        stride
            How many samples are averaged into one.

        Returns
        -------
        (trials, channels, samples)
            In microvolts.
        """
        offsets = np.arange(start + (stop - start) % stride, stop)
        dtype = np.result_type(self.recordings[0].signal, np.float32)
        epochs = np.empty((len(at.runs), len(self.channels), len(offsets) // stride), dtype)
        for run, first, rows in self._by_stretch(at.shifted(stop)):
            for row in rows:
                block = self._block(run, np.maximum(at.samples[row] + offsets, first))
                epochs[row] = (block if stride == 1 else block.reshape(-1, stride, block.shape[1]).mean(1)).T
        return epochs

    def probes(self, channels: Sequence[str], count: int, samples: int) -> Floats:
        """Unfiltered stretches from all over today's usable signal, with the eyes left in.

        Parameters
        ----------
        channels
            Their names.
        count, samples
            How many stretches at most, and their length.

        Returns
        -------
        (stretches, samples, channels)
            In microvolts.
        """
        runs = range(self.earlier, len(self.recordings))
        places = [
            (run, start)
            for run in runs
            for first, last in self._stretches[run]
            for start in range(first, last - samples + 1, samples)
        ]
        columns = {run: find_channels(channels, self.recordings[run].channels, "") for run in runs}
        chosen = places[:: 1 + len(places) // count]
        return np.array([self.recordings[run].signal[at : at + samples, columns[run]] for run, at in chosen])

    def cleaned(self, recording: Recording) -> Floats:
        """The signal of one of `others`, as (samples, channels) in microvolts.

        Parameters
        ----------
        recording
            Samples of it that are not numbers are left out.
        """
        signal = resampled(recording.pick(self._read), self.rate_hz).signal
        signal = signal[np.isfinite(signal).all(axis=1)]
        return signal if self._montage is None else signal @ self._montage

    def for_live(self, model: Model) -> Model:
        """A model that subtracts the eyes by itself, in its spatial filters.

        Parameters
        ----------
        model
            One that reads some of `channels`.
        """
        if self._montage is None:
            return model
        montage = self._montage[:, [self.channels.index(name) for name in model.channels]]
        features = {
            name: replace(
                feature, filters=replace(feature.filters, spatial=montage @ feature.filters.spatial)
            )
            for name, feature in model.features.items()
        }
        return replace(model, channels=self._read, features=features)

    def _block(self, run: int, samples: slice | Integers) -> Floats:
        block = self.recordings[run].signal[samples].take(self._columns[run], axis=1)
        return block if self._montage is None else block @ self._montage

    def _fault(self, run: int, start: int, stop: int) -> str:
        recording = self.recordings[run]
        if recording.is_marked_bad(start, stop):
            return MARKED_BAD
        if start < 0 or stop > len(recording.signal):
            return "the edge of the recording"
        if any(start < at < stop for at in recording.breaks):
            return BREAK
        largest = np.abs(recording.signal[start:stop, self._columns[run]]).max()
        return NO_SIGNAL if largest < LARGEST_UV else NOT_NUMBERS

    def _by_stretch(self, stops: Instants) -> Iterator[tuple[int, int, Integers]]:
        """Each stretch in which windows end: its run, its first sample, and the rows of those."""
        for run, stretches in enumerate(self._stretches):
            for first, last in stretches:
                rows = np.flatnonzero((stops.runs == run) & (first < stops.samples) & (stops.samples <= last))
                if len(rows):
                    yield run, first, rows


def _filtered(sos: Floats, signal: Floats) -> Floats:
    """Filter in place and a few channels at a time, since an hour of a large cap fills a gigabyte."""
    signal = signal.astype(np.result_type(signal, np.float32), copy=False)
    for first in range(0, signal.shape[1], _FILTERED_AT_ONCE):
        some = slice(first, first + _FILTERED_AT_ONCE)
        signal[:, some] = causal_filter(sos, signal[:, some])
    return signal
