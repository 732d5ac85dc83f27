"""Which of the recorded classes to use, and how many."""

from itertools import combinations

from bbci_calibration.data.epochs import Epochs
from bbci_calibration.estimators.method import Method
from bbci_calibration.features.csp import Csp
from bbci_calibration.validation.estimate import decisions, estimate
from bbci_calibration.validation.folds import INNER_FOLDS, chronological_folds
from bbci_calibration.validation.loop import cross_validate

Subset = tuple[int, ...]

MOST_COMPARED = 5  # classes; the subsets of more would take too long
_QUICK = Method((Csp(((8.0, 14.0), (16.0, 30.0)), per_class=2),), scheme="in")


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
    folds = cross_validate(
        chronological_folds(epochs.labels, INNER_FOLDS), lambda rows: _QUICK.fit(epochs[rows])
    )
    scores = folds.held_out(lambda fitted, rows: fitted.scores(epochs[rows], ends))
    return estimate(decisions(scores), epochs.labels).accuracy
