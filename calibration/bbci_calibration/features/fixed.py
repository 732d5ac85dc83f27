"""Feature extractors that need no labels: classic derivations, the tangent space, and slow potentials."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from bbci_calibration.data import montage
from bbci_calibration.data.epochs import Band, Epochs, band_pass
from bbci_calibration.data.signals import ALL_PASS
from bbci_calibration.features.artifacts import without_eyes
from bbci_calibration.features.extractor import BROAD_BAND, FixedExtractor, band_power
from bbci_calibration.features.spatial import principal
from bbci_calibration.features.weights import slow_weights
from bbci_online.decoding.features import Feature, Potentials, TangentSpace
from bbci_online.decoding.filters import FilterBank
from bbci_online.decoding.matrices import matrix_function, shrunk
from bbci_online.decoding.model import window_samples
from bbci_online.decoding.slow import Level

DERIVATIONS = {"bipolar": montage.bipolar, "car": montage.common_average, "laplace": montage.laplace}


@dataclass(repr=False, eq=False)
class Derivation(FixedExtractor):
    """Mu and beta power of bipolar, common average or Laplace channels (Dornhege 2006, section 5.1)."""

    name: str = "laplace"
    bands: tuple[Band, ...] = ((8.0, 14.0), (16.0, 28.0))

    is_by_band: ClassVar[bool] = True

    def fit(self, epochs: Epochs) -> Feature:
        filters = DERIVATIONS[self.name](epochs.channels)
        return band_power(
            epochs, [filters] * len(self.bands), [band_pass(b, epochs.rate_hz) for b in self.bands]
        )


@dataclass(repr=False, eq=False)
class Riemann(FixedExtractor):
    """Covariances in the tangent space at their Riemannian mean (Barachant et al. 2012)."""

    band: Band = BROAD_BAND
    signals: int = 21  # at most; a live step decomposes a matrix of this size
    ridge: float = 0.1

    def fit(self, epochs: Epochs) -> Feature:
        from pyriemann.geometry.mean import mean_riemann  # slow to import

        sos = band_pass(self.band, epochs.rate_hz)
        covariances = epochs.covariances(sos)
        axes = principal(covariances.mean(axis=0), self.signals)
        reduced = axes.T @ covariances @ axes
        unit = np.trace(reduced.mean(axis=0))
        mean = unit * mean_riemann(shrunk(reduced / unit, 0.005), tol=1e-3)
        spatial = axes @ matrix_function(mean, lambda values: values**-0.5)
        return TangentSpace(FilterBank(spatial[None], sos[None]), epochs.window_ms, self.ridge)


@dataclass(repr=False, eq=False)
class Slow(FixedExtractor):
    """Each channel's slow potential, against a running baseline and without what the eyes add."""

    band: Band = (0.3, 8.0)
    trust: float = 0.5  # it follows a cue after rest, and feedback has little rest between trials

    def in_band(self, band: Band) -> None:
        """It reads a level, of which a rhythm's band holds nothing."""

    def fit(self, epochs: Epochs) -> Feature:
        sos = band_pass(self.band, epochs.rate_hz, order=1)
        filters = without_eyes(epochs, sos)
        power = np.sum(epochs.covariances(sos) @ filters * filters, axis=1)
        return Level(FilterBank(filters[None] / np.sqrt(np.median(power)), sos[None]), epochs.window_ms)


@dataclass(repr=False, eq=False)
class MovementPotentials(FixedExtractor):
    """Four means of each channel against the start of the window (Dornhege 2006, section 4.1.2)."""

    def fit(self, epochs: Epochs) -> Feature:
        bank = FilterBank(montage.without_far_fields(epochs.channels)[None], ALL_PASS[None])
        samples = window_samples(Potentials, epochs.window_ms, epochs.rate_hz, epochs.step)
        return Potentials(bank, epochs.window_ms, slow_weights(samples))
