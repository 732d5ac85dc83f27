"""The algebra of spatial filters. Filters are columns: (channels, filters)."""

import numpy as np

from bbci_online.eeg.arrays import Floats

RANK_TOLERANCE = 1e-8  # of the largest variance


def whitener(covariance: Floats) -> Floats:
    """Filters with uncorrelated outputs of unit variance, as many as the data's rank."""
    values, vectors = np.linalg.eigh(covariance)
    real = values > RANK_TOLERANCE * values[-1]
    filters: Floats = vectors[:, real] / np.sqrt(values[real])
    return filters


def shrunk(covariance: Floats, shrinkage: float) -> Floats:
    """Moved towards a sphere of the same total variance."""
    size = covariance.shape[-1]
    sphere = np.trace(covariance, axis1=-2, axis2=-1)[..., None, None] / size * np.eye(size)
    result: Floats = (1 - shrinkage) * covariance + shrinkage * sphere
    return result


def diagonalize(target: Floats, total: Floats) -> tuple[Floats, Floats]:
    """The ratios wᵀ target w / wᵀ total w in rising order, and the filters w that give them."""
    white = whitener(total)
    ratios, rotation = np.linalg.eigh(white.T @ target @ white)
    return ratios, white @ rotation


def csp(first: Floats, second: Floats, per_class: int = 3) -> Floats:
    """Common spatial patterns of two covariances: filters with most power in the first, then the second."""
    _, filters = diagonalize(second, first + second)
    count = filters.shape[1]
    return filters if count <= 2 * per_class else filters[:, np.r_[:per_class, count - per_class : count]]


def patterns(filters: Floats, covariance: Floats) -> Floats:
    """The forward model of each filter by itself (Parra et al. 2005): how its source shows on the scalp."""
    spread = covariance @ filters
    scaled: Floats = spread / np.maximum(np.sum(filters * spread, axis=0), 1e-300)
    return scaled
