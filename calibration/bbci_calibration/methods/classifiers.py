"""Learners: from feature vectors of (trials, windows, size) and labels 0 and 1 to a live classifier."""

from dataclasses import dataclass

import numpy as np
from sklearn.base import BaseEstimator

from bbci_online.decoding.classifiers import Classifier, Discriminant
from bbci_online.eeg.arrays import Floats, Integers

_LEAST_SHRINKAGE = 1e-9  # keeps features that repeat each other from making the covariance singular


class Learner(BaseEstimator):
    def learn(self, vectors: Floats, labels: Integers) -> Classifier:
        """A classifier that puts the two class means at −1 and +1."""
        raise NotImplementedError


@dataclass(repr=False, eq=False)
class Lda(Learner):
    """Linear discriminant analysis, with the covariance shrunk towards its diagonal."""

    shrinkage: float | None = None  # by default from the data

    def learn(self, vectors: Floats, labels: Integers) -> Discriminant:
        means = class_means(vectors, labels)
        return Discriminant.of(means, shrunk_covariance(vectors - means[labels, None], self.shrinkage))


def class_means(vectors: Floats, labels: Integers) -> Floats:
    return np.stack([vectors[labels == side].mean(axis=(0, 1)) for side in (0, 1)])


def shrunk_covariance(residuals: Floats, shrinkage: float | None = None) -> Floats:
    """The covariance of (trials, windows, size), shrunk after Schäfer and Strimmer (2005).

    The windows of a trial overlap, so it is the scatter between trials that sets the shrinkage.
    """
    trials, windows, size = residuals.shape
    deviations = np.sqrt(np.mean(residuals**2, axis=(0, 1)))
    deviations = np.maximum(deviations, 1e-9 * deviations.max() or 1.0)
    scaled = residuals / deviations
    flat = scaled.reshape(-1, size)
    correlation = flat.T @ flat / len(flat)
    np.fill_diagonal(correlation, 0)
    if shrinkage is None:
        squares = np.sum((scaled @ scaled.mT) ** 2) - np.sum(np.sum(scaled**2, axis=1) ** 2)
        signal = np.sum(correlation**2)
        noise = (squares / windows**2 / trials - signal) / max(trials - 1, 1)
        shrinkage = min(1.0, noise / signal) if signal > 0 else 1.0
    kept = 1 - max(shrinkage, _LEAST_SHRINKAGE)
    covariance: Floats = (kept * correlation + np.eye(size)) * np.outer(deviations, deviations)
    return covariance
