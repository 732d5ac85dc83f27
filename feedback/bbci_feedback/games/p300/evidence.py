"""Which cell is attended, from the outputs that answered its flashes and those of the others."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from bbci_online.eeg.arrays import Floats

SEPARATIONS = np.array([0.25, 0.5, 0.75, 1, 1.5, 2, 3])[:, None]  # of targets from the rest, in deviations
MOST_DEVIATIONS = 4.0  # a single output counts for no more: beyond that it is an artifact
REMEMBERED = 600  # outputs, from which their usual level and spread are taken
FEWEST_OUTPUTS = 24  # that tell the spread well enough to stop on
_DEVIATIONS_A_MAD = 1.4826


class FlashEvidence:
    """Sums log-likelihood ratios over flashes.

    Most flashes are no targets, so the run's own outputs tell their level and spread. How far targets lie
    from them differs by person and day, and is averaged over. So bias and scale need no tuning.
    """

    def __init__(self, cells: int) -> None:
        self._earlier: deque[float] = deque(maxlen=REMEMBERED)
        self._outputs: list[float] = []
        self._lit: list[Floats] = []
        self._cells = cells

    def __len__(self) -> int:
        """The flashes that count for this symbol."""
        return len(self._outputs)

    def add(self, lit: Sequence[int], output: float) -> None:
        self._outputs.append(output)
        self._lit.append(np.bincount(lit, minlength=self._cells).astype(float))

    def clear(self, cells: int, attended: int | None = None) -> None:
        """Turn to the next symbol, among so many `cells`.

        The flashes of an `attended` cell are left out of the usual level and spread from now on.
        """
        flashes = zip(self._outputs, self._lit, strict=True)
        self._earlier.extend(output for output, lit in flashes if attended is None or not lit[attended])
        self._cells, self._outputs, self._lit = cells, [], []

    def is_sure(self, least_flashes: int, confidence: float, prior: Floats | None = None) -> bool:
        """The stopping rule: whether one cell is more probable than `confidence`, on enough flashes."""
        if len(self) < least_flashes or len(self._earlier) + len(self) < FEWEST_OUTPUTS:
            return False
        return bool(self.probabilities(prior).max() > confidence)

    def probabilities(self, prior: Floats | None = None) -> Floats:
        """For each cell, that it is the attended one. There must be some evidence.

        Parameters
        ----------
        prior : (cells,)
            The same before any flash; by default all are alike. What it lacks of one is the chance that no
            cell is attended, and the result then lacks that chance too.
        """
        prior = np.full(self._cells, 1 / self._cells) if prior is None else prior
        recent = np.array([*self._earlier, *self._outputs][-REMEMBERED:])
        level = np.median(recent)
        distances = np.abs(recent - level)
        spread = _DEVIATIONS_A_MAD * np.median(distances) or distances.mean() or 1.0
        scores = ((np.array(self._outputs) - level) / spread).clip(-MOST_DEVIATIONS, MOST_DEVIATIONS)
        ratios = (SEPARATIONS * scores - SEPARATIONS**2 / 2) @ np.array(self._lit)
        largest = max(0.0, ratios.max())
        joint: Floats = prior * np.exp(ratios - largest).mean(axis=0)
        idle = max(0.0, round(1 - prior.sum(), 9)) * np.exp(-largest)
        return joint / float(joint.sum() + idle or 1.0)
