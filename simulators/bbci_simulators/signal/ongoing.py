"""The part of the EEG that does not depend on what the person intends."""

import numpy as np

from bbci_online.eeg.arrays import Floats
from bbci_simulators.signal.head import Head
from bbci_simulators.signal.noise import Noise, pink, rhythm, wander
from bbci_simulators.signal.person import AREAS, Person

BACKGROUND_UV = 1.3  # of each source, per √Hz at 1 Hz
ELECTRODE_UV = 0.5  # the same, of each electrode's own contact
AMPLIFIER_UV = 0.05  # per √Hz
DRIFT_UV, DRIFT_HZ = 15.0, 0.02
HUM_UV, MAINS_HZ = 3.0, 50.0
MU_UV, BETA_UV, ALPHA_UV = 9.0, 4.0, 10.0  # root mean square, above the source
FOOT_SHARE = 0.8  # its area lies deeper, between the hemispheres
AROUSAL, WAXING = 0.1, 0.07  # the slow spread of log amplitude: of all rhythms together, and of each alone
WAXING_HZ = 0.1
_BLOCK = 512  # samples made at once; being fixed, it makes the signal independent of how it is read


class OngoingEeg:
    """1/f background, drift and hum on each channel, and the idle rhythms at their sources."""

    def __init__(self, person: Person, head: Head, rate_hz: float, random: np.random.Generator) -> None:
        channels, areas = len(head.channels), len(AREAS)
        self._rate_hz, self._random = rate_hz, random
        cortex = head.patterns(person.background.positions, person.background.moments)
        self._mixing = np.vstack([person.gain * BACKGROUND_UV * cortex, ELECTRODE_UV * np.eye(channels)])
        self._pink = Noise(pink(rate_hz), len(self._mixing), random)
        self._drift = Noise(wander(DRIFT_HZ, rate_hz), channels, random)
        self._hum_uv = HUM_UV * random.lognormal(0, 0.5, channels) * (rate_hz > 2 * MAINS_HZ)
        self._rhythms = [
            Noise(rhythm(person.mu_hz, 3.0, rate_hz), areas, random),
            Noise(rhythm(person.beta_hz, 6.0, rate_hz), areas, random),
            Noise(rhythm(person.alpha_hz, 2.5, rate_hz), 2, random),
        ]
        shares = np.array([FOOT_SHARE if name == "foot" else 1.0 for name in AREAS])
        self._rhythm_uv = np.concatenate([MU_UV * shares, BETA_UV * shares, [ALPHA_UV] * 2])
        self._rhythm_uv *= person.gain * person.rhythm_sizes
        self._waxing = Noise(wander(WAXING_HZ, rate_hz), len(self._rhythm_uv), random)
        self._made = 0
        self._scalp, self._sources = np.empty((0, channels)), np.empty((0, len(self._rhythm_uv)))

    def read(self, count: int) -> tuple[Floats, Floats]:
        """The next (count, channels), and (count, rhythms): mu of each area, beta of each, alpha twice."""
        if (missing := count - len(self._scalp)) > 0:
            scalp, sources = zip(*(self._block() for _ in range(0, missing, _BLOCK)), strict=True)
            self._scalp, self._sources = (
                np.vstack([self._scalp, *scalp]),
                np.vstack([self._sources, *sources]),
            )
        now = self._scalp[:count], self._sources[:count]
        self._scalp, self._sources = self._scalp[count:], self._sources[count:]
        return now

    def _block(self) -> tuple[Floats, Floats]:
        times_s = np.arange(self._made, self._made + _BLOCK) / self._rate_hz
        self._made += _BLOCK
        scalp = self._pink.read(_BLOCK) @ self._mixing + DRIFT_UV * self._drift.read(_BLOCK)
        scalp += self._random.normal(0, AMPLIFIER_UV * np.sqrt(self._rate_hz / 2), scalp.shape)
        scalp += np.outer(np.sin(2 * np.pi * MAINS_HZ * times_s), self._hum_uv)
        sources = np.hstack([band.read(_BLOCK) for band in self._rhythms])
        waxing = self._waxing.read(_BLOCK)
        arousal = waxing.sum(axis=1, keepdims=True) / np.sqrt(waxing.shape[1])
        return scalp, sources * self._rhythm_uv * np.exp(WAXING * waxing + AROUSAL * arousal)
