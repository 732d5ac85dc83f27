"""Markers from the codes in trigger channels."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.markers import Marker, normal_label
from bbci_online.eeg.triggers import trigger_markers

_MAIN_CHANNEL = re.compile(r"sti ?(014|101)$|status$|marker", re.IGNORECASE)
_RESTING_SHARE = 0.75  # of the time, for a level other than zero to count as the port's rest
_MOST_CHANGES = 0.5  # for each sample; a channel that changes more often carries a signal, not codes


def with_triggers(
    markers: Sequence[Marker], channels: Mapping[str, Floats], warnings: list[str], where: str
) -> tuple[Marker, ...]:
    """`markers` and the codes in the trigger `channels`, in order. An event in both is used once."""
    found = {}
    for name, values in channels.items():
        if _carries_codes(values):
            found[name] = _onsets(values)
        else:
            warnings.append(f"{where}: the channel {name} holds a signal, not codes, and gives no markers.")
    marked = {(at, normal_label(label)) for at, label in markers}
    codes = (code for code in merged(found) if (code.sample, code.label) not in marked)
    return tuple(sorted([*markers, *codes], key=lambda marker: marker.sample))


def merged(by_channel: Mapping[str, Sequence[Marker]]) -> list[Marker]:
    """The markers of the main channel as they are, and those that others add as `channel/code`."""
    if not by_channel:
        return []
    main = next(filter(_MAIN_CHANNEL.match, by_channel), next(iter(by_channel)))
    markers = list(by_channel[main])
    taken = {at for at, _ in markers}  # single lines often repeat the bits of the main channel
    for name, others in by_channel.items():
        markers += [Marker(at, f"{name}/{label}") for at, label in others if at not in taken]
    return sorted(markers, key=lambda marker: marker.sample)


def code_label(code: float) -> str:
    return f"{code:.0f}" if float(code).is_integer() else f"{code:.7g}"


def _carries_codes(values: Floats) -> bool:
    changes = int(np.count_nonzero((values[1:] != values[:-1]) & ~np.isnan(values[1:])))
    return changes <= max(_MOST_CHANGES * len(values), 10)


def _onsets(values: Floats) -> list[Marker]:
    """Every change to a code. The level at the first sample is none: nobody saw it begin."""
    if not len(values):
        return []
    edges = trigger_markers(values, before=values[0])
    is_resting = np.mean(values == values[0]) >= _RESTING_SHARE
    return [edge for edge in edges if not (is_resting and values[edge.sample] == values[0])]
