"""Trials around markers, filtered as the live loop would."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np
from scipy.signal import butter

from bbci_calibration.analyses.drawing import Span, label
from bbci_calibration.analyses.scores import Flags
from bbci_calibration.methods.epochs import ORDER, Band, band_pass
from bbci_calibration.training.classes import Classes, class_of
from bbci_online.decoding.filters import causal_filter
from bbci_online.eeg.arrays import Floats, Integers
from bbci_online.eeg.channels import find_channels
from bbci_online.eeg.recording import Recording
from bbci_online.errors import BbciError

KEPT_RATE_HZ = 200.0  # after filtering, signals are thinned to no less than this
_SLOW_HZ = 2.0
_GROUP = 8  # channels filtered at once


@dataclass(frozen=True, slots=True, eq=False)
class Responses:
    """Trials of equal length, in the order of time."""

    data: Floats  # (trials, channels, samples) in microvolts
    labels: Integers  # indices into `classes`
    classes: tuple[str, ...]
    channels: tuple[str, ...]
    rate_hz: float
    start_s: float  # from the marker to the first sample

    @property
    def times_s(self) -> Floats:
        return self.start_s + np.arange(self.data.shape[2]) / self.rate_hz

    def during(self, span_s: Span) -> Flags:
        """The samples from the start of a span up to its end."""
        times_s = self.times_s + 0.5 / self.rate_hz
        return (span_s[0] <= times_s) & (times_s < span_s[1])

    def within(self, span_s: Span) -> Self:
        samples = np.flatnonzero(self.during(span_s))
        cropped = self.data[..., samples[0] : samples[-1] + 1]
        return replace(self, data=cropped, start_s=float(self.times_s[samples[0]]))

    def pick(self, trials: Flags) -> Self:
        return replace(self, data=self.data[trials], labels=self.labels[trials])

    def less_baseline(self, span_s: Span) -> Self:
        return replace(self, data=self.data - self.within(span_s).data.mean(axis=2, keepdims=True))

    def by_class(self, values: Floats) -> Iterator[tuple[str, Floats]]:
        """Each class with its trials' rows of `values`."""
        return ((name, values[self.labels == index]) for index, name in enumerate(self.classes))

    def contrasts(self) -> dict[str, Flags]:
        """The positive trials of each comparison: the second class with the first, or each with the others."""
        names = [label(name) for name in self.classes]
        if len(names) < 3:
            return {f"{later} − {names[0]}": self.labels == 1 for later in names[1:]}
        return {f"{name} − others": self.labels == index for index, name in enumerate(names)}


def filter_sections(band_hz: Band, rate_hz: float) -> Floats:
    """The decoders' band-pass; for slow signals with a gentle lower edge, as a steep one distorts them."""
    sections = band_pass(band_hz, rate_hz)
    if band_hz[0] >= _SLOW_HZ:
        return sections
    lower = butter(2, band_hz[0], "highpass", fs=rate_hz, output="sos")
    return np.vstack((lower, butter(ORDER, min(band_hz[1], 0.45 * rate_hz), fs=rate_hz, output="sos")))


def cut_responses(
    recordings: Sequence[Recording], classes: Classes, channels: tuple[str, ...], span_s: Span, band_hz: Band
) -> tuple[Responses, int]:
    """The trials that lie in unbroken signal, and how many others there were."""
    rate_hz = recordings[0].rate_hz
    stride = max(1, int(rate_hz / max(KEPT_RATE_HZ, 4 * band_hz[1])))
    offsets = np.arange(round(span_s[0] * rate_hz), round(span_s[1] * rate_hz), stride)
    sections = filter_sections(band_hz, rate_hz)
    parts, labels, marked = [], [], 0
    for recording in recordings:
        columns = find_channels(channels, recording.channels, recording.name)
        known = {name: class_of(name, classes) for name in {marker.label for marker in recording.markers}}
        events = [
            (at, known[name]) for at, name in dict.fromkeys(recording.markers) if known[name] is not None
        ]
        marked += len(events)
        for start, stop in _unbroken(recording, columns):
            if inside := [each for each in events if start <= each[0] + offsets[0] < stop - np.ptp(offsets)]:
                samples = np.array([at - start for at, _ in inside])[:, None] + offsets
                parts.append(_filtered(recording.signal[start:stop], columns, sections, samples))
                labels += [index for _, index in inside]
    counts = Counter(labels)
    if scarce := [name for index, name in enumerate(classes) if counts[index] < 4]:
        raise BbciError(
            f"The class {scarce[0]!r} has fewer than 4 trials with unbroken signal from {span_s[0]:g} to "
            f"{span_s[1]:g} s. Shorten --span, or add recordings."
        )
    responses = Responses(
        np.concatenate(parts),
        np.array(labels),
        tuple(classes),
        channels,
        rate_hz / stride,
        offsets[0] / rate_hz,
    )
    return responses, marked - len(labels)


def outliers(data: Floats) -> Flags:
    """Trials in which a fifth of the channels have far more variance than usual."""
    variances = data.var(axis=2)
    low, high = np.percentile(variances, (10, 90), axis=0)
    flags: Flags = (variances > high + 3 * (high - low)).mean(axis=1) > 0.2
    return flags


def _unbroken(recording: Recording, columns: list[int]) -> list[tuple[int, int]]:
    """The stretches between breaks and samples that are not numbers."""
    usable = (np.abs(recording.signal) < 1e15)[:, columns].all(axis=1)
    edges = sorted({0, len(usable), *recording.breaks, *(np.flatnonzero(np.diff(usable)) + 1).tolist()})
    return [(start, stop) for start, stop in pairwise(edges) if stop <= len(usable) and usable[start]]


def _filtered(signal: Floats, columns: list[int], sections: Floats, samples: Integers) -> Floats:
    groups = (columns[first : first + _GROUP] for first in range(0, len(columns), _GROUP))
    trials = [causal_filter(sections, signal[:, group])[samples].astype(np.float32).mT for group in groups]
    return np.concatenate(trials, axis=1)
