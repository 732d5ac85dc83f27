"""Causal resampling, for a signal of another rate than a model's."""

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import numpy as np

from bbci_online.decoding.filters import FilterBank
from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.markers import Marker
from bbci_online.eeg.recording import Recording

RATE_TOLERANCE = 0.01  # a filter designed for one rate serves another this near
MAX_DELAY_S = 0.05
PASSED_SHARE = 0.4  # of the lower rate: frequencies up to this come through
LEAST_RESAMPLED_HZ = 40.0  # below this, the delay that is allowed holds too few samples
_HALF_LENGTH = 8  # samples of the lower rate
_KAISER_BETA = 5.0  # 54 dB down in the stop band
_MOST_PHASES = 4096
_MOST_PRODUCTS = 2**20  # at once


def are_alike(rate_hz: float, other_hz: float) -> bool:
    """Whether two rates are so near that a signal of one is taken as it is for the other."""
    return abs(rate_hz / other_hz - 1) <= RATE_TOLERANCE


class Resampler:
    """A windowed sinc in polyphase form. Any split of the input into chunks gives the same bits.

    Parameters
    ----------
    from_hz, to_hz
        The rates of the input and the output.

    Attributes
    ----------
    delay
        The output samples by which the signal comes later.
    """

    def __init__(self, from_hz: float, to_hz: float) -> None:
        slower_hz, faster_hz = sorted((from_hz, to_hz))
        ratio = Fraction(faster_hz / slower_hz).limit_denominator(_MOST_PHASES)
        self._up, self._down = (ratio if to_hz > from_hz else 1 / ratio).as_integer_ratio()
        self.delay = max(1, int(min(_HALF_LENGTH / slower_hz, MAX_DELAY_S) * to_hz + 1e-9))
        self.delay_s = self.delay / to_hz
        half = self.delay * self._down / self._up  # in input samples
        # Output k falls at input k × down / up, and is made of the samples up to there.
        ages = np.arange(self._up)[:, None] / self._up + np.arange(int(2 * half) + 1)
        edge = np.clip(1 - (ages / half - 1) ** 2, 0, None)
        taps = np.sinc((ages - half) * slower_hz / from_hz) * np.i0(_KAISER_BETA * np.sqrt(edge)) * (edge > 0)
        taps[:, 0] += ~taps.any(axis=1)
        self._taps = taps / taps.sum(axis=1, keepdims=True)  # (phases, ages)
        self._recent: Floats | None = None
        self.taken = self.given = 0  # samples

    def output_of(self, sample: int) -> int:
        """The output sample that shows what input `sample` did."""
        return round(sample * self._up / self._down) + self.delay

    def needed_for(self, outputs: int) -> int:
        """How many input samples must have come for this many output samples."""
        return (outputs - 1) * self._down // self._up + 1

    def restart(self) -> None:
        """The next sample does not follow on. The filter starts as if it had always been there."""
        self._recent = None

    def push(self, samples: Floats) -> Floats:
        """Take the next (samples, channels), and give all the output that they complete."""
        if not len(samples):
            return np.empty(samples.shape)
        length = self._taps.shape[1]
        recent = np.repeat(samples[:1], length, axis=0) if self._recent is None else self._recent
        joined, first = np.concatenate((recent, samples), dtype=float), self.taken - length
        self._recent, self.taken = joined[-length:].copy(), self.taken + len(samples)
        start, self.given = self.given, -(-self.taken * self._up // self._down)
        newest, phases = np.divmod(np.arange(start, self.given) * self._down, self._up)
        result: Floats = joined[newest - first]
        at_once = max(1, _MOST_PRODUCTS // (length * samples.shape[1]))
        with np.errstate(all="ignore"):
            for row in range(0, len(result), at_once):
                rows = slice(row, row + at_once)
                windows = joined[newest[rows, None] - first - np.arange(length)]
                windows -= result[rows, None]  # so that a flat channel stays exactly flat
                windows *= self._taps[phases[rows], :, None]
                result[rows] += windows.sum(axis=1)
        return result


def resampled(recording: Recording, rate_hz: float) -> Recording:
    """A recording as the live loop would hand it to a model of `rate_hz`, with markers at their signal."""
    if are_alike(recording.rate_hz, rate_hz):
        return recording
    resampler = Resampler(recording.rate_hz, rate_hz)
    parts, starts = [], []
    for start, stop in pairwise((0, *recording.breaks, len(recording.signal))):
        resampler.restart()
        starts.append(resampler.given)
        for first in range(start, stop, 2**14):
            parts.append(
                resampler.push(recording.signal[first : min(first + 2**14, stop)]).astype(np.float32)
            )
    place, delay = resampler.output_of, resampler.delay
    return replace(
        recording,
        signal=np.concatenate(parts),
        rate_hz=rate_hz,
        markers=tuple(Marker(place(at), label) for at, label in recording.markers),
        breaks=tuple(dict.fromkeys(starts[1:])),
        bad_spans=tuple((place(first) - delay, place(end) + delay) for first, end in recording.bad_spans),
    )


def highest_hz(bank: FilterBank, rate_hz: float) -> float:
    """The upper edge of the highest band of a bank at `rate_hz`, in Hz. Bands that have none do not count."""
    frequencies = np.geomspace(rate_hz / 1e5, rate_hz / 2, 4000)
    powers = np.exp(-2j * np.pi * frequencies / rate_hz) ** np.arange(3)[:, None]
    gains = np.abs(np.prod(bank.sos[..., :3] @ powers / (bank.sos[..., 3:] @ powers), axis=1))
    edges = (frequencies[gain >= gain.max() / np.sqrt(2)][-1] for gain in gains)
    return float(max((edge for edge in edges if edge < 0.499 * rate_hz), default=0.0))
