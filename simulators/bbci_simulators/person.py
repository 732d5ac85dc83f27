"""What makes one simulated person differ from another."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from bbci_online.eeg.arrays import Floats
from bbci_online.errors import BbciError, unknown
from bbci_simulators.head import direction

# The cortex that each imagery engages, by the electrode above it. A hand lies on the other side.
AREAS = {"left": "C4", "right": "C3", "foot": "Cz"}
BACKGROUND_SOURCES = 96


@dataclass(frozen=True, slots=True)
class Profile:
    """How clearly a person's EEG shows what they intend."""

    desynchronization: float  # the share of its amplitude that imagery takes from the mu rhythm
    potentials: float  # the size of slow and evoked potentials, with a strong user's at 1


PROFILES = {
    "strong": Profile(0.5, 1.0),
    "average": Profile(0.275, 0.7),
    "weak": Profile(0.145, 0.4),
    "none": Profile(0.0, 0.0),
}


@dataclass(frozen=True, slots=True, eq=False)
class Sources:
    """Dipoles, as (sources, 3) in a head of radius 1."""

    positions: Floats
    moments: Floats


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
    lean: int  # the hand area whose rhythms weaken when feedback begins

    @classmethod
    def of(cls, profile: str, seed: int) -> Self:
        if profile not in PROFILES:
            raise unknown("user", profile, PROFILES)
        if seed < 0:
            raise BbciError(f"The seed must be 0 or more, not {seed}.")
        random = np.random.default_rng([seed, 0])
        mu_hz = random.uniform(10.0, 12.5)
        return cls(
            PROFILES[profile],
            mu_hz=mu_hz,
            beta_hz=random.uniform(19.0, 25.0),
            alpha_hz=mu_hz - random.uniform(0.5, 1.5),
            motor=_near(list(AREAS.values()), 0.72, random),
            visual=_near(["PO3", "PO4"], 0.6, random),
            background=_scattered(random),
            lean=int(random.integers(2)),
        )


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
