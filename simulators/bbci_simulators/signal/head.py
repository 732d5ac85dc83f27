"""Where electrodes and sources lie, and what each source puts on each electrode."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from numbers import Integral

import numpy as np
from numpy.polynomial.legendre import legder, legval

from bbci_online.arguments import name_list
from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.positions import HEAD_RADIUS_M, has_position, positions
from bbci_online.errors import BbciError

MIN_CHANNELS, MAX_CHANNELS = 8, 256
BRAIN, SKULL = 0.87, 0.92  # outer radii, with the scalp at 1
SKULL_CONDUCTIVITY = 1 / 40  # as a share of that of brain and scalp
_DEGREES = 60  # of the Legendre series
_ROWS = "Fp AFp AF AFF F FFC FC FCC C CCP CP CPP P PPO PO POO O OI I".split()  # noqa: SIM905
_FIRST = (  # a cap grows in this order: 8, 16, 32 and 64 channels
    "C3 C4 Cz Fz Pz Oz CP3 CP4 "
    "FC3 FC4 C1 C2 C5 C6 Fp1 Fp2 "
    "FCz CPz FC1 FC2 CP1 CP2 FC5 FC6 CP5 CP6 P3 P4 PO7 PO8 F7 F8 "
    "F3 F4 T7 T8 O1 O2 P7 P8 F1 F2 F5 F6 P1 P2 P5 P6 PO3 PO4 POz "
    "AF3 AF4 AFz AF7 AF8 FT7 FT8 TP7 TP8 Fpz Iz T9 T10"
)


@dataclass(frozen=True, slots=True)
class Dipole:
    """A patch of cortex, named by the electrode above it."""

    under: str  # any name of the 10-5 system
    radius: float = 0.7  # from the head's centre; a deeper source spreads wider


class Head:
    """Three concentric spheres, with electrodes of the 10-5 system. x is right, y is front, z is up."""

    def __init__(self, channels: int | Sequence[str]) -> None:
        self.channels = tuple(name_list(channels)) if isinstance(channels, Iterable) else cap(channels)
        self.electrodes = np.array([direction(name) for name in self.channels])
        if not 1 <= len(np.unique(self.electrodes, axis=0)) == len(self.channels) <= MAX_CHANNELS:
            raise BbciError(f"Name 1 to {MAX_CHANNELS} electrodes, each once.")

    def pattern(self, dipole: Dipole) -> Floats:
        """What a radial source puts on each channel, for 1 µV on the scalp above it."""
        outward = direction(dipole.under)[None]
        return np.asarray(self.patterns(dipole.radius * outward, outward)[0])

    def patterns(self, places: Floats, moments: Floats) -> Floats:
        """(sources, channels), each for 1 µV at its strongest place, whether the cap covers that or not."""
        peaks = _peaks(np.stack((places, moments)).astype(float).tobytes())
        return np.asarray(lead_field(self.electrodes, places, moments) / peaks)


@lru_cache(maxsize=256)
def _peaks(dipoles: bytes) -> Floats:
    """Each dipole's largest potential anywhere. A person keeps theirs with every cap and session."""
    places, moments = np.frombuffer(dipoles).reshape(2, -1, 3)
    everywhere = np.array(list(_directions().values()))
    return np.asarray(np.abs(lead_field(everywhere, places, moments)).max(axis=1, keepdims=True))


def lead_field(electrodes: Floats, places: Floats, moments: Floats) -> Floats:
    """(dipoles, electrodes), up to one factor (Ary, Klein and Fender 1981).

    MNE's sphere model gives the same, but takes a second to load and fit in every process.
    """
    n, ratio = np.arange(1, _DEGREES + 1.0), SKULL_CONDUCTIVITY
    inner, outer = BRAIN ** (2 * n + 1), SKULL ** (2 * n + 1)
    damping = ((n + 1) * ratio + n) * (n * ratio / (n + 1) + 1 + (1 - ratio) * (inner - outer))
    damping -= n * (1 - ratio) ** 2 * inner / outer
    radii = np.linalg.norm(places, axis=1)
    terms = np.zeros((_DEGREES + 1, len(places), 1))
    terms[1:, :, 0] = ((2 * n + 1) ** 3 / (n * (n + 1) * damping))[:, None] * radii ** (n[:, None] - 1)
    outward = places / radii[:, None]
    cosines = outward @ electrodes.T
    radial = (moments * outward).sum(axis=1, keepdims=True)
    along = legval(cosines, terms * np.arange(_DEGREES + 1)[:, None, None], tensor=False)
    across = legval(cosines, legder(terms), tensor=False)
    return np.asarray(radial * along + (moments @ electrodes.T - radial * cosines) * across)


def cap(count: int) -> tuple[str, ...]:
    """The channels of a cap, front to back. Past 64, each new one fills the widest hole."""
    if not isinstance(count, Integral) or not MIN_CHANNELS <= count <= MAX_CHANNELS:
        raise BbciError(f"The simulator has {MIN_CHANNELS} to {MAX_CHANNELS} channels, not {count}.")
    chosen = _FIRST.split()[:count]
    names = [name for name in _directions() if not name.startswith("N")]  # those lie on the face
    places = np.array([_directions()[name] for name in names])
    nearness = (places @ np.array([direction(name) for name in chosen]).T).max(axis=1)
    while len(chosen) < count:
        farthest = int(nearness.round(6).argmin())
        chosen.append(names[farthest])
        nearness = np.maximum(nearness, places @ places[farthest])
    rows = {name: _ROWS.index(name.rstrip("0123456789hz").replace("T", "C")) for name in chosen}
    return tuple(sorted(chosen, key=lambda name: (rows[name], direction(name)[0])))


def direction(name: str) -> Floats:
    """The unit vector from the head's centre to an electrode."""
    if not has_position(name):
        raise BbciError(f"{name!r} is no electrode of the 10-5 system. Use names such as C3, FCz or CCP3h.")
    return np.asarray(positions([name])[0] / HEAD_RADIUS_M)


@cache
def _directions() -> dict[str, Floats]:
    from mne.channels import make_standard_montage  # slow to import

    return {name: direction(name) for name in make_standard_montage("spherical_1005").ch_names}
