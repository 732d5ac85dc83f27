"""Trials around markers, filtered as the live loop would."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.signal import butter

from bbci_calibration.analyses.drawing import Span, label
from bbci_calibration.data.classes import Classes
from bbci_calibration.data.epochs import ORDER, Band, band_pass
from bbci_calibration.data.events import MIN_TRIALS, LeftOut
from bbci_calibration.data.signals import Signals
from bbci_calibration.validation.scores import Flags
from bbci_online.eeg.arrays import Floats, Integers
from bbci_online.errors import BbciError

KEPT_RATE_HZ = 200.0  # after filtering, signals are thinned to no less than this
_SLOW_HZ = 2.0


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
        if not len(samples):
            raise BbciError(f"No sample lies between {span_s[0]:g} and {span_s[1]:g} s. Widen that stretch.")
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
        """The positive trials of each comparison: second class against first, or each against the others."""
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
    signals: Signals, classes: Classes, span_s: Span, band_hz: Band
) -> tuple[Responses, tuple[LeftOut, ...]]:
    """The trials that lie in unbroken signal, and the others."""
    start, stop = (round(time_s * signals.rate_hz) for time_s in span_s)
    events = signals.events(classes, start, stop)
    counts = np.bincount(events.labels, minlength=len(classes))
    if counts.min() < MIN_TRIALS:
        raise BbciError(
            f"The class {list(classes)[counts.argmin()]!r} has fewer than {MIN_TRIALS} trials with unbroken "
            f"signal from {span_s[0]:g} to {span_s[1]:g} s. Shorten --span, or add recordings."
        )
    stride = max(1, int(signals.rate_hz / max(KEPT_RATE_HZ, 4 * band_hz[1])))
    sections = filter_sections(band_hz, signals.rate_hz)
    data = signals.windows(sections, events.at.shifted(stop), stop - start, lambda each: each[::stride].T)
    responses = Responses(
        data,
        events.labels,
        tuple(classes),
        signals.channels,
        signals.rate_hz / stride,
        start / signals.rate_hz,
    )
    return responses, events.left_out


def outliers(data: Floats) -> Flags:
    """Trials in which a fifth of the channels have far more variance than usual."""
    variances = data.var(axis=2)
    low, high = np.percentile(variances, (10, 90), axis=0)
    flags: Flags = (variances > high + 3 * (high - low)).mean(axis=1) > 0.2
    return flags
