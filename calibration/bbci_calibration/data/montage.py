"""What the places of the electrodes tell: the motor area, neighbours, and the rim of the cap."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy.spatial.distance import cdist

from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.positions import flat_positions, positions

MOTOR_CENTRES = ("C3", "Cz", "C4")  # over the right hand, the feet and the left hand
RIM = 0.7  # of the flat map: further out, eyes and muscles dominate
SOURCE_M = 0.08  # how far apart two channels can be and still share a source
AREA_M = 0.045  # how far from C3, Cz or C4 a source is expected
_STRIP = 0.3  # how far the motor area reaches to the front and back on that map: the FC and CP rows
_FEWEST = 9  # a spatial filter needs some neighbours to cancel noise with
_NEIGHBOURS = 4


def motor_area(channels: Sequence[str]) -> list[int]:
    """The channels over the sensorimotor cortex; of a sparse cap also the nearest others inside the rim.

    Where the names tell too little, it is all channels that are not known to be on the rim.
    """
    x, y = flat_positions(channels).T
    radius = np.hypot(x, y)
    inner = np.flatnonzero(radius < RIM)
    if np.isnan(radius).mean() > 0.5 or len(inner) < 2:
        allowed = np.flatnonzero(~(radius >= RIM))
        return allowed.tolist() if len(allowed) >= 2 else list(range(len(channels)))
    away = np.abs(y[inner])
    reach = max(_STRIP, np.sort(away)[:_FEWEST][-1] + 0.01)
    return inner[away <= reach].tolist()  # type: ignore[no-any-return]


def near_eyes(channels: Sequence[str]) -> list[int]:
    """The channels on the front of the rim."""
    x, y = flat_positions(channels).T
    return [int(column) for column in np.flatnonzero((np.hypot(x, y) >= RIM) & (y > _STRIP))]


def away_from_face(channels: Sequence[str]) -> list[int]:
    """The channels but those on the front and sides of the rim, where the eyes and the jaw dominate."""
    x, y = flat_positions(channels).T
    is_unknown = np.isnan(x)
    is_kept = ~((np.hypot(x, y) >= RIM) & (y > -_STRIP)) & (~is_unknown | (is_unknown.mean() > 0.5))
    return [int(column) for column in np.flatnonzero(is_kept)]


def distances(channels: Sequence[str], others: Sequence[str]) -> Floats:
    """In metres, (channels, others). NaN where a name is unknown."""
    apart: Floats = cdist(positions(channels), positions(others))
    return apart


@lru_cache(maxsize=8)
def source_nearness(channels: tuple[str, ...], source_m: float = SOURCE_M, area_m: float = AREA_M) -> Floats:
    """From 0 to 1, how likely two channels share a motor source. An unknown place counts as near."""
    apart = np.nan_to_num(distances(channels, channels))
    away = np.nan_to_num(distances(channels, MOTOR_CENTRES).min(axis=1))
    nearness: Floats = np.exp(-((apart / source_m) ** 2 + np.add.outer(away**2, away**2) / area_m**2) / 2)
    return nearness


def spread_over_motor_area(channels: Sequence[str], most: int) -> list[int]:
    """`motor_area`, thinned evenly to `most` channels. Those nearest C3, Cz and C4 stay."""
    area = motor_area(channels)
    names = [channels[column] for column in area]
    apart, away = distances(names, names), distances(names, MOTOR_CENTRES)
    if len(area) <= most or np.isnan(apart).all():
        return area[:most]
    apart, away = np.nan_to_num(apart), np.nan_to_num(away, nan=1.0)
    appeal = np.exp(-((away.min(axis=1) / (2 * AREA_M)) ** 2))
    kept = list(dict.fromkeys(away.argmin(axis=0).tolist()))
    while len(kept) < most and (gaps := apart[:, kept].min(axis=1) * appeal).any():
        kept.append(int(gaps.argmax()))
    return sorted(area[row] for row in kept)


def common_average(channels: Sequence[str]) -> Floats:
    """Each channel less the mean of all, as (channels, filters)."""
    return np.eye(len(channels)) - (1 / len(channels) if len(channels) > 1 else 0)


def laplace(channels: Sequence[str]) -> Floats:
    """Each channel less the mean of its four nearest; one without a place less the mean of all."""
    filters = common_average(channels)
    for column, apart in enumerate(distances(channels, channels)):
        if near := [row for row in np.argsort(apart)[: _NEIGHBOURS + 1] if apart[row] > 0]:
            filters[:, column] = 0
            filters[near, column], filters[column, column] = -1 / len(near), 1
    return filters


def bipolar(channels: Sequence[str]) -> Floats:
    """Each channel less the nearest one behind it; if none lies behind any, less the next in order."""
    x, y = flat_positions(channels).T
    is_behind = y[:, None] - y > np.abs(x[:, None] - x)
    apart = np.where(is_behind, distances(channels, channels), np.inf)
    fronts = np.flatnonzero(is_behind.any(axis=1))
    single = np.eye(len(channels))
    if not len(fronts):
        return single[:, :-1] - single[:, 1:] if len(channels) > 1 else single
    filters: Floats = single[:, fronts] - single[:, apart[fronts].argmin(axis=1)]
    return filters


def without_far_fields(channels: Sequence[str]) -> Floats:
    """Removes the mean and the slopes across the cap, which is how distant sources such as eyes show."""
    places = positions(channels)[:, :2]
    fields = np.ones((len(channels), 1))
    if not np.isnan(places).any() and len(channels) > 3:
        fields = np.column_stack((fields, places))
    removal: Floats = np.eye(len(channels)) - fields @ np.linalg.pinv(fields, rtol=1e-6) * (len(channels) > 1)
    return removal
