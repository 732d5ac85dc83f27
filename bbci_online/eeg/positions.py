"""Where the electrodes of the 10-5 system sit, on a spherical head."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.channels import normal_name

HEAD_RADIUS_M = 0.095
_MASTOIDS = {"m1": "tp9", "m2": "tp10"}


def has_position(name: str) -> bool:
    return _key(name) in _montage()


def standard_name(name: str) -> str:
    """The usual spelling of an electrode: `Fc5.` is `FC5`. An unknown name stays as it is."""
    return _montage()[_key(name)][0] if has_position(name) and normal_name(name) not in _MASTOIDS else name


def positions(names: Sequence[str]) -> Floats:
    """(channels, 3) in metres from the head's centre: x right, y to the nose, z up. NaN where unknown."""
    known = _montage()
    rows = [known[_key(name)][1] if has_position(name) else np.full(3, np.nan) for name in names]
    return np.reshape(rows, (len(names), 3))


def flat_positions(names: Sequence[str]) -> Floats:
    """(channels, 2) as seen from above, nose up. NaN where unknown.

    Cz is at the origin, Fpz and T8 lie 0.8 from it, and the line of nasion and ears is the unit circle.
    """
    x, y, z = positions(names).T
    distance = np.arctan2(np.hypot(x, y), z) / (np.pi / 2)
    direction = np.arctan2(y, x)
    return np.column_stack((distance * np.cos(direction), distance * np.sin(direction)))


def _key(name: str) -> str:
    normal = normal_name(name)
    return _MASTOIDS.get(normal, normal)


@cache
def _montage() -> dict[str, tuple[str, Floats]]:
    from mne.channels import make_standard_montage  # slow to import

    places = make_standard_montage("spherical_1005", head_size=HEAD_RADIUS_M).get_positions()["ch_pos"]
    return {normal_name(name): (name, place) for name, place in places.items()}
