"""The algebra of spatial filters. Filters are columns: (channels, filters)."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from bbci_online.eeg.arrays import Floats

RANK_TOLERANCE = 1e-8  # of the largest variance


def whitener(covariance: Floats) -> Floats:
    """Filters with uncorrelated outputs of unit variance, as many as the data's rank."""
    values, vectors = np.linalg.eigh(covariance)
    real = values > RANK_TOLERANCE * values[-1]
    filters: Floats = vectors[:, real] / np.sqrt(values[real])
    return filters


def diagonalize(target: Floats, total: Floats) -> tuple[Floats, Floats]:
    """The ratios wᵀ target w / wᵀ total w in rising order, and the filters w that give them."""
    white = whitener(total)
    ratios, rotation = np.linalg.eigh(white.T @ target @ white)
    return ratios, white @ rotation


def csp(first: Floats, second: Floats, per_class: int = 3, penalty: Floats | None = None) -> Floats:
    """Common spatial patterns of two covariances: filters with most power in the first, then the second."""
    total = first + second
    _, filters = diagonalize(second, total)
    if penalty is None or filters.shape[1] <= 2 * per_class:
        return both_ends(filters, 2 * per_class)
    for_first, for_second = (favouring(each, total, per_class, penalty) for each in (first, second))
    return np.hstack((for_first[:, ::-1], for_second))


def favouring(target: Floats, total: Floats, count: int, penalty: Floats) -> Floats:
    """The filters with the largest wᵀ target w / wᵀ (total + penalty) w, the best last."""
    white = whitener(total)
    _, rotation = diagonalize(white.T @ target @ white, np.eye(white.shape[1]) + white.T @ penalty @ white)
    return white @ rotation[:, -count:]


def both_ends(columns: NDArray[Any], count: int) -> NDArray[Any]:
    """`count` of the columns, half from either end."""
    size = columns.shape[-1]
    return columns if size <= count else columns[..., np.r_[: count // 2, size - (count + 1) // 2 : size]]


def principal(covariance: Floats, most: int) -> Floats:
    """The strongest principal axes, within the data's rank."""
    axes = whitener(covariance)[:, -most:]
    scaled: Floats = axes / np.linalg.norm(axes, axis=0)
    return scaled


def patterns(filters: Floats, covariance: Floats) -> Floats:
    """The forward model of each filter by itself (Parra et al. 2005): how its source shows on the scalp."""
    spread = covariance @ filters
    scaled: Floats = spread / np.maximum(np.sum(filters * spread, axis=0), 1e-300)
    return scaled
