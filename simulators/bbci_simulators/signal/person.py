"""What makes one simulated person differ from another."""

from dataclasses import dataclass, field, replace
from statistics import NormalDist
from typing import Self

import numpy as np
from scipy.spatial.transform import Rotation

from bbci_online.eeg.arrays import Floats
from bbci_online.errors import BbciError, unknown
from bbci_simulators.signal.head import direction

# The cortex that each imagery engages, by the electrode above it. A hand lies on the other side.
AREAS = {"left": "C4", "right": "C3", "foot": "Cz"}
BACKGROUND_SOURCES = 96
RHYTHMS = 8  # mu of each area, beta of each, and posterior alpha twice

# How a profile that varies does so. Each is a standard deviation, of a logarithm unless it has a unit.
# They are fitted to real people by benchmarks/typical_user.py.
PEOPLE_DESYNCHRONIZATION, PEOPLE_RHYTHM = 0.4, 0.3
DAYS_DESYNCHRONIZATION, DAYS_GAIN, DAYS_RHYTHM = 0.3, 0.09, 0.07
DAYS_CAP_RAD, DAYS_PEAK_HZ = 0.02, 0.2  # 0.02 is 2 mm on the scalp
MOST_DESYNCHRONIZATION = 0.6
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True, slots=True)
class Profile:
    """How clearly a person's EEG shows what they intend."""

    desynchronization: float  # the share of its amplitude that imagery takes from the mu rhythm
    potentials: float  # the size of slow and evoked potentials, with a strong user's at 1
    varies: bool = False  # from person to person, and from day to day


PROFILES = {
    "strong": Profile(0.5, 1.0),
    "average": Profile(0.275, 0.7),
    "typical": Profile(0.155, 0.55, varies=True),
    "weak": Profile(0.145, 0.4),
    "none": Profile(0.0, 0.0),
}


def find_profile(name: str) -> Profile:
    """The profile of that name, or an error that lists them."""
    if name not in PROFILES:
        raise unknown("user", name, PROFILES)
    return PROFILES[name]


@dataclass(frozen=True, slots=True, eq=False)
class Sources:
    """Dipoles, as (sources, 3) in a head of radius 1."""

    positions: Floats
    moments: Floats

    def turned(self, rotation: Rotation) -> "Sources":
        return Sources(rotation.apply(self.positions), rotation.apply(self.moments))


@dataclass(frozen=True, slots=True, eq=False)
class Person:
    """A seed fixes the anatomy and the rhythms, whatever the profile, cap or rate."""

    profile: Profile
    mu_hz: float
    beta_hz: float
    alpha_hz: float
    motor: Sources  # one for each of AREAS
    visual: Sources  # of posterior alpha: left, right
    background: Sources
    shifted_area: int  # the hand area whose rhythms weaken when feedback begins
    rhythm_sizes: Floats = field(default_factory=lambda: np.ones(RHYTHMS))  # factors on their amplitudes
    gain: float = 1.0  # a factor on the amplitude of all cortical activity

    @classmethod
    def of(cls, profile: str, seed: int) -> Self:
        if seed < 0:
            raise BbciError(f"The seed must be 0 or more, not {seed}.")
        random = np.random.default_rng([seed, 0])
        mu_hz = random.uniform(10.0, 12.5)
        person = cls(
            find_profile(profile),
            mu_hz=mu_hz,
            beta_hz=random.uniform(19.0, 25.0),
            alpha_hz=mu_hz - random.uniform(0.5, 1.5),
            motor=_near(list(AREAS.values()), 0.72, random),
            visual=_near(["PO3", "PO4"], 0.6, random),
            background=_scattered(random),
            shifted_area=int(random.integers(2)),
        )
        return person._gifted(seed) if person.profile.varies else person

    def on_day(self, seed: int, day: int) -> Self:
        """The person with the cap put on anew, and in that day's form. Most profiles never change."""
        if not self.profile.varies:
            return self
        random = np.random.default_rng([seed, 2, day])
        cap = Rotation.from_rotvec(random.normal(0, DAYS_CAP_RAD, 3))
        peak_hz = random.normal(0, DAYS_PEAK_HZ)
        areas, alpha = np.split(random.lognormal(0, DAYS_RHYTHM, len(AREAS) + 2), [len(AREAS)])
        return replace(
            self,
            profile=_deepened(self.profile, random.lognormal(0, DAYS_DESYNCHRONIZATION)),
            mu_hz=self.mu_hz + peak_hz,
            alpha_hz=self.alpha_hz + peak_hz,
            motor=self.motor.turned(cap),
            visual=self.visual.turned(cap),
            background=self.background.turned(cap),
            rhythm_sizes=self.rhythm_sizes * np.concatenate([areas, areas, alpha]),
            gain=random.lognormal(0, DAYS_GAIN),
        )

    def _gifted(self, seed: int) -> Self:
        """Those with a larger idle rhythm have more control (Blankertz et al. 2010).

        Seed 0 is the median person, and any few seeds in a row spread evenly from poor to good.
        """
        gift = NormalDist().inv_cdf(0.01 + 0.98 * ((0.5 + seed % 2**32 * _GOLDEN) % 1))
        sizes = np.where(np.arange(RHYTHMS) < 2 * len(AREAS), np.exp(PEOPLE_RHYTHM * gift), 1.0)
        profile = _deepened(self.profile, np.exp(PEOPLE_DESYNCHRONIZATION * gift))
        return replace(self, profile=profile, rhythm_sizes=sizes)


def _deepened(profile: Profile, factor: float) -> Profile:
    return replace(profile, desynchronization=min(MOST_DESYNCHRONIZATION, factor * profile.desynchronization))


def _near(electrodes: list[str], radius: float, random: np.random.Generator) -> Sources:
    above = np.array([direction(name) for name in electrodes])
    outward = _unit(above + random.normal(0, 0.05, above.shape))
    return Sources(radius * outward, _unit(outward + random.normal(0, 0.2, above.shape)))


def _scattered(random: np.random.Generator) -> Sources:
    outward = _unit(random.normal(size=(BACKGROUND_SOURCES, 3)))
    outward[:, 2] = np.where(outward[:, 2] < -0.3, -outward[:, 2], outward[:, 2])  # no cortex in the neck
    radii = random.uniform(0.5, 0.8, (BACKGROUND_SOURCES, 1))
    return Sources(radii * outward, _unit(random.normal(size=outward.shape)))


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=1, keepdims=True))
