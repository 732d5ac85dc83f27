"""EDF, BDF, GDF, BrainVision, FIF and EEGLAB, through MNE."""

import io
import re
import warnings as python_warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import mne
import numpy as np

from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.channels import Channel, channel
from bbci_online.errors import BbciError
from bbci_online.file_sets import mne_events_file
from bbci_online.io.file_data import Event, FileData, Gaps, check_limits
from bbci_online.io.formats import bad_marks
from bbci_online.io.formats.bids import ListedChannel, bids_channels, bids_events, outranked, unit_corrections
from bbci_online.io.formats.brainvision import mended_header
from bbci_online.io.formats.edf import EdfHeader
from bbci_online.io.formats.mixed_rates import eeg_record_samples, resampled

Raw = Any  # MNE's, which is untyped

_BLOCK_VALUES = 2_000_000  # MNE gives float64, so a long file is read in parts
_VOLTAGES = ("eeg", "ecog", "seeg", "dbs", "eog", "emg", "ecg")
_WORTH_TELLING = re.compile(r"Omitted \d+ annotation|Channel names are not unique|Invalid tag")


def open_with_mne(path: Path, format: str) -> FileData:
    """What a file holds, as its BIDS tables amend it."""
    warnings: list[str] = []
    header = EdfHeader.read(path) if format in ("EDF", "BDF") else None
    stamps: Floats | None = None
    gaps: Gaps = ()
    with _guarded(path, format, warnings):
        raw = _raw(path, format, warnings)
        check_limits(str(path), len(raw.ch_names), 1)
        listed = bids_channels(path, raw.ch_names, warnings)
        channels = _channels(raw, header, listed)
        signal = _at_eeg_rate(raw, path, format, channels, warnings)
        rate_hz, samples = float(signal.info["sfreq"]), int(signal.n_times)
        check_limits(str(path), len(channels), rate_hz)
        if samples:
            signal.get_data(start=samples - 1)  # a file that ends early fails now, not half-way
        gains = _gains(raw, header, channels)
        if samples > 1:
            units = [header.units[i] for i in header.signals] if header else ["uV"] * len(channels)
            gains *= unit_corrections(listed, units, signal.get_data(stop=1000).T * gains, path, warnings)

        if header and header.has_pauses:
            stamps, events, gaps = _across_pauses(header, samples // header.records, rate_hz)
        else:
            events = _annotations(raw, rate_hz, samples, is_latin1=header is not None)
        if format == "GDF":
            gaps = tuple((at, 0.0) for at in bad_marks.gdf_segments(events))
            events += list(bad_marks.gdf_marks(events, rate_hz, samples))
        elif format == "BrainVision":
            events = bad_marks.brainvision_marks(events, rate_hz)
        elif format == "EEGLAB":
            marks, rejected = bad_marks.eeglab_marks(path, rate_hz, samples, len(channels))
            events += marks
            channels = [replace(each, is_bad=each.is_bad or i in rejected) for i, each in enumerate(channels)]
        elif format == "FIF":
            events += _saved_events(path, raw, events, warnings)
        events = outranked(events, bids_events(path, rate_hz, warnings))
    if header:
        if header.has_pauses:  # what MNE left out of such a file, we have not
            warnings = [each for each in warnings if "Omitted" not in each]
        warnings += _cut_warning(header)

    def blocks() -> Iterator[Floats]:
        step = _BLOCK_VALUES // len(channels)
        for start in range(0, samples, step):
            with _guarded(path, format, []):
                block = signal.get_data(start=start, stop=start + step).T * gains
            yield block

    return FileData(
        str(path),
        format,
        tuple(channels),
        rate_hz,
        samples,
        blocks,
        stamps,
        {"annotations": events},
        gaps=gaps,
        warnings=tuple(warnings),
        started=raw.info["meas_date"],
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


def _raw(path: Path, format: str, warnings: list[str], only: list[str] | None = None) -> Raw:
    if format == "BrainVision":
        with TemporaryDirectory() as scratch:
            return mne.io.read_raw_brainvision(mended_header(path, Path(scratch), warnings))
    if format == "FIF":
        return mne.io.read_raw_fif(path, on_split_missing="warn")
    if format == "EEGLAB":
        return mne.io.read_raw_eeglab(path)
    misnamed = path.suffix.lower() != f".{format.lower()}"  # MNE then wants the bytes
    source = io.BytesIO(path.read_bytes()) if misnamed else path
    if format == "GDF":
        return mne.io.read_raw_gdf(source, include=only, preload=misnamed)
    reader = mne.io.read_raw_bdf if format == "BDF" else mne.io.read_raw_edf
    return reader(source, include=only, exclude_after_unique=True, preload=misnamed, encoding="latin-1")


def _channels(raw: Raw, header: EdfHeader | None, listed: Sequence[ListedChannel]) -> list[Channel]:
    types = np.array(raw.get_channel_types(), dtype=object)
    types[types == "dbs"] = "eeg"
    if header:  # to MNE, all but a status channel is EEG
        types[(types == "eeg") & ~np.array(header.voltages())] = "misc"
    return [
        replace(channel(name, row.type or type), is_bad=row.is_bad or name in raw.info["bads"])
        for name, type, row in zip(raw.ch_names, types, listed, strict=True)
    ]


def _at_eeg_rate(raw: Raw, path: Path, format: str, channels: list[Channel], warnings: list[str]) -> Raw:
    """MNE would bring all signals to the fastest rate, so those of each rate are read on their own."""
    if format not in ("EDF", "BDF", "GDF"):
        return raw
    layout = raw._raw_extras[0]  # nothing public tells the rate of each signal
    counts = [int(count) for count in np.asarray(layout["n_samps"])[layout["sel"]]]
    if len(set(counts)) == 1:
        return raw
    eeg_count, data = eeg_record_samples(channels, counts), np.empty((0, 0))
    for count in sorted(set(counts), key=lambda count: count != eeg_count):
        columns = [i for i, each in enumerate(counts) if each == count]
        part = _raw(path, format, [], only=[raw.ch_names[i] for i in columns])
        if count == eeg_count:
            data, rate_hz = np.empty((len(channels), part.n_times)), part.info["sfreq"]
        for column, values in zip(columns, part.get_data(), strict=True):
            data[column] = resampled(values, data.shape[1], channels[column].kind == "trigger")
    others = ", ".join(name for name, count in zip(raw.ch_names, counts, strict=True) if count != eeg_count)
    warnings.append(
        f"{path} has channels of several rates. "
        f"These were resampled to the EEG's {rate_hz:g} Hz: {others[:200]}."
    )
    return mne.io.RawArray(data, mne.create_info(len(channels), rate_hz), verbose="error")


def _gains(raw: Raw, header: EdfHeader | None, channels: Sequence[Channel]) -> Floats:
    """For each channel, the microvolts in one of MNE's units. The codes of an EDF file stay codes."""
    gains = header.gains([each.kind == "trigger" for each in channels]) if header else 1e6
    return np.where(np.isin(raw.get_channel_types(), _VOLTAGES), gains, 1.0)


def _annotations(raw: Raw, rate_hz: float, samples: int, is_latin1: bool) -> list[Event]:
    notes = raw.annotations
    onsets = np.clip(np.rint((notes.onset - raw.first_time) * rate_hz), 0, max(samples - 1, 0))
    labels = map(_decoded if is_latin1 else str, notes.description)
    return [
        Event(label, int(at), duration_s=float(duration_s))
        for label, at, duration_s in zip(labels, onsets, notes.duration, strict=True)
    ]


def _saved_events(path: Path, raw: Raw, own: list[Event], warnings: list[str]) -> list[Event]:
    """Those of MNE's event file beside a recording. Mostly it copies what a recording has of its own."""
    if not (file := mne_events_file(path)):
        return []
    if "stim" in raw.get_channel_types() or any(not each.label.lower().startswith("bad") for each in own):
        warnings.append(f"{file.name} is not read, since {path.name} has events or a trigger line itself.")
        return []
    with _guarded(file, "MNE's events", warnings):
        rows = [(int(at) - raw.first_samp, code) for at, _, code in mne.read_events(file)]
    inside = [Event(str(code), at) for at, code in rows if 0 <= at < raw.n_times]
    if outside := len(rows) - len(inside):
        warnings.append(f"{outside} events of {file.name} lie outside {path.name}. Do they belong together?")
    return inside


def _across_pauses(
    header: EdfHeader, record_samples: int, rate_hz: float
) -> tuple[Floats, list[Event], Gaps]:
    """MNE joins the records of EDF+D without their pauses, which would shift every later marker."""
    onsets, notes = header.timing()
    stamps = (onsets[:, None] + np.arange(record_samples) / rate_hz).ravel()
    pauses = np.diff(onsets) - header.record_s
    paused = np.flatnonzero(np.abs(pauses) > 0.5 / rate_hz)
    gaps = tuple(((int(i) + 1) * record_samples, float(pauses[i])) for i in paused)
    return stamps, [note._replace(label=_decoded(note.label)) for note in notes], gaps


def _decoded(latin1: str) -> str:
    """EDF+ prescribes UTF-8 for annotations, but many recorders write Latin-1."""
    try:
        return latin1.encode("latin-1").decode()
    except UnicodeDecodeError:
        return str(latin1)


def _cut_warning(header: EdfHeader) -> Iterator[str]:
    if header.records < header.declared_records:
        yield (
            f"{header.path} is cut: it has {header.records * header.record_s:g} s of the "
            f"{header.declared_records * header.record_s:g} s that its header declares."
        )
