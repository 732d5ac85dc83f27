"""How well a signal follows flickering lights: canonical correlation with sines (Lin et al. 2006)."""

from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar

import numpy as np

from bbci_online.decoding.features import TINY, Feature
from bbci_online.decoding.stage import require
from bbci_online.eeg.arrays import Floats

RIDGE = 1e-4  # of the signals' mean power; channels with an average reference have no full rank
MOST_SINES = 1024


@dataclass(frozen=True, eq=False)
class Correlations(Feature, kind="correlations"):
    """For each band and reference, the highest correlation of any mix of signals with any mix of its sines.

    The vector is ordered (band, reference). It does not depend on the signal's unit.
    """

    cycles: Floats  # (bands, references, sines): each frequency in cycles a sample; 0 is no sine

    resizable: ClassVar[bool] = True

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.cycles.ndim == 3 and len(self.cycles) == self.filters.shape[0], "sines do not fit bands")
        require(0 < self.cycles.size <= MOST_SINES, "too few or many sines")

    def describe(self, windows: Floats) -> Floats:
        waves = _waves(self.cycles.astype(float).tobytes(), self.cycles.shape, windows.shape[-2])
        correlations = canonical(windows.mT @ windows, waves @ windows[..., None, :, :])
        return correlations.reshape(*correlations.shape[:-2], -1)


def canonical(scatter: Floats, projections: Floats) -> Floats:
    """(..., references), from the signals' (..., signals, signals) and (..., references, waves, signals)."""
    size = scatter.shape[-1]
    ridge = RIDGE * np.trace(scatter, axis1=-2, axis2=-1) / size + TINY
    inverse = np.linalg.inv(scatter + ridge[..., None, None] * np.eye(size))
    squares = np.linalg.eigvalsh(projections @ inverse[..., None, :, :] @ projections.mT)[..., -1]
    correlations: Floats = np.sqrt(np.maximum(squares, 0))
    return correlations


def reference_waves(cycles: Floats, samples: int) -> Floats:
    """Orthonormal (..., 2 × sines, samples) that span each reference's (..., sines) at any phase."""
    phases = 2 * np.pi * cycles[..., None] * np.arange(samples)
    waves = np.concatenate((np.cos(phases) * (cycles[..., None] > 0), np.sin(phases)), axis=-2)
    values, axes = np.linalg.eigh(waves @ waves.mT)
    scales = np.where(values > 1e-6, np.maximum(values, 1e-6) ** -0.5, 0)
    orthonormal: Floats = scales[..., None] * axes.mT @ waves
    return orthonormal


@lru_cache(maxsize=8)
def _waves(cycles: bytes, shape: tuple[int, ...], samples: int) -> Floats:
    return reference_waves(np.frombuffer(cycles).reshape(shape), samples)
