"""What the places of the electrodes tell: the motor area, neighbours, and the rim of the cap."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial.distance import cdist

from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.positions import flat_positions, positions

MOTOR_CENTRES = ("C3", "Cz", "C4")  # over the right hand, the feet and the left hand
RIM = 0.7  # of the flat map: further out, eyes and muscles dominate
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


def distances(channels: Sequence[str], others: Sequence[str]) -> Floats:
    """In metres, (channels, others). NaN where a name is unknown."""
    apart: Floats = cdist(positions(channels), positions(others))
    return apart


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
