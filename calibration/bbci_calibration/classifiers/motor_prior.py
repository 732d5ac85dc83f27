"""What physiology expects of motor imagery: mu and beta power fall over the cortex of the imagined limb."""

from collections.abc import Sequence

import numpy as np

from bbci_calibration.data.epochs import Band
from bbci_calibration.data.montage import MOTOR_CENTRES, distances, source_nearness
from bbci_online.decoding.coadaptation.parts import MotorPrior
from bbci_online.eeg.arrays import Floats

# How far each kind of imagery lowers the power at C3, Cz and C4 (Pfurtscheller and Lopes da Silva 1999).
# Imagining a foot also raises it over the hands.
DESYNCHRONIZATION = {
    "left": (0.0, 0.0, 1.0),
    "right": (1.0, 0.0, 0.0),
    "hands": (0.7, 0.0, 0.7),
    "foot": (-0.25, 0.5, -0.25),
    "rest": (0.0, 0.0, 0.0),
}
# And how strongly at each frequency in Hz: most in the upper mu band.
_SPECTRUM = {4.0: 0.0, 9.0: 0.6, 11.0: 1.0, 13.5: 0.8, 18.0: 0.5, 28.0: 0.3, 45.0: 0.0}
_AREA_M = 0.025  # the radius over which an area's power is pooled


def contrast(first: str, second: str) -> Floats:
    """The weights of the log power at C3, Cz and C4 in an output that is positive for `second`."""
    weights: Floats = np.subtract(DESYNCHRONIZATION[first], DESYNCHRONIZATION[second])
    return weights


def motor_prior(channels: Sequence[str], bands: Sequence[Band], weights: Floats | None = None) -> MotorPrior:
    """`weights` are those of `contrast`. Without them, only the places of the sources are expected."""
    away = distances(MOTOR_CENTRES, channels)
    if np.isnan(away).all():
        areas = np.eye(len(channels))[: len(MOTOR_CENTRES)]
    else:
        areas = np.exp(
            -np.nan_to_num((away**2 - np.nanmin(away, axis=1)[:, None] ** 2), nan=1) / _AREA_M**2 / 2
        )
        areas /= areas.sum(axis=1, keepdims=True)
    strengths = np.interp(np.mean(bands, axis=1), list(_SPECTRUM), list(_SPECTRUM.values()))
    by_band = np.outer(strengths, np.zeros(len(areas)) if weights is None else weights)
    return MotorPrior(np.array(bands, float), areas, by_band, source_nearness(tuple(channels)))
