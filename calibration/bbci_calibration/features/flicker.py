"""Features of the response to flickering lights: filter-bank CCA (Chen et al. 2015), and learned filters."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh
from scipy.signal import iirnotch

from bbci_calibration.data.epochs import Band, band_pass
from bbci_calibration.data.signals import ALL_PASS
from bbci_online.decoding.classifiers import Linear
from bbci_online.decoding.correlations import Correlations
from bbci_online.decoding.filters import FilterBank
from bbci_online.eeg.arrays import Floats

LOWEST_HZ, HIGHEST_HZ = 4.0, 90.0
HARMONICS, LEARNED_HARMONICS = 3, 2
_SUB_BANDS, _BASE_HZ = 3, 8.0  # each sub-band starts this much higher than the last
_NARROW_HZ = 6.0  # either side of a harmonic
_MAINS_HZ, _NOTCH_HZ = (50.0, 60.0), 1.5
_SAME_HZ = 0.25  # a window of seconds does not tell frequencies this near
_SHRINKAGE = 1e-3
# A light counts as seen if its correlation exceeds that of its neighbours by this, in 1 s of the full band.
# Fitted to five people of Kalunga et al. (2016). Chance correlations grow as window and band shrink.
_MARGIN = 0.095


@dataclass(frozen=True)
class Lights:
    """The frequencies that a model tells apart, and how it reads them."""

    frequencies_hz: Sequence[float]
    rate_hz: float
    channels: int
    window_ms: float
    band: Band | None = None  # all that may be read

    @property
    def bottom_hz(self) -> float:
        return self.band[0] if self.band else min(_BASE_HZ, min(self.frequencies_hz) - 1.5)

    @property
    def top_hz(self) -> float:
        return min(self.band[1] if self.band else HIGHEST_HZ, 0.45 * self.rate_hz)

    @property
    def harmonics_hz(self) -> list[tuple[int, float]]:
        """Those that get a spatial filter, each with the index of its light."""
        return [
            (light, order * hz)
            for light, hz in enumerate(self.frequencies_hz)
            for order in range(1, LEARNED_HARMONICS + 1)
            if order * hz < self.top_hz
        ]

    def warnings(self) -> list[str]:
        """For a model that has not learned how strong each harmonic is."""
        return [
            f"{high:g} Hz is a multiple of {low:g} Hz, and easily confused with it. Calibrate, or change one."
            for low in self.frequencies_hz
            for high in self.frequencies_hz
            if any(abs(order * low - high) <= _SAME_HZ for order in range(2, HARMONICS + 1))
        ]

    def filter_bank(self, shifts_hz: Sequence[float] = (0.0,)) -> Correlations:
        """It needs no labels. The references are ordered (light, shift).

        A harmonic that lies on another light is left out, or that light would pass for this one.
        """
        higher_hz = (self.bottom_hz + n * _BASE_HZ for n in range(1, _SUB_BANDS))
        lows_hz = [self.bottom_hz, *(hz for hz in higher_hz if hz < self.top_hz - _BASE_HZ)]
        orders = np.arange(1, HARMONICS + 1)
        own_hz = np.multiply.outer(self.frequencies_hz, orders)[:, None]
        sines_hz = own_hz + np.multiply.outer(shifts_hz, orders)
        is_own = (orders == 1) | (np.abs(own_hz[..., None] - self.frequencies_hz).min(axis=-1) > _SAME_HZ)
        is_passed = is_own & (np.reshape(lows_hz, (-1, 1, 1, 1)) < own_hz) & (own_hz < self.top_hz)
        cycles = (is_passed * sines_hz / self.rate_hz).reshape(len(lows_hz), -1, HARMONICS)
        sos = np.stack([self._without_hum(band_pass((low, self.top_hz), self.rate_hz, 4)) for low in lows_hz])
        spatial = np.tile(np.eye(self.channels), (len(sos), 1, 1))
        return Correlations(FilterBank(spatial, sos), self.window_ms, cycles)

    def narrow_sections(self, hz: float) -> Floats:
        """The filter around one harmonic."""
        low, high = self.band or (2.0, self.rate_hz)
        edges = max(hz - _NARROW_HZ, low), min(hz + _NARROW_HZ, high)
        return self._without_hum(band_pass(edges, self.rate_hz, 2))

    def through(self, filters: Floats) -> Correlations:
        """The correlation of each of `harmonics_hz` behind its spatial filter of (harmonics, channels)."""
        sines_hz = np.array([hz for _, hz in self.harmonics_hz])
        bank = FilterBank(filters[..., None], np.stack([self.narrow_sections(hz) for hz in sines_hz]))
        return Correlations(bank, self.window_ms, sines_hz[:, None, None] / self.rate_hz)

    def untrained(self) -> tuple[Correlations, list[Linear]]:
        """A feature, and for each light a score that is near −1 at rest and positive once it is seen.

        Each light is compared with frequencies just beside it, which a broad rhythm raises as much.
        """
        window_s = self.window_ms / 1000
        apart_hz = min(2 / window_s, min(self.frequencies_hz) / 4)
        feature = self.filter_bank((0.0, -apart_hz, apart_hz))
        is_read = feature.cycles[:, ::3].max(axis=-1) > 0  # (bands, lights)
        of_bands = is_read * (np.arange(1, len(is_read) + 1) ** -1.25 + 0.25)[:, None]
        width = (self.top_hz - self.bottom_hz) / (HIGHEST_HZ - _BASE_HZ)
        of_bands /= of_bands.sum(axis=0) * _MARGIN / np.sqrt(window_s * width)
        weights = np.einsum("bl,kl,s->kbls", of_bands, np.eye(of_bands.shape[1]), [1, -0.5, -0.5])
        return feature, [Linear(row.ravel(), -1.0) for row in weights]

    def _without_hum(self, sos: Floats) -> Floats:
        """Loud hum would take up the spatial filters, and hide all else."""
        notches = [
            np.concatenate(iirnotch(hz, hz / _NOTCH_HZ, self.rate_hz)) if hz < self.rate_hz / 2 else ALL_PASS
            for hz in _MAINS_HZ
        ]
        return np.vstack((sos, *notches))


def fit_filters(scatters: Floats, projections: Floats, is_seen: Floats) -> Floats:
    """For each harmonic, the spatial filter through which it stands out most from its band.

    The responses to all lights come from much the same place, so each also learns from the others.

    Parameters
    ----------
    scatters : (trials, windows, harmonics, channels, channels)
        Of each window in the harmonic's band.
    projections : (trials, windows, harmonics, 2, channels)
        Of those windows on its sine and cosine.
    is_seen : (trials, harmonics)
        1 where the trial's light has that harmonic, else 0.

    Returns
    -------
    (harmonics, channels)
    """
    shares = 1 / (np.trace(scatters, axis1=-2, axis2=-1) + 1e-30)  # so that a loud window counts no more
    noises = np.einsum("twh,twhab->hab", shares, scatters)
    size = noises.shape[-1]
    noises += _SHRINKAGE * np.trace(noises, axis1=1, axis2=2)[:, None, None] / size * np.eye(size)
    responses = np.einsum("twh,th,twhsa,twhsb->hab", shares, is_seen, projections, projections, optimize=True)
    responses /= np.trace(np.linalg.solve(noises, responses), axis1=1, axis2=2)[:, None, None] + 1e-30
    pooled = responses + responses.mean(axis=0)
    return np.array([eigh(response, noise)[1][:, -1] for response, noise in zip(pooled, noises, strict=True)])
