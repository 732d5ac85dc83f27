"""Which of the recorded classes to use, and how many."""

from itertools import combinations

import numpy as np

from bbci_calibration.methods.csp import Csp
from bbci_calibration.methods.epochs import Epochs
from bbci_calibration.methods.method import Method
from bbci_calibration.training.validation import chronological_folds, decisions, estimate

Subset = tuple[int, ...]

MOST_COMPARED = 5  # classes; the subsets of more would take too long
_QUICK = Method((Csp(((8.0, 14.0), (16.0, 30.0)), per_class=2),), scheme="in")
_FOLDS = 4


def accuracies(epochs: Epochs, size: int) -> dict[Subset, float]:
    """The validated accuracy of a quick CSP on each subset of `size` classes."""
    return {subset: _accuracy(epochs.among(subset)) for subset in combinations(range(epochs.classes), size)}


def best_subset(epochs: Epochs, size: int) -> Subset:
    if size == epochs.classes:
        return tuple(range(size))
    found = accuracies(epochs, size)
    return max(found, key=found.__getitem__)


def _accuracy(epochs: Epochs) -> float:
    ends = epochs.ends()
    decided = np.empty((len(epochs), len(ends)), int)
    for learned, tested in chronological_folds(epochs.labels, _FOLDS):
        decided[tested] = decisions(_QUICK.learn(epochs[learned]).scores(epochs[tested], ends))
    return estimate(decided, epochs.labels).accuracy
