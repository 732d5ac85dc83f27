"""CSP with the priors that a short calibration needs."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from bbci_calibration.data.epochs import QUICK_ORDER, Band, Epochs, band_pass
from bbci_calibration.data.montage import AREA_M, MOTOR_CENTRES, SOURCE_M, distances, source_nearness
from bbci_calibration.features.extractor import BROAD_BAND, FeatureExtractor, by_class
from bbci_calibration.features.spatial import both_ends, principal
from bbci_online.decoding.features import BandAmplitude, Feature
from bbci_online.decoding.filters import FilterBank
from bbci_online.decoding.matrices import matrix_function, shrunk
from bbci_online.eeg.arrays import Floats

_MOST_UNPLACED = 32  # of more channels without places, only the principal components are kept
_FLOOR = 0.01  # added to whitened variances, so that no empty direction has a huge logarithm


@dataclass(repr=False, eq=False)
class FocalCsp(FeatureExtractor):
    """Filter-bank CSP that expects compact sources near the motor areas.

    Symmetric whitening sharpens each channel but leaves it in its place. There the classes' mean matrix
    logarithms are compared, which no single trial can dominate. Plain CSP would take the eigenvectors of
    that difference. Here its entries are first damped where their two channels lie far apart or far from
    the motor areas.
    """

    bands: tuple[Band, ...] = ((7.0, 11.0), (10.0, 14.0), (14.0, 22.0), (22.0, 35.0), BROAD_BAND)
    per_class: int = 2
    source_m: float = SOURCE_M
    area_m: float = AREA_M
    shrinkage: float = 0.005

    is_by_band: ClassVar[bool] = True
    usual_window_ms: ClassVar[float] = 1000.0  # its newest part counts extra, so it need not be short

    def fit(self, epochs: Epochs) -> Feature:
        sos = [band_pass(band, epochs.rate_hz, QUICK_ORDER) for band in self.bands]
        key = "logarithms", self.bands, self.shrinkage, epochs.pool.tobytes()
        whiteners, logarithms, rank = epochs.remember(key, lambda: self._logarithms(epochs, sos))
        first, second = by_class(logarithms[epochs.rows], epochs)
        differences = second - first
        if whiteners.shape[2] == len(epochs.channels):
            differences *= source_nearness(epochs.channels, self.source_m, self.area_m)
        rotations = both_ends(np.linalg.eigh(differences).eigenvectors, min(2 * self.per_class, rank))
        return BandAmplitude(FilterBank(whiteners @ rotations, np.stack(sos)), epochs.window_ms)

    def _logarithms(self, epochs: Epochs, sos: list[Floats]) -> tuple[Floats, Floats, int]:
        """Each band's whitener, the whitened logarithms as (all trials, bands, size, size), and the rank."""
        covariances = np.stack([epochs.all_covariances(each) for each in sos], axis=1)
        pooled = covariances[epochs.pool]
        power = np.trace(pooled, axis1=2, axis2=3)[..., None, None]
        means = np.mean(pooled * np.sqrt(np.median(power, axis=0) / power), axis=0)  # loud trials count less
        axes = principal(means.sum(axis=0), _MOST_UNPLACED)
        rank = axes.shape[1]
        if rank < _MOST_UNPLACED or np.isfinite(distances(epochs.channels, MOTOR_CENTRES)).mean() > 0.5:
            axes = np.eye(len(epochs.channels))
        whiteners = axes @ matrix_function(shrunk(axes.T @ means @ axes, self.shrinkage), lambda v: v**-0.5)
        whitened = whiteners.mT @ covariances @ whiteners
        return whiteners, matrix_function(whitened, lambda values: np.log(values + _FLOOR)), rank
