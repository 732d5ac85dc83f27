"""A recording as an MNE Raw."""

import unicodedata
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from itertools import islice
from typing import Any

import mne
import numpy as np

from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.header import printable
from bbci_online.eeg.recording import Recording
from bbci_online.io.contents import BREAK_LABEL

Raw = Any  # MNE's, which is untyped
UNITLESS = ("stim", "misc")  # of the channel types; all others are in volts
_MNE_TYPES = {"eeg": "eeg", "eog": "eog", "emg": "emg", "trigger": "stim", "other": "misc"}


def use_ascii_names(raw: Raw, format: str, width: int | None = None) -> list[str]:
    """Rename the channels that a format cannot name, and return the warning of that."""
    plain = (unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode() for name in raw.ch_names)
    names = _distinct([name.strip() or "Ch" for name in plain], width)
    changed = {old: new for old, new in zip(raw.ch_names, names, strict=True) if old != new}
    raw.rename_channels(changed)
    examples = ", ".join(f"{old} is {new}" for old, new in islice(changed.items(), 8))
    return [f"{format} cannot hold all channel names: {examples}."] if changed else []


def _distinct(names: Sequence[str], width: int | None = None) -> list[str]:
    """Names of at most `width` characters, with a number added to those that would repeat."""
    found: dict[str, None] = {}
    for name in names:
        candidate, number = name[:width], 1
        while candidate in found:
            number += 1
            candidate = f"{name[: width and width - len(str(number)) - 1]}-{number}"
        found[candidate] = None
    return list(found)


def build_raw(recording: Recording, outputs: Mapping[str, Floats], started: datetime | None) -> Raw:
    types = [_MNE_TYPES[kind] for kind in recording.kinds] + ["misc"] * len(outputs)
    names = _distinct([printable(name) for name in (*recording.channels, *outputs)])
    info = mne.create_info(names, recording.rate_hz, types, "error")
    for description, kind in zip(info["chs"], types, strict=True):
        if kind == "stim":  # MNE has codes in volts, and writers would scale them
            description["unit"] = mne.io.constants.FIFF.FIFF_UNIT_NONE
    data = np.empty((len(types), len(recording.signal)))
    data[: len(recording.channels)] = recording.signal.T
    for row, values in enumerate(outputs.values(), len(recording.channels)):
        data[row] = values
    data *= np.where(np.isin(types, UNITLESS), 1.0, 1e-6)[:, None]
    raw = mne.io.RawArray(data, info, verbose="error")
    if started and 1985 <= started.year < 2038:  # what both EDF and FIF can hold
        raw.set_meas_date(started.replace(tzinfo=started.tzinfo or UTC).astimezone(UTC))

    raw.info["bads"] = [
        name for name, own in zip(names, recording.channels, strict=False) if own in recording.bad_channels
    ]
    events = _events(recording)
    onsets, lengths = (np.array([event[i] for event in events]) / recording.rate_hz for i in (0, 1))
    onsets = np.minimum(onsets, raw.times[-1])  # no format has a place just after the last sample
    notes = mne.Annotations(onsets, lengths, [label for _, _, label in events])
    return raw.set_annotations(notes, verbose="error")


def _events(recording: Recording) -> list[tuple[int, int, str]]:
    """The first sample, the length and the label of each marker, break and bad stretch."""
    marked = {at for at, label in recording.markers if BREAK_LABEL.match(label)}
    events, spans = [], set(recording.bad_spans)
    ends = dict(sorted(spans))
    for at, label in recording.markers:
        opens_span = at in ends and label.lower().startswith("bad") and not BREAK_LABEL.match(label)
        events.append((at, ends[at] - at if opens_span else 0, label))
        if opens_span:
            spans.discard((at, ends[at]))
    events += [(at, 0, "BAD boundary") for at in recording.breaks if at not in marked]
    return events + [
        (max(start, 0), stop - max(start, 0), "BAD") for start, stop in sorted(spans) if stop > 0
    ]


def lost_bad_channels(raw: Raw, format: str) -> list[str]:
    """The warning for a format that cannot mark channels."""
    bad = ", ".join(raw.info["bads"])
    return [f"{format} cannot mark channels as bad: {bad}. FIF and BIDS can."] if bad else []
