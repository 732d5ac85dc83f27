"""The kinds of feature that are read at an event.

Each first sums a window up without labels, so that folds of a validation share that work, and then
learns from the summaries a feature that the engine computes from the window itself.
"""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import ClassVar

import numpy as np

from bbci_calibration.events.toeplitz import toeplitz_lda
from bbci_calibration.events.weights import jumping_means, lrp_weights
from bbci_calibration.methods.classifiers import Lda
from bbci_calibration.methods.epochs import band_pass
from bbci_calibration.methods.spatial import RANK_TOLERANCE, csp, diagonalize, shrunk, whitener
from bbci_online.decoding.classifiers import Discriminant
from bbci_online.decoding.features import TINY, BandPower, ErpCovariance, Feature, Potentials
from bbci_online.decoding.filters import FilterBank
from bbci_online.eeg.arrays import Floats, Integers

ALL_PASS = np.array([[1.0, 0, 0, 1, 0, 0]])
RHYTHM_BAND_HZ, RHYTHM_WINDOW_MS = (7.0, 30.0), 400.0
ERP_BAND_HZ, ERP_ORDER = (1.0, 24.0), 4
INTERVAL_MS, MOST_INTERVALS = 20.0, 50
MOST_SIGNALS = 8  # for interval means; all channels of a large cap would give more features than targets
XDAWN_FILTERS = 2  # a class
SHRINKAGE = 0.01  # of the covariance behind xDAWN filters
RIDGE = 1e-3


class Family(ABC):
    """Reads the last `samples` before some instant, after the filter `sos`."""

    name: ClassVar[str]

    def __init__(self, rate_hz: float, samples: int, sos: Floats) -> None:
        self.samples, self.sos = samples, sos
        self.window_ms = 1000 * samples / rate_hz

    @abstractmethod
    def summarize(self, windows: Floats) -> Floats:
        """Reduce filtered (..., samples, channels) to (..., rows, channels)."""

    @abstractmethod
    def learn(self, summaries: Floats, labels: Integers) -> Feature: ...

    @abstractmethod
    def vectors(self, feature: Feature, summaries: Floats) -> Floats:
        """What `feature` gives live for the windows behind `summaries`."""

    @abstractmethod
    def tamed(self, summaries: Floats) -> Floats:
        """With artifacts turned down, to learn from."""

    def discriminant(self, feature: Feature, summaries: Floats, labels: Integers) -> Discriminant:
        return Lda().learn(self.vectors(feature, summaries)[:, None], labels)

    def _filters(self, spatial: Floats) -> FilterBank:
        return FilterBank(spatial[None], self.sos[None])


class Rhythm(Family):
    """The log-variance of three CSP filters a class (Dornhege 2006, section 4.1.1)."""

    name = "csp"

    def __init__(self, rate_hz: float, samples: int) -> None:
        length = min(samples, round(RHYTHM_WINDOW_MS * rate_hz / 1000))
        super().__init__(rate_hz, length, band_pass(RHYTHM_BAND_HZ, rate_hz))

    def summarize(self, windows: Floats) -> Floats:
        return windows.mT @ windows / self.samples

    def learn(self, summaries: Floats, labels: Integers) -> Feature:
        first, second = (summaries[labels == side].mean(axis=0) for side in (0, 1))
        return BandPower(self._filters(csp(first, second)), self.window_ms)

    def vectors(self, feature: Feature, summaries: Floats) -> Floats:
        spatial = feature.filters.spatial[0]
        powers: Floats = np.sum(summaries @ spatial * spatial, axis=-2)
        return np.log(np.abs(powers) + TINY)

    def tamed(self, summaries: Floats) -> Floats:
        return summaries * _gains(np.diagonal(summaries, axis1=1, axis2=2)) ** 2


class _Waveform(Family):
    """Weighted sums over time."""

    def __init__(self, rate_hz: float, weights: Floats, sos: Floats) -> None:
        super().__init__(rate_hz, weights.shape[1], sos)
        self.weights = weights

    def summarize(self, windows: Floats) -> Floats:
        return self.weights @ windows

    def vectors(self, feature: Feature, summaries: Floats) -> Floats:
        points: Floats = summaries @ feature.filters.spatial[0]
        return points.reshape(len(points), -1)

    def tamed(self, summaries: Floats) -> Floats:
        usual = np.median(summaries, axis=0)
        tamed: Floats = usual + (summaries - usual) * _gains(np.mean((summaries - usual) ** 2, axis=1))
        return tamed


class Readiness(_Waveform):
    """The lateralized readiness potential (Dornhege 2006, section 4.1.1).

    With `baseline` each window loses its own mean, and with that the offset of an amplifier.
    """

    name = "slow"

    def __init__(self, rate_hz: float, samples: int, baseline: bool) -> None:
        weights = lrp_weights(samples, rate_hz)
        super().__init__(rate_hz, weights - baseline * weights.mean(axis=1, keepdims=True), ALL_PASS)

    def learn(self, summaries: Floats, labels: Integers) -> Feature:
        return Potentials(self._filters(np.eye(summaries.shape[-1])), self.window_ms, self.weights)


class _Erp(_Waveform):
    def __init__(self, rate_hz: float, samples: int) -> None:
        count = int(np.clip(round(1000 * samples / rate_hz / INTERVAL_MS), 1, min(samples, MOST_INTERVALS)))
        weights = jumping_means(samples, 0, samples, count)
        super().__init__(rate_hz, weights, band_pass(ERP_BAND_HZ, rate_hz, ERP_ORDER))


class IntervalMeans(_Erp):
    """Means over successive intervals, for shrinkage LDA (Blankertz 2009)."""

    name = "means"

    def learn(self, summaries: Floats, labels: Integers) -> Feature:
        covariance = _spatial_covariance(summaries)
        if len(covariance) > MOST_SIGNALS:
            difference = summaries[labels == 1].mean(axis=0) - summaries[labels == 0].mean(axis=0)
            spatial = _xdawn(difference, covariance, MOST_SIGNALS)
        else:
            variances = np.diag(covariance)
            spatial = np.diag(
                np.where(variances > RANK_TOLERANCE * variances.max(), variances, np.inf) ** -0.5
            )
        return Potentials(self._filters(spatial), self.window_ms, self.weights)

    def discriminant(self, feature: Feature, summaries: Floats, labels: Integers) -> Discriminant:
        return toeplitz_lda(summaries @ feature.filters.spatial[0], labels)


class Xdawn(_Erp):
    """Covariances of xDAWN signals with the class means, in tangent space (Barachant 2014)."""

    name = "xdawn"

    def learn(self, summaries: Floats, labels: Integers) -> Feature:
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
            self._filters(spatial), self.window_ms, self.weights, prototypes, invsqrtm(reference), RIDGE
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
