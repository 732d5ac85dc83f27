"""Classifiers: from a feature vector to the raw output."""

from dataclasses import dataclass

import numpy as np

from bbci_online.decoding.stage import Stage, require
from bbci_online.eeg.arrays import Floats


class Classifier(Stage):
    """Scaled so that the calibration's two class means lie at −1 and +1."""

    def score(self, features: Floats) -> Floats:
        """Compute the raw output, which is negative for the first class and positive for the second.

        Parameters
        ----------
        features : (..., size)
            Feature vectors.

        Returns
        -------
        (...,)
        """
        raise NotImplementedError

    def start(self) -> "Scorer":
        """A classifier with a memory overrides this."""
        return Scorer(self)


class Scorer:
    """A classifier in one run."""

    def __init__(self, classifier: Classifier) -> None:
        self.classifier = classifier

    def begin(self, step_s: float) -> None:
        """Hear, before the first step, how many seconds lie between two."""

    def step(self, features: Floats) -> float:
        """The raw output of a valid step."""
        return float(self.classifier.score(features))

    def prepare(self) -> None:
        """Use idle time. No output may depend on whether this is called."""

    def finish(self) -> None:
        """Hear that the signal has ended."""

    def loosen(self) -> None:
        """Hear that the signal may have changed, as when an electrode dies."""

    def learned(self) -> Classifier:
        """The classifier with all that it has learned in this run."""
        return self.classifier

    def mark(self, label: str, age_s: float) -> None:
        """Hear of a marker that lies `age_s` before the end of the last step."""

    def pause(self, is_paused: bool) -> None:
        """Hear that the game has come to stand still, or goes on."""


@dataclass(frozen=True, eq=False)
class Linear(Classifier, kind="linear"):
    """w·x + b."""

    weights: Floats  # (size,)
    bias: float

    def __post_init__(self) -> None:
        require(self.weights.ndim == 1, "weights must be a vector")

    def score(self, features: Floats) -> Floats:
        scores: Floats = features.dot(self.weights) + self.bias
        return scores


@dataclass(frozen=True, eq=False)
class Discriminant(Linear, kind="discriminant"):
    """A linear classifier with the statistics that supervised adaptation goes on from."""

    means: Floats  # (2, size), the negative class first
    covariance: Floats  # (size, size), pooled within the classes and already regularized

    def __post_init__(self) -> None:
        super().__post_init__()
        size = len(self.weights)
        require(
            (self.means.shape, self.covariance.shape) == ((2, size), (size, size)), "statistics do not fit"
        )

    @classmethod
    def of(cls, means: Floats, covariance: Floats) -> "Discriminant":
        """LDA (Dornhege 2006, section 5.2), with the class means at −1 and +1."""
        difference = means[1] - means[0]
        weights = np.linalg.solve(covariance, difference)
        weights *= 2 / max(weights @ difference, 1e-300)
        return cls(weights, float(-weights @ means.mean(axis=0)), means, covariance)


@dataclass(frozen=True, eq=False)
class Quadratic(Classifier, kind="quadratic"):
    """xᵀAx + w·x + b, as QDA and RDA give."""

    matrix: Floats  # (size, size)
    weights: Floats
    bias: float

    def score(self, features: Floats) -> Floats:
        scores: Floats = np.vecdot(features @ self.matrix + self.weights, features) + self.bias
        return scores
