"""Which classes are flickering lights, and which channels show them."""

from collections.abc import Iterable, Sequence

import numpy as np

from bbci_calibration.data.montage import distances
from bbci_online.eeg.markers import REST, flicker_hz
from bbci_online.errors import BbciError

MOST_LIGHTS = 16
MOST_CHANNELS, MOST_UNPLACED = 12, 32  # more channels fit any sine by chance
_NEAR_M = 0.085  # from Oz: up to the parietal row
_LEAST_APART_HZ = 0.1


def has_lights(names: Iterable[str]) -> bool:
    return any(flicker_hz(name) is not None for name in names)


def light_frequencies(names: Iterable[str]) -> dict[str, float]:
    """The frequency in Hz of each class but `rest`. Any other name is refused."""
    found = {}
    for name in (name for name in names if name != REST):
        if (hz := flicker_hz(name)) is None:
            raise BbciError(
                f"The class {name!r} does not say how its light flickers. Name each by its frequency, or "
                "rest, as in --classes 13Hz=2,17Hz=4,rest=1."
            )
        found[name] = hz
    if len(found) > MOST_LIGHTS or np.any(np.diff(sorted(found.values())) < _LEAST_APART_HZ - 1e-9):
        raise BbciError(f"Name up to {MOST_LIGHTS} lights, at least {_LEAST_APART_HZ:g} Hz apart.")
    return found


def visual_channels(channels: Sequence[str]) -> list[int]:
    """The columns nearest the visual cortex. Of a cap that has none near, or no known places, all."""
    away = distances(channels, ["Oz"])[:, 0]
    if near := [int(column) for column in np.argsort(away)[:MOST_CHANNELS] if away[column] < _NEAR_M]:
        return sorted(near)
    if len(channels) > MOST_UNPLACED:
        raise BbciError(
            "The channels' names do not tell which lie over the back of the head. Give their 10-20 names "
            "with --channels, or choose some with --use."
        )
    return list(range(len(channels)))


def cap_warnings(channels: Sequence[str]) -> list[str]:
    """A warning if the places are known, and none is near the visual cortex."""
    if (distances(channels, ["Oz"]) >= _NEAR_M).all():
        return ["No electrode lies near Oz, where the response to flicker is strongest. Place one there."]
    return []
