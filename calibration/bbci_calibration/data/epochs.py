"""Labelled trials as a method sees them. What does not depend on labels is computed once for all folds."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, Self, TypeVar

import numpy as np
from scipy.signal import butter, sosfilt

from bbci_online.decoding.features import AveragedFeature, Feature
from bbci_online.decoding.model import window_samples
from bbci_online.eeg.arrays import Floats, Integers
from bbci_online.errors import BbciError

Band = tuple[float, float]  # Hz
T = TypeVar("T")

ORDER = 5
QUICK_ORDER = 3  # narrow bands of a higher order lag
ARTIFACT_BAND = (5.0, 40.0)
HOP_S = 0.2  # between training windows: closer ones are all but copies
KEPT_RATE_HZ = 100.0  # band-passed signals are thinned to no less than this
_CHUNK = 2**21  # numbers filtered at once
_MOST_REMEMBERED = 40


def band_pass(band: Band, rate_hz: float, order: int = ORDER) -> Floats:
    """A Butterworth filter's sections. The band is cut to what the rate can hold."""
    return _band_pass(tuple(band), rate_hz, order).copy()


@lru_cache(maxsize=256)
def _band_pass(band: Band, rate_hz: float, order: int) -> Floats:
    high = min(band[1], 0.45 * rate_hz)
    if not 0 < band[0] < high:
        raise BbciError(
            f"A signal at {rate_hz:g} Hz has no band from {band[0]:g} to {band[1]:g} Hz. "
            "Record at 100 Hz or more."
        )
    sos: Floats = butter(order, (band[0], high), "bandpass", fs=rate_hz, output="sos")
    return sos


@dataclass(frozen=True, eq=False)
class Epochs:
    """Some trials of a signal, seen through a montage.

    Parameters
    ----------
    signal : (all trials, recorded channels, samples)
        Unfiltered.
    rate_hz
        Samples a second.
    step
        The samples between two outputs.
    window_ms
        The milliseconds of signal behind each output.
    cue, start
        The sample of the cue, and the first of the task. Those before it only settle the filters.
    recorded, channels
        The names of the channels of `signal`, and of those after the montage.
    montage : (recorded channels, channels)
        The weight of each recorded channel.
    rows, labels : (trials,)
        The trials in use, and their classes from 0.
    pool : (more trials,)
        The trials whose signal may be learned from: `rows`, and those of an inner test fold.
    disturbance : (recorded channels, samples)
        A signal that `icsp` is to ignore.
    is_exact
        False allows single precision and thinned signals, which are much faster.
    """

    signal: Floats
    rate_hz: float
    step: int
    window_ms: float
    cue: int
    start: int
    recorded: tuple[str, ...]
    channels: tuple[str, ...]
    montage: Floats
    rows: Integers
    pool: Integers
    labels: Integers
    disturbance: Floats | None = None
    is_exact: bool = False
    _memory: dict[Hashable, Any] = field(default_factory=dict, repr=False)

    def __getitem__(self, trials: Any) -> Self:
        return replace(self, rows=self.rows[trials], labels=self.labels[trials])

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def classes(self) -> int:
        """How many there are."""
        return int(self.labels.max()) + 1

    def among(self, classes: tuple[int, ...]) -> Self:
        """The trials of some classes, numbered anew.

        Parameters
        ----------
        classes
            Their labels, in rising order.
        """
        some = self[np.isin(self.labels, classes)]
        return replace(some, labels=np.searchsorted(classes, some.labels))

    def against_rest(self, label: int) -> Self:
        """The same trials in two classes.

        Parameters
        ----------
        label
            The class that becomes 1. All others become 0.
        """
        return replace(self, labels=(self.labels == label).astype(int))

    def pick(self, columns: list[int]) -> Self:
        """With only some of the channels.

        Parameters
        ----------
        columns
            Indices into `channels`.
        """
        channels = tuple(self.channels[column] for column in columns)
        return replace(self, montage=self.montage[:, columns], channels=channels)

    def beside(self, columns: list[int]) -> Self:
        """With some recorded channels after its own.

        Parameters
        ----------
        columns
            Indices into `recorded`.
        """
        montage = np.hstack((self.montage, np.eye(len(self.recorded))[:, columns]))
        return replace(self, montage=montage, channels=(*self.channels, *(self.recorded[i] for i in columns)))

    def remember(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Compute something for all trials of `signal` once.

        Parameters
        ----------
        key
            Names the result among those that are kept.
        compute
            Gives it. It must not depend on labels or `rows`.
        """
        key = key, self.montage.tobytes()
        value: T = self._memory.pop(key) if key in self._memory else compute()
        self._memory[key] = value
        if len(self._memory) > _MOST_REMEMBERED:
            del self._memory[next(iter(self._memory))]
        return value

    @property
    def stride(self) -> int:
        """Every how many samples `filtered` keeps one."""
        return max(1, int(self.rate_hz / KEPT_RATE_HZ))

    def filtered(self, sos: Floats) -> Floats:
        """The band-passed task, (trials, channels, samples / stride).

        Parameters
        ----------
        sos : (sections, 6)
            The band-pass, as SciPy designs it.
        """
        return self._filtered(sos)[self.rows, :, self.start // self.stride :]

    def covariances(self, sos: Floats) -> Floats:
        """Of each trial's band-passed task, (trials, channels, channels).

        Parameters
        ----------
        sos : (sections, 6)
            The band-pass, as SciPy designs it.
        """
        return self.all_covariances(sos)[self.rows]

    def all_covariances(self, sos: Floats) -> Floats:
        """The `covariances` of all trials of `signal`, (all trials, channels, channels).

        Parameters
        ----------
        sos : (sections, 6)
            The band-pass, as SciPy designs it.
        """

        def compute() -> Floats:
            task = self._filtered(sos)[..., self.start // self.stride :]
            trials = (each.astype(float) for each in task)
            return np.stack([each @ each.T / task.shape[-1] for each in trials])

        return self.remember(("covariances", sos.tobytes()), compute)

    def ends(self, hop_s: float = HOP_S) -> Integers:
        """The samples at which windows inside the task end, (windows,). All are ends of steps.

        Parameters
        ----------
        hop_s
            About this many seconds lie between two. With 0, every step has one.
        """
        return self.ends_from(self.start + round(self.window_ms * self.rate_hz / 1000), hop_s)

    def ends_after_cue(self, hop_s: float = 0.0) -> Integers:
        """The samples after the cue at which windows end, (windows,).

        Parameters
        ----------
        hop_s
            About this many seconds lie between two. With 0, every step has one.
        """
        return self.ends_from(max(self.cue + 1, round(self.window_ms * self.rate_hz / 1000)), hop_s)

    def ends_from(self, first: int, hop_s: float) -> Integers:
        """The samples at which windows end, (windows,).

        Parameters
        ----------
        first
            The earliest that is allowed.
        hop_s
            About this many seconds lie between two. With 0, every step has one.
        """
        hop = max(1, round(hop_s * self.rate_hz / self.step)) * self.step
        last = self.signal.shape[-1] // self.step * self.step
        return np.arange(last, min(first, last) - 1, -hop)[::-1]

    def vectors(self, feature: Feature, ends: Integers | None = None) -> Floats:
        """A feature of `channels` in sliding windows, (trials, windows, size).

        Parameters
        ----------
        feature
            Its spatial filters read `channels`.
        ends : (windows,)
            The samples at which the windows end. By default `ends()`.
        """
        ends = self.ends() if ends is None else ends
        bank = feature.filters
        size = window_samples(feature, feature.window_ms, self.rate_hz, self.step)
        is_plain = isinstance(feature, AveragedFeature) and bank.fir is None and bank.mixing is None
        if self.is_exact or not is_plain:
            recorded = replace(bank, spatial=self.montage @ bank.spatial)
            chunks = (recorded.apply(self.signal[rows].mT) for rows in self._chunks(self.rows))
            return np.concatenate([_describe(feature, signals, ends, size) for signals in chunks])
        ends, size = ends // self.stride, max(1, size // self.stride)
        first = max(0, ends[0] - size)
        low, high = self.rows.min(), self.rows.max() + 1  # a slice, since copying trials costs more than this
        signals = [
            (spatial.T @ self._filtered(sos)[low:high, :, first:])[self.rows - low]
            for spatial, sos in zip(bank.spatial.astype(np.float32), bank.sos, strict=True)
        ]
        return _describe(feature, np.stack(signals, axis=1, dtype=float).mT, ends - first, size)

    def _filtered(self, sos: Floats) -> Floats:
        def compute() -> Floats:
            used = np.flatnonzero(self.montage.any(axis=1))
            parts = []
            for rows in self._chunks(np.arange(len(self.signal))):
                signal = self.montage[used].T @ self.signal[rows[:, None], used].astype(float)
                parts.append(sosfilt(sos, signal - signal[..., :1])[..., :: self.stride].astype(np.float32))
            return np.concatenate(parts)

        return self.remember(sos.tobytes(), compute)

    def _chunks(self, rows: Integers) -> list[Integers]:
        return np.array_split(rows, min(len(rows), 1 + len(rows) * self.signal[0].size // _CHUNK))


def _describe(feature: Feature, signals: Floats, ends: Integers, size: int) -> Floats:
    return np.stack([feature.describe(signals[..., max(0, end - size) : end, :]) for end in ends], axis=1)
