"""EDF, BDF, GDF, BrainVision, FIF and EEGLAB, through MNE."""

import io
import re
import warnings as python_warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import mne
import numpy as np

from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.channels import channel_kind
from bbci_online.eeg.markers import MAX_LABEL, Marker
from bbci_online.errors import BbciError
from bbci_online.files.bids_events import bids_markers
from bbci_online.files.brainvision import mended_header
from bbci_online.files.contents import BREAK_LABEL, Contents, Gaps, check_limits
from bbci_online.files.edf import EdfHeader
from bbci_online.files.timeline import Timeline
from bbci_online.files.triggers import with_triggers

Raw = Any  # MNE's, which is untyped

_BLOCK_VALUES = 2_000_000  # MNE gives float64, so a long file is read in parts
_VOLTAGES = ("eeg", "ecog", "seeg", "dbs", "eog", "emg", "ecg")
_WORTH_TELLING = re.compile(r"Omitted \d+ annotation|Channel names are not unique|Invalid tag")


def open_with_mne(path: Path, format: str) -> Contents:
    warnings: list[str] = []
    header = EdfHeader.read(path) if format in ("EDF", "BDF") else None
    with _guarded(path, format, warnings):
        raw = _raw(path, format, header, warnings)
        check_limits(str(path), len(raw.ch_names), raw.info["sfreq"])
        kinds, gains = _kinds_and_gains(raw, header)
        markers, gaps = _annotations(raw, header)
        if listed := bids_markers(path, raw.info["sfreq"], int(raw.n_times), warnings):
            markers, gaps = listed, tuple(sorted((dict(_boundaries(listed)) | dict(gaps)).items()))
        triggers = {
            raw.ch_names[i]: raw.get_data(picks=[i])[0] * gains[i]
            for i, kind in enumerate(kinds)
            if kind == "trigger"
        }
        if raw.n_times:
            raw.get_data(start=raw.n_times - 1)  # a file that ends early fails now, not half-way
    if header:
        if header.has_pauses:  # what MNE left out of such a file, we have not
            warnings = [each for each in warnings if "Omitted" not in each]
        warnings += _edf_warnings(header, raw.info["sfreq"])

    def blocks() -> Iterator[Floats]:
        step = _BLOCK_VALUES // len(kinds)
        for start in range(0, raw.n_times, step):
            with _guarded(path, format, []):
                block = raw.get_data(start=start, stop=start + step).T * gains
            yield block

    return Contents(
        str(path),
        format,
        tuple(raw.ch_names),
        kinds,
        float(raw.info["sfreq"]),
        int(raw.n_times),
        blocks,
        with_triggers(markers, triggers, warnings, str(path)),
        gaps,
        tuple(warnings),
        raw.info["meas_date"],
    )


@contextmanager
def _guarded(path: Path, format: str, warnings: list[str]) -> Iterator[None]:
    """Keep MNE silent, collect those of its warnings that matter, and explain its failures."""
    with (
        python_warnings.catch_warnings(record=True) as caught,
        redirect_stdout(io.StringIO()),
        mne.use_log_level("warning"),
    ):
        python_warnings.simplefilter("always")
        try:
            yield
        except (BbciError, PermissionError):
            raise
        except Exception as error:  # a damaged file can raise anything, even a bare Exception
            reason = " ".join(str(error).split())[:200].rstrip(".") or type(error).__name__
            raise BbciError(
                f"{path} cannot be read as {format} ({reason}). Copy it again, or export it anew."
            ) from error
    messages = dict.fromkeys(str(each.message) for each in caught)
    warnings += [f"{path}: {message}" for message in messages if _WORTH_TELLING.match(message)]


def _raw(path: Path, format: str, header: EdfHeader | None, warnings: list[str]) -> Raw:
    if format == "BrainVision":
        with TemporaryDirectory() as scratch:
            return mne.io.read_raw_brainvision(mended_header(path, Path(scratch), warnings))
    if format == "FIF":
        return mne.io.read_raw_fif(path, on_split_missing="warn")
    if format == "EEGLAB":
        return mne.io.read_raw_eeglab(path)
    # MNE insists on the usual suffix unless it is given the bytes; and it resamples well only in one piece.
    misnamed = path.suffix.lower() != f".{format.lower()}"
    source = io.BytesIO(path.read_bytes()) if misnamed else path
    if header is None:
        return mne.io.read_raw_gdf(source, preload=misnamed)
    reader = mne.io.read_raw_bdf if format == "BDF" else mne.io.read_raw_edf
    return reader(source, preload=misnamed or header.has_mixed_rates, encoding="latin-1")


def _kinds_and_gains(raw: Raw, header: EdfHeader | None) -> tuple[tuple[str, ...], Floats]:
    types = np.array(raw.get_channel_types(), dtype=object)
    gains = np.where(np.isin(types, _VOLTAGES), header.gains() if header else 1e6, 1.0)
    types[types == "dbs"] = "eeg"
    if header:  # to MNE, all but a status channel is EEG
        types[(types == "eeg") & ~np.array(header.voltages())] = "misc"
    return tuple(map(channel_kind, raw.ch_names, types)), gains


def _annotations(raw: Raw, header: EdfHeader | None) -> tuple[list[Marker], Gaps]:
    notes, rate_hz = raw.annotations, raw.info["sfreq"]
    if header and header.has_pauses:
        return _across_pauses(header, raw.n_times // header.records, rate_hz)
    samples = np.clip(np.rint((notes.onset - raw.first_time) * rate_hz), 0, max(raw.n_times - 1, 0))
    labels = map(_decoded if header else str, notes.description)
    markers = [Marker(int(at), label[:MAX_LABEL]) for at, label in zip(samples, labels, strict=True)]
    return markers, _boundaries(markers)


def _boundaries(markers: list[Marker]) -> Gaps:
    breaks = {at for at, label in markers if at > 0 and BREAK_LABEL.match(label)}
    return tuple((at, 0.0) for at in sorted(breaks))


def _across_pauses(header: EdfHeader, record_samples: int, rate_hz: float) -> tuple[list[Marker], Gaps]:
    """MNE joins the records of EDF+D without their pauses, which would shift every later marker."""
    onsets, notes = header.timing()
    timeline = Timeline((onsets[:, None] + np.arange(record_samples) / rate_hz).ravel(), rate_hz)
    markers = list(timeline.place((time_s, _decoded(label)) for time_s, label in notes))
    pauses = np.diff(onsets) - header.record_s
    paused = np.flatnonzero(np.abs(pauses) > 0.5 / rate_hz)
    return markers, tuple(((int(i) + 1) * record_samples, float(pauses[i])) for i in paused)


def _decoded(latin1: str) -> str:
    """EDF+ prescribes UTF-8 for annotations, but many recorders write Latin-1."""
    try:
        return latin1.encode("latin-1").decode()
    except UnicodeDecodeError:
        return str(latin1)


def _edf_warnings(header: EdfHeader, rate_hz: float) -> Iterator[str]:
    if header.records < header.declared_records:
        yield (
            f"{header.path} is cut: it has {header.records * header.record_s:g} s of the "
            f"{header.declared_records * header.record_s:g} s that its header declares."
        )
    if header.has_mixed_rates:
        yield f"{header.path} has channels of several rates; the slower were resampled to {rate_hz:g} Hz."
