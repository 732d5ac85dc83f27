"""The EEG and the marker streams of an XDF file, from LabRecorder or from `bbci run`."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.channels import find_channels
from bbci_online.eeg.header import source_of
from bbci_online.eeg.source import Source
from bbci_online.errors import BbciError
from bbci_online.io.file_data import Event, FileData
from bbci_online.io.text.row_times import rate_and_stamps
from bbci_online.io.xdf import run_streams
from bbci_online.io.xdf.journalled import Journal
from bbci_online.io.xdf.scan import Stream, XdfScan
from bbci_online.io.xdf.stream_choice import candidates, follow_each_other, is_eeg, listed

_SILENT_S = 10.0  # a sampled stream that ends this long before the EEG has fallen silent


class _Part(NamedTuple):
    """A stream, and where it has the channels of the recording."""

    stream: Stream
    columns: list[int]
    gains: Floats


def open_xdf(path: Path, where: str, wanted: str | None, *, may_guess: bool) -> FileData:
    """With `may_guess`, the largest of several amplifiers is taken, where otherwise they are listed."""
    scan = XdfScan(path, is_eeg)
    if not all(stream.is_followed for stream in candidates(scan, wanted, where)):
        scan = XdfScan(path, [stream.header for stream in candidates(scan, wanted, where)].__contains__)
    found, journal = candidates(scan, wanted, where), Journal(scan)
    warnings: list[str] = []
    if not journal.entries and not _is_one_amplifier(found):
        found = [_one_of(found, scan, where, may_guess, warnings)]
    source = _source(_main_part(found, journal), where, warnings)
    parts = list(_fitting(found, source, scan, where, warnings))
    streams = [part.stream for part in parts]
    counts = np.cumsum([stream.samples for stream in streams]).tolist()
    stamps = np.concatenate([stream.times for stream in streams]) if len(streams) > 1 else streams[0].times
    events = _events(scan, streams[0], stamps, where, warnings)
    if journal.entries:
        events = journal.events(events.get(run_streams.MARKERS, []), streams)
    warnings += _damage(scan, where, counts[-1] / source.rate_hz)

    def blocks() -> Iterator[Floats]:
        for stream, columns, gains in parts:
            is_plain = columns == list(range(stream.header.channel_count)) and (gains == 1).all()
            for values in scan.blocks(stream):
                yield values if is_plain else values[:, columns] * gains

    return FileData(
        where,
        "XDF",
        source.channels,
        source.rate_hz,
        counts[-1],
        blocks,
        stamps,
        events,
        gaps=(*((at, 0.0) for at in counts[:-1]), *journal.breaks(streams)),
        counted=journal.counted(streams, source.rate_hz),
        warnings=tuple(warnings),
        notices=() if journal.entries else tuple(_idle_streams(scan, found, stamps, where)),
        started=_date(journal.entries[0].get("date") if journal.entries else scan.date),
        is_own_run=bool(journal.entries),
        streams=tuple(stream.summary for stream in scan.streams),
        chosen=tuple(scan.streams.index(stream) for stream in streams),
    )


def _is_one_amplifier(found: list[Stream]) -> bool:
    if len(found) == 1:
        return True
    spans = [(float(stream.times[0]), float(stream.times[-1])) for stream in found]
    return len({stream.header.name for stream in found}) == 1 and follow_each_other(spans)


def _one_of(found: list[Stream], scan: XdfScan, where: str, may_guess: bool, warnings: list[str]) -> Stream:
    problem = f"{where} has {len(found)} signals: {listed(found, scan.streams)}."
    if not may_guess:
        raise BbciError(f"{problem} Give the name or the number of one with --stream.")
    warnings.append(f"{problem} This is the largest; --stream chooses another.")
    return max(found, key=lambda stream: stream.samples * stream.header.channel_count)


def _main_part(found: list[Stream], journal: Journal) -> Stream:
    """Of an amplifier that changed: the part that the run's model fits best, or else the longest set-up."""
    if len(found) == 1:
        return found[0]
    model, setups = journal.model(), {}
    for stream in found:
        with suppress(BbciError):
            source = source_of(stream.header)
            setups[stream] = source.rate_hz, frozenset(source.names)
    for exactly in (True, False):
        for stream, (rate_hz, names) in setups.items():
            if model and model.fits(list(names), rate_hz, exactly=exactly):
                return stream

    def seconds(stream: Stream) -> float:
        rate_hz, names = setups[stream]
        return (
            sum(other.samples for other, its in setups.items() if its[0] == rate_hz and its[1] >= names)
            / rate_hz
        )

    return max(setups, key=seconds, default=found[0])


def _source(stream: Stream, where: str, warnings: list[str]) -> Source:
    header = stream.header
    if not header.rate_hz and stream.samples > 1:
        header = replace(header, rate_hz=rate_and_stamps(stream.times, "s", None, where, warnings)[0])
        warnings.append(f"{where} declares no sampling rate; its time stamps give {header.rate_hz:g} Hz.")
    try:
        return source_of(header)
    except BbciError as error:
        raise BbciError(f"{where}: {error}") from error


def _fitting(
    found: list[Stream], source: Source, scan: XdfScan, where: str, warnings: list[str]
) -> Iterator[_Part]:
    """The streams of an amplifier that have the rate and all the channels of `source`."""
    for stream in found:
        if stream.header.xml == source.xml:
            yield _Part(
                stream, list(range(len(source.names))), np.array([one.gain for one in source.channels])
            )
            continue
        with suppress(BbciError):
            other = source_of(stream.header)
            columns = find_channels(source.names, other.names, where)
            if other.rate_hz == source.rate_hz:
                yield _Part(stream, columns, np.array([other.channels[i].gain for i in columns]))
                continue
        warnings.append(
            f"{where}: the amplifier came back with another rate or other channels. Its stream "
            f"{listed([stream], scan.streams)} is left out; --stream with its number reads it."
        )


def _events(
    scan: XdfScan, eeg: Stream, stamps: Floats, where: str, warnings: list[str]
) -> dict[str, list[Event]]:
    """By the name of each marker stream. Twins that were there at once get their number too."""
    streams = [one for one in scan.streams if one.has_markers and one.header.name != run_streams.JOURNAL]
    events: dict[str, list[Event]] = {}
    for stream in streams:
        name, times = stream.header.name, stream.times
        if len(times) and len(stamps) and not _overlaps(times, stamps):
            shift_s = stream.shift_to(eeg)
            if shift_s and _overlaps(times + shift_s, stamps):
                times = times + shift_s
                warnings.append(
                    f"{where}: {name!r} and the EEG are stamped on different clocks, "
                    f"{abs(shift_s):.6g} s apart. They are aligned by their arrival, so all its markers "
                    "may be off by half a second: too much for an ERP."
                )
        if len(times) and events.get(name) and times[0] < events[name][-1].time_s:
            name = f"{name} ({scan.streams.index(stream) + 1})"
            warnings.append(
                f"{where} has two marker streams named {stream.header.name!r}. "
                f"The second is called {name!r}; --markers chooses."
            )
        labelled = zip(stream.labels, times.tolist(), strict=True)
        events.setdefault(name, []).extend(Event(label, time_s=time_s) for label, time_s in labelled)
    return events


def _overlaps(times: Floats, stamps: Floats) -> bool:
    return bool(((times >= stamps.min()) & (times <= stamps.max())).any())


def _idle_streams(scan: XdfScan, eeg: list[Stream], stamps: Floats, where: str) -> Iterator[str]:
    """The streams that give neither EEG nor markers, or stopped giving them."""
    others = [stream for stream in scan.streams if stream not in eeg]
    if unused := [stream for stream in others if not stream.has_markers and stream.samples]:
        yield f"{where} also has {listed(unused, scan.streams)}, which is used neither as EEG nor as markers."
    names = Counter(stream.header.name for stream in scan.streams if stream.samples)
    if empty := [stream for stream in others if not names[stream.header.name]]:
        yield f"{where}: nothing was sent by {listed(empty, scan.streams)}."
    for stream in others:
        if stream.is_sampled and len(stamps) and stream.ended_s < stamps[-1] - _SILENT_S:
            early_s = stamps[-1] - stream.ended_s
            yield f"{where}: {stream.header.name!r} falls silent {early_s:.0f} s before the end."


def _date(text: object) -> datetime | None:
    try:
        return datetime.fromisoformat(str(text))
    except ValueError:
        return None


def _damage(scan: XdfScan, where: str, duration_s: float) -> Iterator[str]:
    read = f"The first {duration_s:.1f} s of EEG are there; whatever was recorded after them is missing."
    if unread := scan.chunks.unread_bytes:
        yield f"{where} is cut or damaged: its last {unread:,} bytes are no whole chunk. {read}"
    elif not all(each.is_closed for each in scan.streams):
        yield f"{where} is unfinished: it was cut, or its recorder crashed or still runs. {read}"
    if skipped := scan.chunks.skipped_bytes:
        yield f"{where} is damaged: {skipped:,} bytes within it cannot be read, and are missing."
    if scan.damaged_chunks:
        yield f"{where} is damaged: {scan.damaged_chunks} of its chunks cannot be read, and are missing."
    for reason in dict.fromkeys(scan.refusals):
        yield f"{where}: a stream was left out. {reason}"
