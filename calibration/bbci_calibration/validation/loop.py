"""The one cross-validation loop."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from bbci_calibration.progress import Progress, silent
from bbci_calibration.validation.folds import Folds
from bbci_online.eeg.arrays import Integers

Fitted = TypeVar("Fitted")


@dataclass(frozen=True, eq=False)
class CrossValidation(Generic[Fitted]):
    """What each fold has learned, and the rows that it has not seen."""

    fitted: list[Fitted]
    tested: list[Integers]

    @property
    def rows(self) -> Integers:
        """All that are tested, in rising order."""
        return np.sort(np.concatenate(self.tested)) if self.tested else np.empty(0, int)

    def held_out(self, score: Callable[[Fitted, Integers], NDArray[Any]]) -> NDArray[Any]:
        """For each of `rows`, what `score(fitted, rows)` gives in the fold that did not learn from it."""
        scores = np.concatenate(list(map(score, self.fitted, self.tested)))
        return scores[np.argsort(np.concatenate(self.tested))]


def cross_validate(
    folds: Folds, fit: Callable[[Integers], Fitted], progress: Progress = silent
) -> CrossValidation[Fitted]:
    """Call `fit(rows)` for each fold. It is never told which rows are tested."""
    fitted = []
    for done, (learned, _) in enumerate(folds):
        progress(done / len(folds), f"Validating fold {done + 1} of {len(folds)}")
        fitted.append(fit(learned))
    return CrossValidation(fitted, [tested for _, tested in folds])
