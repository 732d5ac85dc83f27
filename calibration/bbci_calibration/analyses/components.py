"""Linear components and their forward models (Parra et al. 2005)."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from sklearn.linear_model import LogisticRegression

from bbci_calibration.features.spatial import diagonalize, whitener
from bbci_calibration.validation.scores import Flags
from bbci_online.eeg.arrays import Floats


@dataclass(frozen=True, slots=True, eq=False)
class Components:
    """Linear components of the EEG.

    Parameters
    ----------
    filters : (components, channels)
        The weights that extract each component.
    patterns : (components, channels)
        The forward models, which show where each appears on the scalp.
    """

    filters: Floats
    patterns: Floats

    @classmethod
    def of(cls, filters: Floats, covariance: Floats) -> Self:
        """With the patterns that best predict the channels from the components: R W (WᵀR W)⁻¹ (eq. 29).

        Parameters
        ----------
        filters : (components, channels)
            The weights that extract each component.
        covariance : (channels, channels)
            Of the EEG.
        """
        return cls(filters, np.linalg.pinv(filters @ covariance @ filters.T) @ filters @ covariance)

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        """All of them in one set.

        Parameters
        ----------
        parts
            Sets of components of the same channels.
        """
        return cls(np.vstack([each.filters for each in parts]), np.vstack([each.patterns for each in parts]))

    def sources(self, data: Floats) -> Floats:
        """The components' time courses, (trials, components, samples).

        Parameters
        ----------
        data : (trials, channels, samples)
            Filtered trials, in any unit.
        """
        return self.filters @ data

    def pick(self, indices: list[int]) -> Self:
        """Some of the components.

        Parameters
        ----------
        indices
            Which, in the order wanted.
        """
        return type(self)(self.filters[indices], self.patterns[indices])

    def upright(self) -> Self:
        """With each arbitrary sign chosen so that the pattern's peak is positive."""
        peaks = np.take_along_axis(self.patterns, np.abs(self.patterns).argmax(axis=1)[:, None], axis=1)
        return type(self)(self.filters * np.sign(peaks), self.patterns * np.sign(peaks))


def evoked_difference(data: Floats, positive: Flags) -> Components:
    """The difference of the class averages is itself a forward model (eq. 12).

    Parameters
    ----------
    data : (trials, channels, samples)
        Filtered trials, cut to the interval of interest.
    positive : (trials,)
        True for the trials of the second class.
    """
    difference = data[positive].mean(axis=(0, 2), dtype=float) - data[~positive].mean(
        axis=(0, 2), dtype=float
    )
    return Components(np.linalg.pinv(difference[:, None]), difference[None])


def maximum_power(data: Floats) -> Components:
    """The principal components, strongest first (eq. 15).

    Parameters
    ----------
    data : (trials, channels, samples)
        Filtered trials, cut to the interval of interest.
    """
    covariance = channel_covariance(data)
    axes = principal_axes(covariance)
    return Components.of(axes / np.linalg.norm(axes, axis=1, keepdims=True), covariance).upright()


def power_ratio(first: Floats, second: Floats) -> Components:
    """Components in falling order of their power in `second` over that in `first` (eq. 18).

    On two intervals of band-passed trials this is the CSP source projection of Blankertz et al. 2008.

    Parameters
    ----------
    first, second : (trials, channels, samples)
        Band-passed trials of two classes, or two intervals.
    """
    of_second = channel_covariance(second)
    both = channel_covariance(first) + of_second
    _, filters = diagonalize(of_second, both)
    return Components.of(filters.T[::-1], both).upright()


def logistic_component(data: Floats, positive: Flags, penalty: float = 1.0) -> Components:
    """Penalized logistic regression, with every sample of a trial as an example (appendix B.1).

    Parameters
    ----------
    data : (trials, channels, samples)
        Filtered trials, cut to the interval of interest.
    positive : (trials,)
        True for the trials of the second class.
    penalty
        On the squared weights of signals with unit variance.
    """
    samples = as_samples(data)
    samples = samples - samples.mean(axis=0)
    spread = samples.std()
    regression = LogisticRegression(C=1 / (penalty * data.shape[2]), solver="newton-cholesky")
    regression.fit(samples / spread, np.repeat(positive, data.shape[2]))
    return Components.of(regression.coef_ / spread, channel_covariance(data))


def as_samples(data: Floats) -> Floats:
    """All trials end to end, as (samples, channels)."""
    return data.transpose(0, 2, 1).reshape(-1, data.shape[1]).astype(float)


def channel_covariance(data: Floats) -> Floats:
    """Over all samples of all trials."""
    mean = data.mean(axis=(0, 2), dtype=float)[:, None]
    scatter: Floats = np.zeros((len(mean), len(mean)))
    for trial in data:
        centred = trial - mean
        scatter += centred @ centred.T
    scatter /= len(data) * data.shape[2]
    return scatter


def principal_axes(covariance: Floats) -> Floats:
    """(rank, channels), strongest first, and scaled to give unit variance."""
    axes: Floats = whitener(covariance).T[::-1]
    return axes
