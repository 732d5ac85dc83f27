"""CSP for three classes or more at once (Dornhege 2006, section 7.2)."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.optimize import minimize

from bbci_calibration.data.epochs import Band, Epochs, band_pass
from bbci_calibration.features.extractor import BROAD_BAND, FeatureExtractor, band_power, by_class
from bbci_calibration.features.spatial import both_ends, whitener
from bbci_online.decoding.features import Feature
from bbci_online.eeg.arrays import Floats


@dataclass(repr=False, eq=False)
class MultiCsp(FeatureExtractor):
    """Whitens the sum of the class covariances, and leaves the rotation to a subclass."""

    band: Band = BROAD_BAND
    per_class: int = 2

    is_binary: ClassVar[bool] = False

    def fit(self, epochs: Epochs) -> Feature:
        sos = band_pass(self.band, epochs.rate_hz)
        covariances = by_class(epochs.covariances(sos), epochs)
        white = whitener(covariances.sum(axis=0))
        return band_power(epochs, [white @ self.rotation(white.T @ covariances @ white)], [sos])

    def rotation(self, covariances: Floats) -> Floats:
        """Filters for class covariances that add up to the identity."""
        raise NotImplementedError


class Sim(MultiCsp):
    """Diagonalizes all classes at once, as far as that can be done. They then take turns to choose."""

    def rotation(self, covariances: Floats) -> Floats:
        from pyriemann.geometry.ajd import uwedge  # slow to import

        classes, size, _ = covariances.shape
        # The first matrix sets the scale, and with it the sum of each filter's shares is 1.
        filters: Floats = uwedge(np.concatenate(([np.eye(size)], covariances)), eps=1e-6, n_iter_max=500)[0].T
        shares = np.sum(covariances @ filters * filters, axis=1)
        scores = np.maximum(shares, (1 - shares) / (1 - shares + (classes - 1) ** 2 * shares))
        chosen = []
        for turn in range(min(size, classes * self.per_class)):
            chosen.append(scores[turn % classes].argmax())
            scores[:, chosen[-1]] = -1
        return filters[:, chosen]


class Opt(MultiCsp):
    """For each class, the filters in which its share of the power is largest and smallest."""

    def rotation(self, covariances: Floats) -> Floats:
        return np.hstack([both_ends(each, 2 * self.per_class) for each in np.linalg.eigh(covariances)[1]])


class OptE(MultiCsp):
    """As `Opt`, but with equal power in all the other classes; solved in the dual (equation 7.4)."""

    def rotation(self, covariances: Floats) -> Floats:
        filters = []
        for label, own in enumerate(covariances):
            others = np.delete(covariances, label, axis=0)
            for sign in (-1, 1):
                filters.append(_constrained(sign * own, others[1:] - others[0])[:, -self.per_class :])
        return np.hstack(filters)


def _constrained(target: Floats, constraints: Floats) -> Floats:
    """Eigenvectors, of which the last maximizes wᵀ target w while each wᵀ constraint w is zero."""

    def dual(multipliers: Floats) -> tuple[float, Floats]:
        values, vectors = np.linalg.eigh(target - np.tensordot(multipliers, constraints, 1))
        return values[-1], -constraints @ vectors[:, -1] @ vectors[:, -1]

    multipliers = np.zeros(len(constraints))
    if len(constraints):
        multipliers = minimize(dual, multipliers, jac=True, bounds=[(-10, 10)] * len(constraints)).x
    vectors: Floats = np.linalg.eigh(target - np.tensordot(multipliers, constraints, 1)).eigenvectors
    return vectors
