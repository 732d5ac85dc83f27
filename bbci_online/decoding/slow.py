"""The slow potential of imagery as a feature that costs the same however long its window is."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from bbci_online.decoding.features import AveragedFeature
from bbci_online.decoding.stage import require
from bbci_online.eeg.arrays import Floats


@dataclass(frozen=True, eq=False)
class Level(AveragedFeature, kind="level"):
    """Each signal's mean, softly limited so that a jolted electrode cannot swamp the other features."""

    limit: float = 3.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.limit > 0, "a limit must be positive")

    def sums(self, signals: Floats) -> Floats:
        total: Floats = _ones(signals.shape[-2]) @ signals  # live, a product is quicker than `sum`
        return total.reshape(*total.shape[:-2], -1)

    def from_means(self, means: Floats) -> Floats:
        limited: Floats = np.tanh(means / self.limit)
        return limited


@lru_cache(maxsize=8)
def _ones(count: int) -> Floats:
    return np.ones(count)
