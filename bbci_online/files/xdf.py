"""The EEG and the markers of an XDF file, from LabRecorder or from `bbci run`."""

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
from bbci_online.eeg.markers import Marker
from bbci_online.eeg.source import Source
from bbci_online.eeg.stamps import TOLERANCE_S
from bbci_online.errors import BbciError
from bbci_online.files.contents import Contents, Gaps
from bbci_online.files.journalled import as_journalled, journal_entries
from bbci_online.files.recorder import JOURNAL
from bbci_online.files.row_times import rate_and_gaps
from bbci_online.files.stream_choice import candidates, follow_each_other, is_eeg, listed
from bbci_online.files.survey import Stream, Survey
from bbci_online.files.timeline import Timeline, rate_mismatch
from bbci_online.files.triggers import with_triggers


class _Part(NamedTuple):
    """A stream, and where it has the channels of the recording."""

    stream: Stream
    columns: list[int]
    gains: Floats


def open_xdf(path: Path, where: str, wanted: str | None, *, may_guess: bool) -> Contents:
    """With `may_guess`, the largest of several amplifiers is taken, where otherwise they are listed."""
    survey = Survey(path, is_eeg)
    if not all(each.is_followed for each in candidates(survey, wanted, where)):
        survey = Survey(path, [each.header for each in candidates(survey, wanted, where)].__contains__)
    found = candidates(survey, wanted, where)
    journal = journal_entries(survey)
    warnings: list[str] = []
    times = {} if journal else {each: each.times() for each in found}
    if times and not _is_one_amplifier(found, times):
        found = [_one_of(found, survey, where, may_guess, warnings)]
    source = _source(found[0], times.get(found[0]), where, warnings)
    parts = list(_fitting(found, source, survey, where, warnings))
    streams = [part.stream for part in parts]
    if journal:
        markers, gaps = as_journalled(journal, survey, streams)
    else:
        markers, gaps = _as_stamped(survey, parts, [times[each] for each in streams], source, where, warnings)
    samples = sum(each.samples for each in streams)
    warnings += _damage(survey, where, samples / source.rate_hz)

    def blocks() -> Iterator[Floats]:
        for stream, columns, gains in parts:
            is_plain = columns == list(range(stream.header.channel_count)) and (gains == 1).all()
            for values in survey.blocks(stream):
                yield values if is_plain else values[:, columns] * gains

    return Contents(
        where,
        "XDF",
        tuple(source.names),
        tuple(each.kind for each in source.channels),
        source.rate_hz,
        samples,
        blocks,
        markers,
        gaps,
        tuple(warnings),
        _date(journal[0].get("date") if journal else survey.date),
        tuple(each.summary for each in survey.streams),
        tuple(survey.streams.index(each) for each in streams),
    )


def _is_one_amplifier(found: list[Stream], times: dict[Stream, Floats]) -> bool:
    if len(found) == 1:
        return True
    spans = [(float(times[each][0]), float(times[each][-1])) for each in found]
    return len({each.header.name for each in found}) == 1 and follow_each_other(spans)


def _one_of(found: list[Stream], survey: Survey, where: str, may_guess: bool, warnings: list[str]) -> Stream:
    problem = f"{where} has {len(found)} signals: {listed(found, survey.streams)}."
    if not may_guess:
        raise BbciError(f"{problem} Give the name or the number of one with --stream.")
    warnings.append(f"{problem} This is the largest; --stream chooses another.")
    return max(found, key=lambda each: each.samples * each.header.channel_count)


def _source(stream: Stream, times: Floats | None, where: str, warnings: list[str]) -> Source:
    header = stream.header
    if not header.rate_hz and times is not None and len(times) > 1:
        header = replace(header, rate_hz=rate_and_gaps(times, "s", None, where, warnings)[0])
        warnings.append(f"{where} declares no sampling rate; its time stamps give {header.rate_hz:g} Hz.")
    try:
        return source_of(header)
    except BbciError as error:
        raise BbciError(f"{where}: {error}") from error


def _fitting(
    found: list[Stream], source: Source, survey: Survey, where: str, warnings: list[str]
) -> Iterator[_Part]:
    """The first stream, and those of an amplifier that came back with its rate and all its channels."""
    yield _Part(found[0], list(range(len(source.names))), np.array([each.gain for each in source.channels]))
    for stream in found[1:]:
        with suppress(BbciError):
            later = source_of(stream.header)
            columns = find_channels(source.names, later.names, where)
            if later.rate_hz == source.rate_hz:
                yield _Part(stream, columns, np.array([later.channels[i].gain for i in columns]))
                continue
        warnings.append(
            f"{where}: the amplifier came back with another rate or other channels, as stream "
            f"{listed([stream], survey.streams)}. That part is left out; --stream with its number reads it."
        )


def _as_stamped(
    survey: Survey, parts: list[_Part], times: list[Floats], source: Source, where: str, warnings: list[str]
) -> tuple[tuple[Marker, ...], Gaps]:
    stamps = np.concatenate(times) if len(times) > 1 else times[0]
    timeline = Timeline(stamps, source.rate_hz)
    joins = {int(at): 0.0 for at in np.cumsum([len(each) for each in times[:-1]])}
    warnings += rate_mismatch(stamps, timeline.gaps, source.rate_hz, where)
    markers: list[Marker] = []
    for stream in [each for each in survey.streams if each.has_markers and each.header.name != JOURNAL]:
        events = stream.times()
        placed = list(timeline.place(zip(events.tolist(), stream.labels, strict=True)))
        markers += placed
        early = sum(marker.sample < 0 for marker in placed)
        late = np.count_nonzero(events > stamps.max() + TOLERANCE_S) if len(stamps) else 0
        if len(stamps) and (early or late):
            warnings.append(
                f"{where}: of the {len(placed)} markers in {stream.header.name!r}, {early} come before the "
                f"EEG and {late} after it. They mark no trial."
            )
    triggers = {
        each.name: np.concatenate([_levels(part, column) for part in parts])
        for column, each in enumerate(source.channels)
        if each.kind == "trigger"
    }
    gaps = tuple(sorted((joins | dict(timeline.gaps)).items()))
    return with_triggers(markers, triggers, warnings, where), gaps


def _levels(part: _Part, channel: int) -> Floats:
    levels = part.stream.triggers.get(part.columns[channel])
    return np.zeros(part.stream.samples) if levels is None else np.frombuffer(levels)


def _date(text: object) -> datetime | None:
    try:
        return datetime.fromisoformat(str(text))
    except ValueError:
        return None


def _damage(survey: Survey, where: str, duration_s: float) -> Iterator[str]:
    read = f"The first {duration_s:.1f} s of EEG are there; whatever was recorded after them is missing."
    if unread := survey.chunks.unread_bytes:
        yield f"{where} is cut or damaged: its last {unread:,} bytes are no whole chunk. {read}"
    elif not all(each.is_closed for each in survey.streams):
        yield f"{where} is unfinished: it was cut, or its recorder crashed or still runs. {read}"
    if skipped := survey.chunks.skipped_bytes:
        yield f"{where} is damaged: {skipped:,} bytes within it cannot be read, and are missing."
    if survey.damaged_chunks:
        yield f"{where} is damaged: {survey.damaged_chunks} of its chunks cannot be read, and are missing."
    for reason in dict.fromkeys(survey.refusals):
        yield f"{where}: a stream was left out. {reason}"
