"""Endless random signals of a given spectrum, whose size does not depend on the sampling rate."""

import numpy as np
from scipy.signal import butter, sosfilt, sosfreqz, zpk2sos

from bbci_online.eeg.arrays import Floats


class Noise:
    """White noise through a filter."""

    def __init__(self, sos: Floats, signals: int, random: np.random.Generator) -> None:
        self._sos, self._random = sos, random
        self._state = np.zeros((len(sos), signals, 2))

    def read(self, count: int) -> Floats:
        """The next (count, signals)."""
        white = self._random.standard_normal((self._state.shape[1], count))
        shaped, self._state = sosfilt(self._sos, white, zi=self._state)
        return np.asarray(shaped.T)


def pink(rate_hz: float) -> Floats:
    """A filter to a power of 1/f per Hz above 0.3 Hz: poles and zeros take turns, evenly in log frequency."""
    poles_hz = 0.3 * 5.0 ** np.arange(6)
    poles, zeros = (np.exp(-2 * np.pi * hz / rate_hz) for hz in (poles_hz, poles_hz * 5**0.5))
    sos = zpk2sos(zeros, poles, 1)
    at_10_hz = abs(sosfreqz(sos, [10.0], fs=rate_hz)[1][0])
    return _scaled(sos, np.sqrt(rate_hz / 2 / 10) / at_10_hz)


def rhythm(peak_hz: float, width_hz: float, rate_hz: float) -> Floats:
    """A filter to a waxing and waning oscillation of variance 1."""
    sos = butter(2, (peak_hz - width_hz / 2, peak_hz + width_hz / 2), "bandpass", fs=rate_hz, output="sos")
    return _of_unit_variance(sos, width_hz, rate_hz)


def wander(below_hz: float, rate_hz: float) -> Floats:
    """A filter to a smooth, slow course of variance 1."""
    return _of_unit_variance(butter(2, below_hz, fs=rate_hz, output="sos"), below_hz, rate_hz)


def _of_unit_variance(sos: Floats, width_hz: float, rate_hz: float) -> Floats:
    noise_width_hz = width_hz * np.pi / 8**0.5  # of a Butterworth filter of order 2
    return _scaled(sos, np.sqrt(rate_hz / 2 / noise_width_hz))


def _scaled(sos: Floats, gain: float) -> Floats:
    sos[0, :3] *= gain
    return sos
