"""A recording as an MNE Raw."""

import os
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime
from itertools import islice
from pathlib import Path
from typing import Any

import mne
import numpy as np

from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.header import printable
from bbci_online.eeg.recording import Recording
from bbci_online.files.contents import BREAK_LABEL, Contents
from bbci_online.files.journal import is_run, read_run
from bbci_online.files.reading import open_recording

Raw = Any  # MNE's, which is untyped
UNITLESS = ("stim", "misc")  # of the channel types; all others are in volts
_MNE_TYPES = {"eeg": "eeg", "eog": "eog", "emg": "emg", "trigger": "stim", "other": "misc"}
_PARTS = ("raw", "control", "valid")


def to_raw(recording: Recording | str | os.PathLike[str]) -> Raw:
    """A recording, or a file that `read_recording` reads, as an `mne.io.RawArray` in volts.

    Markers are annotations, and each break is a `BAD boundary`. The file of a run also gives its
    outputs, as `misc` channels that hold each value until the next.
    """
    if isinstance(recording, Recording):
        return _raw(recording, {}, None)
    return raw_of_file(open_recording(recording))


def raw_of_file(contents: Contents) -> Raw:
    recording, path = contents.load(), Path(contents.name)
    # The steps count from the run's first sample, and so fit no later stream that is read alone.
    first = next((i for i, each in enumerate(contents.streams) if each.type == "EEG" and each.samples), None)
    has_outputs = first in contents.chosen and is_run(path)
    outputs = dict(_outputs(path, contents.samples)) if has_outputs else {}
    return _raw(recording, outputs, contents.started)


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


def _raw(recording: Recording, outputs: Mapping[str, Floats], started: datetime | None) -> Raw:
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

    marked = {at for at, label in recording.markers if BREAK_LABEL.match(label)}
    events = [*recording.markers, *((at, "BAD boundary") for at in recording.breaks if at not in marked)]
    onsets = [at / recording.rate_hz for at, _ in events]
    return raw.set_annotations(mne.Annotations(onsets, 0.0, [label for _, label in events]), verbose="error")


def _outputs(path: Path, samples: int) -> Iterator[tuple[str, Floats]]:
    """A step's values begin at the last sample of the step, a decision's at its marker."""
    run = read_run(path)
    if run.model is None:
        return
    for output in run.model.outputs:
        if output.trigger is None:
            i = [each.name for each in run.model.continuous].index(output.name)
            rows = [((s.step + 1) * run.model.step - 1, s.raw[i], s.control[i], s.valid) for s in run.steps]
        else:
            rows = sorted(
                (d.sample, d.raw, d.control, d.valid) for d in run.decisions if d.output == output.name
            )
        table = np.array([(-np.inf, 0, 0, 0), *rows])
        held = np.searchsorted(table[:, 0], np.arange(samples), side="right") - 1
        for column, part in enumerate(_PARTS, 1):
            yield f"{output.name}/{part}", table[held, column]
