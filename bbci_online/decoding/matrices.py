"""Algebra of covariance matrices that training and the live loop share."""

from collections.abc import Callable

import numpy as np

from bbci_online.eeg.arrays import Floats


def shrunk(covariance: Floats, shrinkage: float) -> Floats:
    """Moved towards a sphere of the same total variance."""
    size = covariance.shape[-1]
    sphere = np.trace(covariance, axis1=-2, axis2=-1)[..., None, None] / size * np.eye(size)
    result: Floats = (1 - shrinkage) * covariance + shrinkage * sphere
    return result


def matrix_function(symmetric: Floats, function: Callable[[Floats], Floats]) -> Floats:
    """Apply a function to the eigenvalues of each matrix."""
    values, vectors = np.linalg.eigh(symmetric)
    result: Floats = (vectors * function(values)[..., None, :]) @ vectors.mT
    return result
