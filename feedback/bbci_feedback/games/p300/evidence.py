"""Which cell is attended, from the outputs that answered its flashes and those of the others."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from bbci_online.eeg.arrays import Floats

SEPARATIONS = np.array([0.25, 0.5, 0.75, 1, 1.5, 2, 3])[:, None]  # of targets from the rest, in deviations
MOST_DEVIATIONS = 4.0  # a single output counts for no more: beyond that it is an artifact
REMEMBERED = 600  # outputs, from which their usual level and spread are taken
_DEVIATIONS_A_MAD = 1.4826


class Evidence:
    """Sums log-likelihood ratios over flashes.

    Most flashes are no targets, so the run's own outputs tell their level and spread. How far targets lie
    from them differs by person and day, and is averaged over. So bias and scale need no tuning.
    """

    def __init__(self, cells: int) -> None:
        self._cells = cells
        self._recent: deque[float] = deque(maxlen=REMEMBERED)
        self._outputs: list[float] = []
        self._lit: list[Floats] = []

    def __len__(self) -> int:
        """The flashes that count for this symbol."""
        return len(self._outputs)

    def add(self, lit: Sequence[int], output: float) -> None:
        self._recent.append(output)
        self._outputs.append(output)
        self._lit.append(np.bincount(lit, minlength=self._cells).astype(float))

    def clear(self) -> None:
        """Turn to the next symbol."""
        self._outputs, self._lit = [], []

    def probabilities(self) -> Floats:
        """For each cell, that it is the attended one. There must be some evidence."""
        level = np.median(self._recent)
        distances = np.abs(np.array(self._recent) - level)
        spread = _DEVIATIONS_A_MAD * np.median(distances) or distances.mean() or 1.0
        scores = ((np.array(self._outputs) - level) / spread).clip(-MOST_DEVIATIONS, MOST_DEVIATIONS)
        ratios = (SEPARATIONS * scores - SEPARATIONS**2 / 2) @ np.array(self._lit)
        likelihoods: Floats = np.exp(ratios - ratios.max()).sum(axis=0)
        return likelihoods / float(likelihoods.sum())
