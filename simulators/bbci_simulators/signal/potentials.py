"""The potentials of a strong user, in microvolts on the scalp. Each varies from one event to the next."""

from random import Random
from typing import NamedTuple

import numpy as np

from bbci_online.eeg.arrays import Floats
from bbci_simulators.signal.brain import Potential
from bbci_simulators.signal.head import Dipole

SIZE_SPREAD = 0.25  # as a share of the mean
LATENCY_SPREAD_S = 0.015
READINESS_S = 1.5  # how long before a movement it begins to show
_WIDTHS = 3.5  # from its peak to where a wave is cut off


class Wave(NamedTuple):
    """A bump with Gaussian flanks."""

    source: Dipole
    peak_uv: float
    peak_s: float  # from the event
    rise_s: float
    fall_s: float

    def values(self, times_s: Floats) -> Floats:
        widths_s = np.where(times_s < self.peak_s, self.rise_s, self.fall_s)
        return np.asarray(self.peak_uv * np.exp(-0.5 * ((times_s - self.peak_s) / widths_s) ** 2))


SEEN = (Wave(Dipole("Oz"), 3.0, 0.11, 0.02, 0.02),)  # any flash
ATTENDED = (
    Wave(Dipole("PO7"), -6.0, 0.2, 0.03, 0.03),  # the N200
    Wave(Dipole("PO8"), -6.0, 0.2, 0.03, 0.03),
    Wave(Dipole("Pz", 0.55), 12.0, 0.33, 0.05, 0.09),  # the P300
)
ERROR = (
    Wave(Dipole("FCz", 0.6), -12.0, 0.25, 0.03, 0.03),  # the error negativity
    Wave(Dipole("Cz", 0.55), 16.0, 0.37, 0.04, 0.08),  # the error positivity
)
CORRECT = (ERROR[0]._replace(peak_uv=-3.0),)  # the negativity follows right choices too, but weaker

# The cortex that prepares each movement. Finger and shoulder are of the right arm, and lie close together.
MOTOR_AREAS = {"left": "C4", "right": "C3", "finger": "C3", "shoulder": "C1", "foot": "Cz"}


def readiness(area: str) -> tuple[Wave, ...]:
    """A slow negativity over the midline, and in the last half second a steeper one over `area`."""
    return (
        Wave(Dipole("FCz", 0.55), -10.0, 0.0, READINESS_S / _WIDTHS, 0.1),
        Wave(Dipole(area, 0.75), -15.0, -0.05, 0.2, 0.08),
    )


def varied(waves: tuple[Wave, ...], random: Random) -> list[Potential]:
    """The potentials of one event: `waves` with a size and a latency of its own."""
    potentials = []
    size = max(0.0, random.gauss(1, SIZE_SPREAD))
    delay_s = random.gauss(0, LATENCY_SPREAD_S)
    for usual in waves:
        wave = usual._replace(peak_uv=size * usual.peak_uv, peak_s=usual.peak_s + delay_s)
        start_s, stop_s = wave.peak_s - _WIDTHS * wave.rise_s, wave.peak_s + _WIDTHS * wave.fall_s
        potentials.append(Potential(wave.source, wave.values, start_s, stop_s))
    return potentials
