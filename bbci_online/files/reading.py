"""A recording from any file that people have."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from bbci_online.eeg.markers import Marker
from bbci_online.eeg.recording import Recording
from bbci_online.eeg.stamps import find_breaks, nearest_sample
from bbci_online.errors import BbciError


def read_recording(
    path: str | os.PathLike[str],
    *,
    stream: str | None = None,
    channels: Sequence[str] | Mapping[str, str] | None = None,
) -> Recording:
    """The EEG and markers of a file. `stream` chooses among those of an XDF file; `channels` renames."""
    path = Path(path)
    if not path.is_file():
        raise BbciError(f"There is no file {path}. Check the path.")
    suffix = path.suffix.lower()
    recording = _xdf(path, stream) if suffix == ".xdf" else _csv(path) if suffix == ".csv" else _mne(path)
    return recording.rename(channels) if channels else recording


def _mne(path: Path) -> Recording:
    import mne

    raw = mne.io.read_raw(path, verbose="error")
    notes = raw.annotations
    at = raw.time_as_index(notes.onset, use_rounding=True, origin=notes.orig_time)
    markers = tuple(Marker(int(i), str(label)) for i, label in zip(at, notes.description, strict=True))
    signal = np.ascontiguousarray(raw.get_data().T * 1e6, dtype=np.float32)
    return Recording(signal, tuple(raw.ch_names), raw.info["sfreq"], markers, name=str(path))


def _csv(path: Path) -> Recording:
    with path.open(encoding="utf-8") as file:
        names = file.readline().strip().split(",")
        table = np.loadtxt(file, delimiter=",")
    markers = tuple(Marker(int(i), f"{table[i, -1]:g}") for i in np.flatnonzero(table[:, -1]))
    rate_hz = float(round((len(table) - 1) / (table[-1, 0] - table[0, 0])))
    return Recording(table[:, 1:-1].astype(np.float32), tuple(names[1:-1]), rate_hz, markers, name=str(path))


def _xdf(path: Path, name: str | None) -> Recording:
    import pyxdf

    streams, _ = pyxdf.load_xdf(path, dejitter_timestamps=False)
    eeg = next(s for s in streams if s["info"]["type"] == ["EEG"] and name in (None, s["info"]["name"][0]))
    stamps, rate_hz = eeg["time_stamps"], float(eeg["info"]["nominal_srate"][0])
    names = tuple(each["label"][0] for each in eeg["info"]["desc"][0]["channels"][0]["channel"])
    markers = sorted(
        Marker(nearest_sample(stamps, time_s, rate_hz), str(row[0]))
        for each in streams
        if each["info"]["type"] == ["Markers"]
        for time_s, row in zip(each["time_stamps"], each["time_series"], strict=True)
    )
    breaks = tuple(at for at, _ in find_breaks(stamps, rate_hz))
    signal = eeg["time_series"].astype(np.float32)
    return Recording(signal, names, rate_hz, tuple(markers), breaks=breaks, name=str(path))
