"""What a co-adaptive classifier is made of. Channels are whitened symmetrically, so each keeps its place."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bbci_online.decoding.matrices import matrix_function, shrunk
from bbci_online.decoding.stage import Stage, require
from bbci_online.eeg.arrays import Floats

FLOOR = 0.01  # added to whitened powers, so that no empty direction has a huge logarithm
WINDOWS = 4  # that are kept of a trial
_SHRINKAGE = 0.01


@dataclass(frozen=True, eq=False)
class MotorPrior(Stage, kind="motor_prior"):
    """What is expected before any trial."""

    bands_hz: Floats  # (bands, 2): the edges of each
    areas: Floats  # (areas, channels): each channel's share in the power over an area of the cortex
    weights: Floats  # (bands, areas): of each log power in the output. All are zero if nothing is expected
    nearness: Floats  # (channels, channels): from 0 to 1, how likely two channels share a source of control

    def __post_init__(self) -> None:
        areas, channels = self.areas.shape
        require(self.weights.shape == (len(self.bands_hz), areas), "the prior's weights do not fit its areas")
        require(self.bands_hz.shape[1:] == (2,), "a band needs two edges")
        require(self.nearness.shape == (channels, channels), "the prior's areas do not fit its channels")

    @property
    def shape(self) -> tuple[int, int, int]:
        """That of one window's covariances."""
        return len(self.weights), len(self.nearness), len(self.nearness)


@dataclass(frozen=True, eq=False)
class PowerWeights(Stage, kind="power_weights"):
    """A weighted sum of log powers: those of the prior's areas, and those of the person's own filters."""

    areas: Floats  # (bands, areas)
    filters: Floats  # (bands, whitened channels, filters)
    weights: Floats  # (bands, filters)
    centre: float = 0.0  # the sum half-way between the classes; its standard deviation is about 1
    correlation: float = 0.0  # of the sum with the class, on trials that were left out

    def __post_init__(self) -> None:
        require(self.weights.shape == self.filters.shape[::2], "the weights do not fit the filters")


class PowerReader:
    """`PowerWeights` and a whitening, multiplied out so that a step takes two products."""

    def __init__(self, prior: MotorPrior, weights: PowerWeights, whitening: Floats) -> None:
        filters = (whitening @ weights.filters).mT
        of_areas = whitening[:, None] * prior.areas[:, None] @ whitening[:, None]
        forms = np.concatenate((of_areas, filters[..., None] * filters[..., None, :]), axis=1)
        self._forms = forms.reshape(*forms.shape[:2], -1)
        self._shape = len(forms), -1, 1
        self._weights = np.concatenate((weights.areas, weights.weights), axis=1).ravel()

    def one(self, vector: Floats) -> float:
        """The sum for one window's flattened covariances."""
        powers = np.matmul(self._forms, vector.reshape(self._shape))
        powers += FLOOR
        return float(np.log(powers, powers).ravel().dot(self._weights))

    def many(self, vectors: Floats) -> Floats:
        """The same for (..., size)."""
        bands, _, size = self._forms.shape
        powers = vectors.reshape(-1, bands, size).swapaxes(0, 1) @ self._forms.mT
        sums: Floats = np.log(powers + FLOOR).swapaxes(0, 1).reshape(*vectors.shape[:-1], -1) @ self._weights
        return sums


def whitening_of(reference: Floats) -> Floats:
    """The symmetric matrices that whiten the (bands, channels, channels) of `reference`."""
    return matrix_function(shrunk(reference, _SHRINKAGE), lambda values: np.maximum(values, 1e-30) ** -0.5)


class Pattern(NamedTuple):
    """Where on the scalp the rhythm lies that falls most with one class."""

    side: int  # 0 for the negative class, and 1 for the positive
    band_hz: list[float]
    strengths: list[float]  # of each channel, up to 1


def leading_patterns(prior: MotorPrior, weights: PowerWeights, reference: Floats) -> list[Pattern]:
    """Of the weightiest power for each class, where a class has any."""
    joined, areas = np.concatenate((weights.areas, weights.weights), axis=1), len(prior.areas)
    found = []
    for side, signed in enumerate((joined, -joined)):
        band, column = np.unravel_index(signed.argmax(), signed.shape)
        if signed[band, column] > 0:
            whitened = prior.areas[column] if column < areas else weights.filters[band, :, column - areas]
            # A source's correlation with each channel, which no channel's gain distorts.
            spread = reference[band] @ whitening_of(reference[band]) @ whitened
            strengths = np.abs(spread) / np.sqrt(np.diag(reference[band]))
            scaled = (strengths / max(strengths.max(), 1e-30)).round(2)
            found.append(Pattern(side, prior.bands_hz[band].tolist(), scaled.tolist()))
    return found
