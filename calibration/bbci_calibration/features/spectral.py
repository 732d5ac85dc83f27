"""Feature extractors that learn a temporal filter together with the spatial ones."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import toeplitz
from scipy.optimize import minimize
from scipy.signal import firwin2, get_window, minimum_phase

from bbci_calibration.data.epochs import Band, Epochs, band_pass
from bbci_calibration.features.csp import ridge
from bbci_calibration.features.extractor import FeatureExtractor, band_power, by_class
from bbci_calibration.features.spatial import both_ends, diagonalize, favouring
from bbci_online.decoding.features import BandPower, Feature
from bbci_online.decoding.matrices import shrunk
from bbci_online.eeg.arrays import Floats
from bbci_online.errors import BbciError

WIDE_BAND = (7.0, 30.0)
_RIDGE = 0.01


@dataclass(repr=False, eq=False)
class Cssp(FeatureExtractor):
    """CSP on the channels and a delayed copy of them, which gives each a filter of two taps (Lemm 2007).

    Lemm chooses a delay of up to 150 ms by cross-validation. Here it is up to 100 ms, and the one with the
    widest spread of eigenvalues on the training trials. The covariances are also shrunk.
    """

    band: Band = WIDE_BAND
    per_class: int = 3
    longest_ms: float = 100.0  # of the delays that are tried

    def fit(self, epochs: Epochs) -> Feature:
        sos = band_pass(self.band, epochs.rate_hz)
        lagged = _lagged_covariances(epochs, sos, self.longest_ms)
        # Every delay has as many free numbers, so their fits can be compared on the training trials.
        fits = {delay: self._fit(lagged[:, 0], lagged[:, delay]) for delay in range(1, lagged.shape[1])}
        delay = max(fits, key=lambda each: fits[each][0])
        taps = np.eye(delay + 1)[[0, delay]]
        feature = _with_taps(band_power(epochs, np.split(fits[delay][1], 2), [sos] * 2), taps, epochs)
        return replace(feature, filters=replace(feature.filters, mixing=np.ones((1, 2))))

    def _fit(self, now: Floats, delayed: Floats) -> tuple[float, Floats]:
        first, second = shrunk(np.block([[now, delayed], [delayed.mT, now]]), _RIDGE)
        ratios, filters = diagonalize(second, first + second)
        return float(ratios[-1] - ratios[0]), both_ends(filters, 2 * self.per_class)


@dataclass(repr=False, eq=False)
class Csssp(FeatureExtractor):
    """For each class one sparse FIR filter for all channels, with CSP after it (Dornhege 2006, 8.2).

    Dornhege chooses C by cross-validation, takes the best of several local maxima, and keeps three filters
    a class. Here C is fixed, one search starts from plain CSP, two are kept, and covariances are shrunk.
    """

    band: Band = WIDE_BAND
    per_class: int = 2
    length_ms: float = 160.0
    sparsity: float = 0.2  # the C of equation 8.4

    def fit(self, epochs: Epochs) -> Feature:
        sos = band_pass(self.band, epochs.rate_hz)
        lagged = _lagged_covariances(epochs, sos, self.length_ms)
        lagged = shrunk((lagged + lagged.mT) / 2, _RIDGE)
        total = lagged.sum(axis=0)
        taps = [self._taps(own, total) for own in lagged]
        filters = [
            diagonalize(_after(each, own), _after(each, total))[1][:, -self.per_class :]
            for each, own in zip(taps, lagged, strict=True)
        ]
        return _with_taps(band_power(epochs, filters, [sos] * 2), np.array(taps), epochs)

    def _taps(self, own: Floats, total: Floats) -> Floats:
        """The later taps are split into positive and negative parts, which makes their 1-norm smooth."""
        later, price = len(own) - 1, self.sparsity / len(own)

        def joined(parts: Floats) -> Floats:
            return np.concatenate(([1.0], parts[:later] - parts[later:]))

        def loss(parts: Floats) -> tuple[float, Floats]:
            taps = joined(parts)
            ratios, filters = diagonalize(_after(taps, own), _after(taps, total))
            best = filters[:, -1]
            slope = 2 * (toeplitz((own - ratios[-1] * total) @ best @ best) @ taps)[1:]
            return price * parts.sum() - ratios[-1], price + np.concatenate((-slope, slope))

        bounds = [(0, None)] * 2 * later
        return joined(minimize(loss, np.zeros(2 * later), jac=True, bounds=bounds, options={"maxiter": 40}).x)


@dataclass(repr=False, eq=False)
class SpecCsp(FeatureExtractor):
    """CSP and a weighting of the spectrum in turns, for each class (Tomioka et al. 2006)."""

    band: Band = WIDE_BAND
    per_class: int = 2
    rounds: int = 5

    def fit(self, epochs: Epochs) -> Feature:
        sos = band_pass(self.band, epochs.rate_hz)
        rate_hz = epochs.rate_hz / epochs.stride
        frequencies_hz, spectra = _segment_spectra(epochs.filtered(sos), rate_hz, self.band)
        cross = np.stack([_cross_spectra(spectra[epochs.labels == label]) for label in (0, 1)])
        filters, taps = [], []
        for label in (0, 1):
            weights: Floats = np.ones(len(frequencies_hz))
            for _ in range(self.rounds):
                best = self._filters(cross, weights, label)
                power = np.mean(np.abs(spectra @ best[:, -1]) ** 2, axis=2)  # (trials, frequencies)
                weights = _spectral_weights(power, epochs, label)
            filters.append(self._filters(cross, weights, label))
            taps.append(_fir(frequencies_hz, weights, rate_hz))
        return _with_taps(band_power(epochs, filters, [sos] * 2), np.array(taps), epochs)

    def _filters(self, cross: Floats, weights: Floats, label: int) -> Floats:
        weighted = np.tensordot(weights, cross, (0, 1))
        total = weighted.sum(axis=0)
        return favouring(weighted[label], total, self.per_class, ridge(total, _RIDGE))


def _lagged_covariances(epochs: Epochs, sos: Floats, longest_ms: float) -> Floats:
    """Each class's mean of x(t) x(t − lag)ᵀ, as (classes, lags, channels, channels)."""
    lags = max(2, round(longest_ms / 1000 * epochs.rate_hz / epochs.stride))
    means = []
    for label in (0, 1):
        signal = epochs[epochs.labels == label].filtered(sos).astype(float)
        # With zeros between the trials, the covariance after any FIR filter stays positive.
        joined = np.concatenate(np.pad(signal, ((0, 0), (0, 0), (0, lags))), axis=1)
        total = joined.shape[1]
        means.append([joined[:, lag:] @ joined[:, : total - lag].T / total for lag in range(lags)])
    return np.array(means)


def _after(taps: Floats, lagged: Floats) -> Floats:
    """The covariance after a FIR filter."""
    weights = np.correlate(taps, taps, "full")[len(taps) - 1 :]
    weights[1:] *= 2
    return np.tensordot(weights, lagged, 1)


def _with_taps(feature: BandPower, taps: Floats, epochs: Epochs) -> BandPower:
    """Add FIR filters that were designed for the thinned signal. The band-pass removes their images."""
    spread = np.zeros((len(taps), (taps.shape[1] - 1) * epochs.stride + 1))
    spread[:, :: epochs.stride] = taps
    return replace(feature, filters=replace(feature.filters, fir=spread))


def _segment_spectra(signal: Floats, rate_hz: float, band: Band) -> tuple[Floats, Floats]:
    """Frequencies, and the FFT of half-second segments as (trials, frequencies, segments, channels)."""
    length = min(signal.shape[-1], round(rate_hz / 2))
    segments = np.lib.stride_tricks.sliding_window_view(signal, length, axis=-1)[..., :: length // 2 or 1, :]
    frequencies_hz = np.arange(np.ceil(band[0]), min(band[1], 0.45 * rate_hz))
    if not len(frequencies_hz):
        raise BbciError(f"spec-csp weights frequencies below {0.45 * rate_hz:g} Hz. Lower --band.")
    waves = np.exp(-2j * np.pi * np.outer(np.arange(length) / rate_hz, frequencies_hz))
    tapered = get_window("hann", length)[:, None] * waves
    return frequencies_hz, (segments @ tapered.real + 1j * (segments @ tapered.imag)).transpose(0, 3, 2, 1)


def _cross_spectra(spectra: Floats) -> Floats:
    joined = np.concatenate(spectra, axis=1)
    cross: Floats = (joined.mT @ joined.conj()).real / joined.shape[1]
    return cross


def _spectral_weights(power: Floats, epochs: Epochs, label: int) -> Floats:
    """The class's surplus of power over its variance, times the mean spectrum as a prior."""
    means = by_class(power, epochs)
    variance = by_class((power - means[epochs.labels]) ** 2, epochs).sum(axis=0)
    weights: Floats = np.maximum(means[label] - means[1 - label], 0) / variance * means.mean(axis=0)
    return weights / weights.max() if weights.any() else np.ones(len(weights))


def _fir(frequencies_hz: Floats, weights: Floats, rate_hz: float) -> Floats:
    """The filter with the least delay whose squared gain is `weights`."""
    gains = np.pad(weights, 1, mode="edge") + 1e-3
    linear = firwin2(2 * round(0.3 * rate_hz) + 1, [0, *frequencies_hz, rate_hz / 2], gains, fs=rate_hz)
    taps: Floats = minimum_phase(linear, n_fft=4096)
    return taps
