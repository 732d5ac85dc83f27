"""Learners: from feature vectors of (trials, windows, size) and labels 0 and 1 to a live classifier."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linprog
from sklearn.base import BaseEstimator, clone
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression
from sklearn.svm import LinearSVC
from sklearn.utils.validation import has_fit_parameter

from bbci_online.decoding.classifiers import Classifier, Discriminant, Linear, Quadratic
from bbci_online.eeg.arrays import Floats, Integers

_LEAST_SHRINKAGE = 1e-9  # keeps features that repeat each other from making the covariance singular


class Learner(BaseEstimator):
    """Fits the classifier that runs live. Subclasses write `fit`.

    As in scikit-learn, the constructor's arguments are its settings.
    """

    def fit(self, vectors: Floats, labels: Integers) -> Classifier:
        """Learn a classifier that puts the two class means at −1 and +1.

        Parameters
        ----------
        vectors : (trials, windows, size)
            The features.
        labels : (trials,)
            0 or 1. Of several classes, each is given against the rest.
        """
        return self.learn(vectors, labels)

    def learn(self, vectors: Floats, labels: Integers) -> Classifier:
        """The name of `fit` in 1.0.0. A subclass may write either.

        Parameters
        ----------
        vectors : (trials, windows, size)
            The features.
        labels : (trials,)
            0 or 1.
        """
        if type(self).fit is Learner.fit:
            raise NotImplementedError
        return self.fit(vectors, labels)


@dataclass(repr=False, eq=False)
class Lda(Learner):
    """Linear discriminant analysis, with the covariance shrunk towards its diagonal."""

    shrinkage: float | None = None  # by default from the data

    def fit(self, vectors: Floats, labels: Integers) -> Discriminant:
        means = class_means(vectors, labels)
        return Discriminant.of(means, shrunk_covariance(vectors - means[labels, None], self.shrinkage))


class MulticlassLda(Lda):
    """LDA with one covariance for all classes, where `Lda` sets each class against the rest."""

    def fit_all(self, vectors: Floats, labels: Integers) -> list[Linear]:
        """An output for each class, of which the largest is the likeliest.

        They share a scale that puts them, on average, at +1 for their own class and at −1 for the others.
        """
        classes = labels.max() + 1
        means = np.stack([vectors[labels == label].mean(axis=(0, 1)) for label in range(classes)])
        covariance = shrunk_covariance(vectors - means[labels, None], self.shrinkage)
        centred = means - means.mean(axis=0)
        weights = np.linalg.solve(covariance, centred.T).T
        biases = -np.vecdot(weights, means - centred / 2)
        outputs, is_own = means @ weights.T + biases, np.eye(classes, dtype=bool)
        own, others = outputs[is_own].mean(), outputs[~is_own].mean()
        scale = 2 / max(own - others, 1e-300)
        shifted = scale * (biases - (own + others) / 2)
        return [Linear(scale * row, float(bias)) for row, bias in zip(weights, shifted, strict=True)]


@dataclass(repr=False, eq=False)
class Rda(Learner):
    """Regularized discriminant analysis (Friedman 1989). With neither pooling nor shrinkage it is QDA."""

    pooling: float = 0.5  # how far each class's covariance moves towards their mean
    shrinkage: float | None = None

    def fit(self, vectors: Floats, labels: Integers) -> Quadratic:
        means = class_means(vectors, labels)
        own = np.stack([shrunk_covariance(vectors[labels == k] - means[k], self.shrinkage) for k in (0, 1)])
        covariances = (1 - self.pooling) * own + self.pooling * own.mean(axis=0)
        first, second = np.linalg.inv(covariances)
        matrix, weights = (first - second) / 2, second @ means[1] - first @ means[0]
        scale, bias = unit_scaling(Quadratic(matrix, weights, 0.0).score(vectors), labels)
        return Quadratic(scale * matrix, scale * weights, bias)


@dataclass(repr=False, eq=False)
class Lpm(Learner):
    """The linear programming machine, an SVM whose 1-norm leaves few weights (Dornhege 2006, 5.2.7)."""

    penalty: float = 0.05  # on the weights, against the mean hinge loss

    def fit(self, vectors: Floats, labels: Integers) -> Linear:
        rows, sides, shares, unit = _rows(vectors, labels)
        signs = 2.0 * sides[:, None] - 1
        margins = signs * (rows - rows.mean(axis=0)) / unit
        size = len(unit)
        # The unknowns, none negative: both parts of the weights, both parts of the bias, and the slacks.
        costs = np.concatenate((np.full(2 * size, self.penalty), [0, 0], shares / shares.sum()))
        reached = sparse.hstack((margins, -margins, signs, -signs, sparse.eye_array(len(rows))))
        solution = linprog(costs, -reached, np.full(len(rows), -1.0)).x
        return to_unit_means((solution[:size] - solution[size : 2 * size]) / unit, vectors, labels)


@dataclass(repr=False, eq=False)
class SklearnLearner(Learner):
    """Any scikit-learn classifier. A linear one runs live; others serve for comparisons."""

    estimator: Any
    standardize: bool = True

    def fit(self, vectors: Floats, labels: Integers) -> Classifier:
        rows, sides, shares, unit = _rows(vectors, labels)
        mean, unit = rows.mean(axis=0), unit if self.standardize else np.ones(len(unit))
        estimator = clone(self.estimator)
        weighting = {"sample_weight": shares} if has_fit_parameter(estimator, "sample_weight") else {}
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):  # validation will tell
            estimator.fit((rows - mean) / unit, sides, **weighting)
        if hasattr(estimator, "coef_"):
            return to_unit_means(np.ravel(estimator.coef_) / unit, vectors, labels)
        return _Opaque(estimator, mean, unit)


@dataclass(frozen=True, eq=False)
class _Opaque(Classifier):
    """It has no `kind`, since no model file could hold it."""

    estimator: Any
    mean: Floats
    unit: Floats

    def score(self, features: Floats) -> Floats:
        rows = ((features - self.mean) / self.unit).reshape(-1, len(self.mean))
        if hasattr(self.estimator, "decision_function"):
            scores = self.estimator.decision_function(rows)
        elif hasattr(self.estimator, "predict_proba"):
            scores = 2 * self.estimator.predict_proba(rows)[:, 1] - 1
        else:
            scores = 2.0 * self.estimator.predict(rows) - 1
        return np.reshape(scores, features.shape[:-1])


def as_learner(classifier: Any) -> Learner:
    return classifier if isinstance(classifier, Learner) else SklearnLearner(classifier)


def logistic(penalty: float = 3.0) -> SklearnLearner:
    """Penalized logistic regression (Parra et al. 2005). The penalty is weighed against a loss a trial."""
    return SklearnLearner(LogisticRegression(C=1 / penalty))


def svm(penalty: float = 10.0, standardize: bool = True) -> SklearnLearner:
    return SklearnLearner(LinearSVC(C=1 / penalty, loss="hinge", random_state=0), standardize)


def to_unit_means(weights: Floats, vectors: Floats, labels: Integers) -> Linear:
    scale, bias = unit_scaling(vectors @ weights, labels)
    return Linear(scale * weights, bias)


def unit_scaling(scores: Floats, labels: Integers) -> tuple[float, float]:
    """The scale and bias that put the class means of (trials, windows) at −1 and +1."""
    low, high = map(float, class_means(scores, labels))
    scale = 2 / (high - low) if high != low else 0.0
    return scale, -scale * (low + high) / 2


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


def _rows(vectors: Floats, labels: Integers) -> tuple[Floats, Integers, Floats, Floats]:
    """A row a window, its label, its weight, and each feature's deviation.

    The weights add up to the number of trials, and to the same for both classes.
    """
    trials, windows, size = vectors.shape
    rows, sides = vectors.reshape(-1, size), np.repeat(labels, windows)
    deviations = rows.std(axis=0)
    return rows, sides, trials / 2 / np.bincount(sides)[sides], np.where(deviations > 0, deviations, 1.0)
