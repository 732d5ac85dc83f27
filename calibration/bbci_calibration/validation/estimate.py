"""What validated outputs are worth, and how far that can be trusted."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from bbci_online.eeg.arrays import Floats, Integers

# Each trial is tested and also trains the other folds, which can double the variance of the mean.
_FOLD_DEPENDENCE = 2.0
_ONE_SIDED, _TWO_SIDED = NormalDist().inv_cdf(0.95), NormalDist().inv_cdf(0.975)


@dataclass(frozen=True, slots=True)
class Estimate:
    """A validated accuracy. Every class counts equally, however many trials it has."""

    accuracy: float
    interval: tuple[float, float]  # 95 %
    chance_bound: float  # guessing stays below this 19 times in 20
    trials: int

    @property
    def usable(self) -> bool:
        return self.accuracy > self.chance_bound


def decisions(scores: Floats) -> Integers:
    """The class that (..., outputs) stand for: the sign of a single output, or else the largest."""
    decided: Integers = (scores[..., 0] > 0).astype(int) if scores.shape[-1] == 1 else scores.argmax(axis=-1)
    return decided


def estimate(decided: Integers, labels: Integers) -> Estimate:
    """Score decisions of (trials,) or (trials, windows) on trials that were left out of training.

    A trial's windows are alike, so the trial is the unit of the statistics.
    """
    classes, counts = np.unique(labels, return_counts=True)
    shares = (decided.reshape(len(labels), -1, 1) == classes).mean(axis=1)  # (trials, classes)
    member = labels[:, None] == classes
    weights = member / counts / len(classes)
    accuracy = float((weights * shares).sum())
    # The variance of that sum when the labels are permuted (Hoeffding 1951).
    products = np.cov(weights.T) * np.cov(shares.T)
    by_chance = _FOLD_DEPENDENCE * (len(labels) - 1) * float(products.sum())
    bound = min(1.0, 1 / len(classes) + _ONE_SIDED * max(by_chance, 1e-12) ** 0.5)
    variance = sum(shares[own, k].var() / max(counts[k] - 1, 1) for k, own in enumerate(member.T))
    spread = variance / len(classes) ** 2
    independent = max(len(labels), accuracy * (1 - accuracy) / spread) if spread > 1e-12 else len(labels)
    return Estimate(accuracy, _wilson(accuracy, independent / _FOLD_DEPENDENCE), bound, len(labels))


def untested(classes: int) -> Estimate:
    """Where no trial could be left out: the accuracy of guessing, and no bounds."""
    return Estimate(1 / classes, (0.0, 1.0), 1.0, 0)


def mutual_information(outputs: Floats, labels: Integers) -> Floats:
    """In bits, between (trials, times) outputs and two equally likely classes, at each time.

    The outputs are taken as Gaussian. Lemm's equation 6.21 also takes the class as Gaussian, and so can
    exceed the one bit that two classes hold.
    """
    first, second = (outputs[labels == side] for side in (0, 1))
    noise = np.maximum((first.var(axis=0) + second.var(axis=0)) / 2, 1e-12)
    distance = np.abs(first.mean(axis=0) - second.mean(axis=0))[:, None] / np.sqrt(noise)[:, None]
    nodes, weights = np.polynomial.hermite_e.hermegauss(40)
    doubt = np.logaddexp(0, -distance * (distance / 2 + nodes)) @ weights / weights.sum()
    bits: Floats = np.maximum(1 - doubt / np.log(2), 0)
    return bits


def _wilson(share: float, count: float) -> tuple[float, float]:
    pull = _TWO_SIDED**2 / count
    middle = (share + pull / 2) / (1 + pull)
    half = float(np.sqrt(pull * max(share * (1 - share), 0) + pull**2 / 4)) / (1 + pull)
    return max(0.0, middle - half), min(1.0, middle + half)
