"""Feature extractors that read one window at an event.

Each first sums a window up without labels, so that the folds of a validation share that work. It then
learns from the summaries a feature that the engine computes from the window itself.
"""

from dataclasses import replace
from typing import ClassVar

import numpy as np
from scipy.signal import butter

from bbci_calibration.data.epochs import Band, band_pass
from bbci_calibration.data.signals import ALL_PASS
from bbci_calibration.features.spatial import RANK_TOLERANCE, csp, diagonalize, whitener
from bbci_calibration.features.weights import jumping_means, lrp_weights
from bbci_online.decoding.features import TINY, BandPower, ErpCovariance, Feature, Potentials
from bbci_online.decoding.filters import FilterBank
from bbci_online.decoding.matrices import shrunk
from bbci_online.eeg.arrays import Floats, Integers
from bbci_online.errors import BbciError

BASELINE_FROM_MS = 1000.0  # the mean of a shorter window is itself mostly readiness potential
OFFSET_HZ = 0.2  # the high-pass that takes the place of that baseline
RHYTHM_BAND_HZ, RHYTHM_WINDOW_MS = (7.0, 30.0), 400.0
ERP_BAND_HZ, ERP_ORDER = (1.0, 24.0), 4
INTERVAL_MS, MOST_INTERVALS = 20.0, 50
MOST_SIGNALS = 8  # for interval means; all channels of a large cap would give more features than targets
XDAWN_FILTERS = 2  # a class
SHRINKAGE = 0.01  # of the covariance behind xDAWN filters
RIDGE = 1e-3


class EventExtractor:
    """Learns a feature of the window at an event, such as a flash. Subclasses write `fit`.

    Parameters
    ----------
    rate_hz
        Samples a second.
    samples
        The length of the window.
    band
        The edges in Hz that the user chose. By default 1 to 24 Hz.

    Attributes
    ----------
    reads
        `erp` for the window after a stimulus or a choice, `selfpaced` for that before a key press.
    sos : (sections, 6)
        The filter that the signal passes before the window is cut.
    window_ms
        The length of the window.
    """

    reads: ClassVar[str] = "erp"
    takes_band: ClassVar[bool] = True

    def __init__(self, rate_hz: float, samples: int, band: Band | None = None) -> None:
        self.rate_hz, self.samples, self.window_ms = rate_hz, samples, 1000 * samples / rate_hz
        self.sos = band_pass(band or ERP_BAND_HZ, rate_hz, ERP_ORDER)

    def fit(self, summaries: Floats, labels: Integers) -> Feature:
        """Learn the feature that runs live. Its filters come from `filters`.

        Parameters
        ----------
        summaries : (trials, samples, channels)
            The filtered windows of a training fold in microvolts, unless `summarize` reduces them.
        labels : (trials,)
            0 or 1.
        """
        raise NotImplementedError

    def filters(self, spatial: Floats) -> FilterBank:
        """The filters of a feature: spatial ones, and then `sos`.

        Parameters
        ----------
        spatial : (channels, signals)
            The weight of each channel in each signal.
        """
        return FilterBank(spatial[None], self.sos[None])

    def summarize(self, windows: Floats) -> Floats:
        """What is kept of each window, as (..., any shape). Write this and `vectors` to save time and memory.

        Parameters
        ----------
        windows : (..., samples, channels)
            Filtered, in microvolts.
        """
        return windows

    def vectors(self, feature: Feature, summaries: Floats) -> Floats:
        """What a feature gives live, as (trials, size).

        Parameters
        ----------
        feature
            As `fit` returned it.
        summaries : (trials, ...)
            As `summarize` returned them.
        """
        bank = feature.filters
        has_own_filters = bank.fir is not None or bank.mixing is not None
        if (
            has_own_filters
            or not np.array_equal(bank.sos, self.sos[None])
            or feature.window_ms != self.window_ms
        ):
            raise BbciError(
                f"The feature of {type(self).__name__} would see another signal live than in training. "
                "Give it self.filters(spatial) and self.window_ms."
            )
        return feature.describe((summaries @ bank.spatial[0])[:, None])

    def attenuated(self, summaries: Floats) -> Floats:
        """The trials to learn from, with artifacts turned down, as (trials, ...).

        Parameters
        ----------
        summaries : (trials, samples, channels)
            As `summarize` returned them.
        """
        usual = np.median(summaries, axis=0)
        attenuated: Floats = usual + (summaries - usual) * _gains(np.mean((summaries - usual) ** 2, axis=1))
        return attenuated


class Rhythm(EventExtractor):
    """The log-variance of three CSP filters a class (Dornhege 2006, section 4.1.1)."""

    reads = "selfpaced"

    def __init__(self, rate_hz: float, samples: int, band: Band | None = None) -> None:
        super().__init__(rate_hz, min(samples, round(RHYTHM_WINDOW_MS * rate_hz / 1000)))
        self.sos = band_pass(band or RHYTHM_BAND_HZ, rate_hz)

    def summarize(self, windows: Floats) -> Floats:
        return windows.mT @ windows / self.samples

    def fit(self, summaries: Floats, labels: Integers) -> Feature:
        first, second = (summaries[labels == side].mean(axis=0) for side in (0, 1))
        return BandPower(self.filters(csp(first, second)), self.window_ms)

    def vectors(self, feature: Feature, summaries: Floats) -> Floats:
        spatial = feature.filters.spatial[0]
        powers: Floats = np.sum(summaries @ spatial * spatial, axis=-2)
        return np.log(np.abs(powers) + TINY)

    def attenuated(self, summaries: Floats) -> Floats:
        return summaries * _gains(np.diagonal(summaries, axis1=1, axis2=2)) ** 2


class _Waveform(EventExtractor):
    """Weighted sums over time: by default the means of successive intervals."""

    def __init__(self, rate_hz: float, samples: int, band: Band | None = None) -> None:
        super().__init__(rate_hz, samples, band)
        count = int(np.clip(round(self.window_ms / INTERVAL_MS), 1, min(samples, MOST_INTERVALS)))
        self.weights = jumping_means(samples, 0, samples, count)

    def summarize(self, windows: Floats) -> Floats:
        return self.weights @ windows

    def vectors(self, feature: Feature, summaries: Floats) -> Floats:
        points: Floats = summaries @ feature.filters.spatial[0]
        return points.reshape(len(points), -1)


class Readiness(_Waveform):
    """The lateralized readiness potential (Dornhege 2006, section 4.1.1).

    An electrode's offset must not reach it. A long window loses its own mean, and a short one is high-passed.
    """

    reads, takes_band = "selfpaced", False

    def __init__(self, rate_hz: float, samples: int, band: Band | None = None) -> None:
        super().__init__(rate_hz, samples)
        self.weights = lrp_weights(samples, rate_hz)
        if self.window_ms >= BASELINE_FROM_MS:
            self.weights, self.sos = self.weights - self.weights.mean(axis=1, keepdims=True), ALL_PASS
        else:
            self.sos = butter(1, OFFSET_HZ, "highpass", fs=rate_hz, output="sos")

    def fit(self, summaries: Floats, labels: Integers) -> Feature:
        return Potentials(self.filters(np.eye(summaries.shape[-1])), self.window_ms, self.weights)


class IntervalMeans(_Waveform):
    """Means over successive intervals, for shrinkage LDA (Blankertz 2009)."""

    def fit(self, summaries: Floats, labels: Integers) -> Feature:
        covariance = _spatial_covariance(summaries)
        if len(covariance) > MOST_SIGNALS:
            difference = summaries[labels == 1].mean(axis=0) - summaries[labels == 0].mean(axis=0)
            spatial = _xdawn(difference, covariance, MOST_SIGNALS)
        else:
            variances = np.diag(covariance)
            spatial = np.diag(
                np.where(variances > RANK_TOLERANCE * variances.max(), variances, np.inf) ** -0.5
            )
        return Potentials(self.filters(spatial), self.window_ms, self.weights)


class Xdawn(_Waveform):
    """Covariances of xDAWN signals with the class means, in tangent space (Barachant 2014)."""

    def fit(self, summaries: Floats, labels: Integers) -> Feature:
        from pyriemann.geometry.base import invsqrtm  # slow to import
        from pyriemann.geometry.mean import mean_riemann

        total = _spatial_covariance(summaries)
        means = [summaries[labels == side].mean(axis=0) for side in (0, 1)]
        filters = [_xdawn(mean, total, XDAWN_FILTERS) for mean in means]
        prototypes = np.hstack([mean @ each for mean, each in zip(means, filters, strict=True)])
        prototypes /= np.maximum(prototypes.std(axis=0), TINY)
        spatial = np.hstack(filters) if len(total) > 2 * XDAWN_FILTERS else whitener(shrunk(total, SHRINKAGE))
        joined = np.dstack([np.tile(prototypes, (len(summaries), 1, 1)), summaries @ spatial])
        joined -= joined.mean(axis=1, keepdims=True)
        covariances = joined.mT @ joined / len(prototypes) + RIDGE * np.eye(joined.shape[-1])
        reference = mean_riemann(covariances, tol=1e-2)
        return ErpCovariance(
            self.filters(spatial), self.window_ms, self.weights, prototypes, invsqrtm(reference), RIDGE
        )

    def vectors(self, feature: Feature, summaries: Floats) -> Floats:
        assert isinstance(feature, ErpCovariance)
        points = np.eye(len(self.weights))  # the summaries are reduced already
        return replace(feature, weights=points).describe((summaries @ feature.filters.spatial[0])[:, None])


def _xdawn(evoked: Floats, total: Floats, count: int) -> Floats:
    """The filters that pass most of a (times, channels) response for what they pass in all."""
    return diagonalize(_spatial_covariance(evoked), shrunk(total, SHRINKAGE))[1][:, -count:]


def _spatial_covariance(points: Floats) -> Floats:
    flat = points.reshape(-1, points.shape[-1])
    flat = flat - flat.mean(axis=0)
    return np.asarray(flat.T @ flat / len(flat))


def _gains(powers: Floats) -> Floats:
    """Factors, (trials, 1, 1), that turn far louder trials than the rest down to the upper quartile.

    Left out, a blink would teach the classifier nothing; left as it is, it would outweigh many trials.
    """
    usual = np.median(powers, axis=0)
    loudness = np.sqrt(np.mean(powers / np.where(usual > 0, usual, np.inf), axis=1)) + TINY
    lower, upper = np.percentile(loudness, [25, 75])
    return np.where(loudness > upper + 3 * (upper - lower), upper / loudness, 1.0)[:, None, None]
