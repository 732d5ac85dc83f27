"""Spectra, and event-related desynchronization after Lemm 2007, chapter 3.

ERD is a relative change of power: −0.3 is a loss of 30 %.
"""

import numpy as np
from scipy.signal import lfilter, welch

from bbci_calibration.validation.scores import Flags
from bbci_online.eeg.arrays import Floats

_TINY = 1e-20  # keeps the power of a flat channel above zero
_TRIALS_AT_ONCE = 32


def spectra(
    data: Floats, rate_hz: float, band_hz: tuple[float, float] = (1.0, 40.0)
) -> tuple[Floats, Floats]:
    """Each trial's spectrum, by Welch's method.

    Parameters
    ----------
    data : (trials, channels, samples)
        In microvolts.
    rate_hz
        Samples a second.
    band_hz
        The lowest and highest frequency, in Hz.

    Returns
    -------
    frequencies_hz : (frequencies,)
        1 Hz apart.
    density : (trials, channels, frequencies)
        In dB of 1 µV²/Hz.
    """
    second = round(rate_hz)
    frequencies_hz = np.fft.rfftfreq(second, 1 / rate_hz)
    inside = (band_hz[0] <= frequencies_hz.round()) & (frequencies_hz.round() <= band_hz[1])
    density = [
        welch(part, rate_hz, nperseg=min(second, data.shape[-1]), nfft=second)[1][..., inside]
        for part in np.array_split(data, -(-len(data) // _TRIALS_AT_ONCE))
    ]
    return frequencies_hz[inside], 10 * np.log10(np.concatenate(density) + _TINY)


def band_power(data: Floats, rate_hz: float, window_ms: float = 400.0) -> Floats:
    """The mean square of band-passed signals under a Hann window that ends with each sample.

    Parameters
    ----------
    data : (trials, channels, samples)
        Band-passed, in microvolts.
    rate_hz
        Samples a second.
    window_ms
        The window's length in milliseconds.

    Returns
    -------
    (trials, channels, samples)
        In µV².
    """
    window = np.hanning(2 + max(1, round(window_ms * rate_hz / 1000)))[1:-1]
    sums: Floats = lfilter(window, 1.0, np.square(data))
    weights: Floats = lfilter(window, 1.0, np.ones(data.shape[-1]))
    return sums / weights + _TINY


def conventional_erd(power: Floats, baseline: Flags) -> Floats:
    """Mean power against that of a baseline (eq. 3.7).

    Parameters
    ----------
    power : (trials, ..., samples)
        As `band_power` gives it.
    baseline : (samples,)
        True for the samples to compare with.

    Returns
    -------
    (..., samples)
        The relative change: −0.3 is a loss of 30 %.
    """
    return _against_baseline(power.mean(axis=0), baseline)


def generalized_erd(power: Floats, rest_power: Floats) -> Floats:
    """Mean power against that of trials without an event, sample by sample (eq. 3.19).

    Parameters
    ----------
    power, rest_power : (trials, ..., samples)
        Of trials with the event and without, as `band_power` gives it.

    Returns
    -------
    (..., samples)
        The relative change: −0.3 is a loss of 30 %.
    """
    erd: Floats = power.mean(axis=0) / rest_power.mean(axis=0) - 1
    return erd


def conditional_erd(
    power: Floats,
    states: Floats,
    at: Floats,
    reference: Flags | tuple[Floats, Floats],
    bandwidth: float | None = None,
) -> Floats:
    """ERD as a function of each trial's state.

    Parameters
    ----------
    power : (trials, samples)
        Of one channel, as `band_power` gives it.
    states : (trials,)
        Any number for each trial, such as the power before the event.
    at : (points,)
        The states at which to estimate.
    reference : (samples,), or (power, states)
        Baseline samples give the conventional estimator (eq. 3.15), which takes any dependence of the ongoing
        rhythm on the state for ERD. Trials without an event give the generalized one (eq. 3.28).
    bandwidth
        Of the Gaussian kernel, in the unit of the states. By default Silverman's.

    Returns
    -------
    (points, samples)
        The relative change: −0.3 is a loss of 30 %.
    """
    bandwidth = bandwidth or _rule_of_thumb(states)
    expected = nadaraya_watson(states, power, at, bandwidth)
    if isinstance(reference, tuple):
        rest_power, rest_states = reference
        return expected / nadaraya_watson(rest_states, rest_power, at, bandwidth) - 1
    return _against_baseline(expected, reference)


def nadaraya_watson(states: Floats, values: Floats, at: Floats, bandwidth: float) -> Floats:
    """The expected value given each state in `at`: a mean under a Gaussian kernel (eq. 2.32)."""
    exponents = -0.5 * np.square((at[:, None] - states) / bandwidth)
    weights = np.exp(
        exponents - exponents.max(axis=1, keepdims=True)
    )  # far from all states, take the nearest
    return np.tensordot(weights / weights.sum(axis=1, keepdims=True), values, 1)


def _rule_of_thumb(states: Floats) -> float:
    """Silverman's bandwidth."""
    return 1.06 * float(states.std()) * float(len(states) ** -0.2) or 1.0


def _against_baseline(power: Floats, baseline: Flags) -> Floats:
    erd: Floats = power / power[..., baseline].mean(axis=-1, keepdims=True) - 1
    return erd
