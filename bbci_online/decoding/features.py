"""Features: what a window of filtered signals is reduced to."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from bbci_online.decoding.filters import FilterBank
from bbci_online.decoding.stage import Stage, require
from bbci_online.eeg.arrays import Floats

MAX_WINDOW_MS = 5000.0
TINY = 1e-30  # keeps the logarithm of no power finite


@dataclass(frozen=True, eq=False)
class Feature(Stage):
    """Filters, a window, and in a subclass the `describe` that makes a vector of that window.

    Parameters
    ----------
    filters
        They turn the channels into the signals that `describe` reads.
    window_ms
        The window's length in milliseconds.
    """

    filters: FilterBank
    window_ms: float

    resizable: ClassVar[bool] = False  # whether `describe` takes a window of any length

    def __post_init__(self) -> None:
        require(0 < self.window_ms <= MAX_WINDOW_MS, f"a window must last up to {MAX_WINDOW_MS:g} ms")

    def describe(self, windows: Floats) -> Floats:
        """Make a feature vector of each window.

        Parameters
        ----------
        windows : (..., bands, samples, signals)
            The output of `filters`.

        Returns
        -------
        (..., size)
        """
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class AveragedFeature(Feature):
    """A feature of averages over its window, so that a step costs the same however long that is."""

    resizable: ClassVar[bool] = True

    def sums(self, signals: Floats) -> Floats:
        """Sum some statistic over the samples of (..., bands, samples, signals)."""
        raise NotImplementedError

    def from_means(self, means: Floats) -> Floats:
        """The (..., size) vectors, given the means of that statistic."""
        raise NotImplementedError

    def describe(self, windows: Floats) -> Floats:
        return self.from_means((self.sums(windows) + TINY) / windows.shape[-2])


@dataclass(frozen=True, eq=False)
class BandPower(AveragedFeature, kind="band_power"):
    """The logarithm of each signal's mean square, which after a band-pass is its variance."""

    def sums(self, signals: Floats) -> Floats:
        power: Floats = np.vecdot(signals.mT, signals.mT)
        return power.reshape(*power.shape[:-2], -1)

    def from_means(self, means: Floats) -> Floats:
        return np.log(means)


@dataclass(frozen=True, eq=False)
class BandAmplitude(AveragedFeature, kind="band_amplitude"):
    """The logarithm of each signal's mean amplitude, over the whole window and over its newest part.

    The newest part makes the output answer early, and the whole keeps it steady. A rhythm that fades shows
    sooner in its amplitude than in its power, where the loud past outweighs the present.
    """

    newest_share: float = 0.3  # of the window
    newest_weight: float = 1 / 3  # of that part's logarithm

    def __post_init__(self) -> None:
        super().__post_init__()
        require(0 < self.newest_share <= 1 and 0 <= self.newest_weight <= 1, "a share must lie in 0 to 1")

    def newest(self, samples: int) -> int:
        """How many of a window's samples are its newest part."""
        return max(1, round(self.newest_share * samples))

    def sums(self, signals: Floats) -> Floats:
        total: Floats = np.ones(signals.shape[-2]) @ np.abs(signals)
        return total.reshape(*total.shape[:-2], -1)

    def from_means(self, means: Floats) -> Floats:
        """`means` are (..., 2, size): of the whole window, and of its newest part."""
        logarithms: Floats = self._weights.dot(np.log(means))
        return logarithms

    def describe(self, windows: Floats) -> Floats:
        counts = windows.shape[-2], self.newest(windows.shape[-2])
        means = [(self.sums(windows[..., -count:, :]) + TINY) / count for count in counts]
        return self.from_means(np.stack(means, axis=-2))

    @cached_property
    def _weights(self) -> Floats:
        return np.array([2 - 2 * self.newest_weight, 2 * self.newest_weight])  # on the scale of log power


@dataclass(frozen=True, eq=False)
class TangentSpace(AveragedFeature, kind="tangent_space"):
    """Each band's covariance in the tangent space at the identity (Barachant et al. 2012).

    Whitening by the reference covariance belongs in the spatial filters.
    """

    ridge: float = 1e-3  # added to the diagonal, since a short narrow-band window has low rank

    def sums(self, signals: Floats) -> Floats:
        return signals.mT @ signals

    def from_means(self, means: Floats) -> Floats:
        vectors = tangent_vectors(means, self.ridge)
        return vectors.reshape(*vectors.shape[:-2], -1)


@dataclass(frozen=True, eq=False)
class Covariances(AveragedFeature, kind="covariances"):
    """Each band's covariance as it is, for a classifier that learns its spatial filters while it runs."""

    def sums(self, signals: Floats) -> Floats:
        products = signals.mT @ signals
        return products.reshape(*products.shape[:-3], -1)

    def from_means(self, means: Floats) -> Floats:
        return means


@dataclass(frozen=True, eq=False)
class Potentials(Feature, kind="potentials"):
    """Weighted sums over time of each signal, ordered (band, weight, signal).

    Interval means, a baseline and the windowed FFT of the LRP are all such weights.
    """

    weights: Floats  # (sums, samples in the window)

    def describe(self, windows: Floats) -> Floats:
        sums = self.weights @ windows
        return sums.reshape(*sums.shape[:-3], -1)


@dataclass(frozen=True, eq=False)
class ErpCovariance(Feature, kind="erp_covariance"):
    """The covariance of one band's signals with class prototypes, in tangent space (Barachant 2014)."""

    weights: Floats  # (points, samples in the window): reduces the window to the prototypes' points
    prototypes: Floats  # (points, prototypes)
    whitener: Floats  # (prototypes + signals) squared: the inverse root of the reference covariance
    ridge: float = 1e-3

    def describe(self, windows: Floats) -> Floats:
        points = self.weights @ windows[..., 0, :, :]
        prototypes = np.broadcast_to(self.prototypes, (*points.shape[:-1], self.prototypes.shape[1]))
        joined = np.concatenate((prototypes, points), axis=-1) @ self.whitener
        joined -= joined.mean(axis=-2, keepdims=True)
        return tangent_vectors(joined.mT @ joined / len(self.weights), self.ridge)


def tangent_vectors(covariances: Floats, ridge: float = 0.0) -> Floats:
    """The upper triangle of each matrix logarithm, weighted so that it keeps the matrix's norm."""
    values, vectors = np.linalg.eigh(covariances)
    logarithms = (vectors * np.log(np.maximum(values + ridge, TINY))[..., None, :]) @ vectors.mT
    rows, columns = np.triu_indices(covariances.shape[-1])
    upper: Floats = logarithms[..., rows, columns] * np.where(rows == columns, 1.0, np.sqrt(2))
    return upper
