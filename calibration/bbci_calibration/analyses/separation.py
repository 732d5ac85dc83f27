"""Independent components, and their regularization towards the evoked response (Lemm 2007, chapter 5)."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from pyriemann.geometry.ajd import rjd
from sklearn.decomposition import FastICA
from sklearn.exceptions import ConvergenceWarning

from bbci_calibration.analyses.components import Components, as_samples, channel_covariance, principal_axes
from bbci_online.eeg.arrays import Floats

MAX_COMPONENTS = 15  # the principal subspace that is separated
LAGS_MS = 100.0  # a period of the alpha rhythm
STRENGTHS = (0.0, 0.3, 0.5, 0.7, 0.8, 0.85, 0.9, 0.95, 0.99)


@dataclass(frozen=True, slots=True, eq=False)
class ErpIca:
    """The component with the clearest evoked response, at each strength of regularization."""

    strengths: tuple[float, ...]
    components: Components  # one for each strength
    snr: Floats

    @property
    def best(self) -> int:
        """The index of the highest signal-to-noise ratio."""
        return int(self.snr.argmax())


def erp_ica(
    data: Floats,
    strengths: Sequence[float] = STRENGTHS,
    *,
    rate_hz: float | None = None,
    lags_ms: float = LAGS_MS,
) -> ErpIca:
    """Run TDSEP on trials that are moved towards their average by each strength (eq. 5.9).

    Parameters
    ----------
    data : (trials, channels, samples)
        Filtered trials, in any unit.
    strengths
        From 0, which is plain ICA, to under 1.
    rate_hz
        Samples a second. Without it, the delays are successive samples.
    lags_ms
        The longest delay in milliseconds, given `rate_hz`.

    Returns
    -------
    ErpIca
        For each of `strengths` one of `components` and its `snr`, and the index of the `best`.
    """
    average = data.mean(axis=0)
    chosen = []
    for strength in strengths:
        found = tdsep((1 - strength) * data + strength * average, rate_hz=rate_hz, lags_ms=lags_ms)
        chosen.append(found.pick([int(erp_snr(found.sources(data)).argmax())]))
    components = Components.joined(chosen)
    return ErpIca(tuple(strengths), components, erp_snr(components.sources(data)))


def erp_snr(sources: Floats) -> Floats:
    """The variance of each signal's average over that of the single trials' residuals (eq. 5.7).

    Parameters
    ----------
    sources : (trials, signals, samples)
        Channels or components.

    Returns
    -------
    (signals,)
        A ratio of powers.
    """
    average = sources.mean(axis=0)
    noise = (sources - average).var(axis=-1).mean(axis=0)
    snr: Floats = average.var(axis=-1) / np.where(noise > 0, noise, np.inf)
    return snr


def tdsep(
    data: Floats,
    lags: int = 20,
    components: int = MAX_COMPONENTS,
    *,
    rate_hz: float | None = None,
    lags_ms: float = LAGS_MS,
) -> Components:
    """Sources that are uncorrelated at several delays, strongest first.

    Parameters
    ----------
    data : (trials, channels, samples)
        Filtered trials, in any unit.
    lags
        How many delays, evenly spaced.
    components
        How many of the strongest principal components are separated.
    rate_hz
        Samples a second. Without it, the delays are successive samples.
    lags_ms
        The longest delay in milliseconds, given `rate_hz`.
    """
    covariance = channel_covariance(data)
    white = principal_axes(covariance)[:components]
    signals = white @ (data - data.mean(axis=(0, 2), keepdims=True))
    longest = min(max(1, round(lags_ms * rate_hz / 1000)) if rate_hz else lags, data.shape[2] - 1)
    delays = np.unique(np.ceil(np.arange(1, lags + 1) * longest / lags).astype(int))
    delayed = np.array([(signals[..., lag:] @ signals[..., :-lag].mT).mean(axis=0) for lag in delays])
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Convergence not reached")  # sources of one spectrum turn forever
        rotation, _ = rjd(delayed + delayed.mT, eps=1e-3, n_iter_max=30)
    return _strongest_first(rotation.T @ white, covariance)


def fast_ica(data: Floats, components: int = MAX_COMPONENTS, seed: int = 0) -> Components:
    """Sources that are as far from Gaussian as can be, strongest first, by scikit-learn's FastICA.

    Parameters
    ----------
    data : (trials, channels, samples)
        Filtered trials, in any unit.
    components
        How many of the strongest principal components are separated.
    seed
        Of the starting point.
    """
    covariance = channel_covariance(data)
    white = principal_axes(covariance)[:components]
    samples = as_samples(data) @ white.T
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # Gaussian sources have no best rotation
        rotation = FastICA(whiten=False, random_state=seed).fit(samples - samples.mean(axis=0)).components_
    return _strongest_first(rotation @ white, covariance)


def _strongest_first(filters: Floats, covariance: Floats) -> Components:
    found = Components.of(filters, covariance).upright()
    return found.pick(np.argsort(-np.linalg.norm(found.patterns, axis=1)).tolist())
