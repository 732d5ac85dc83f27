"""What a file's data means, decided by the same code as for a live stream."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.channels import Channel
from bbci_online.eeg.clock.findings import clock_warnings
from bbci_online.eeg.clock.fit import LEAP_S, ClockFit, Gap, fit_clock, with_counted
from bbci_online.eeg.clock.placement import place_events
from bbci_online.eeg.content import ContentMeter, amplitude_warnings, content_warnings
from bbci_online.eeg.events.echoes import EchoFilter
from bbci_online.eeg.events.triggers import SourcedMarker, TriggerDecoder, main_line
from bbci_online.eeg.markers import Marker, marker_labels
from bbci_online.errors import unknown
from bbci_online.io.contents import BREAK_LABEL, Contents
from bbci_online.io.file_data import Event, FileData

_BAD = re.compile(r"(comment/)?bad(?![a-z])", re.IGNORECASE)
_AS_GOOD_S = 0.02  # the loop knew fewer stamps than the file does; within this, its placement stays


def interpret(data: FileData, sources: Sequence[str] | None = None) -> Contents:
    """The channels, markers, breaks and bad stretches of a file.

    Parameters
    ----------
    data
        What the reader delivered.
    sources
        Take markers only from the streams, columns and trigger channels of these names. By default from all.
    """
    warnings = list(data.warnings)
    channels, edges = _read_channels(data, warnings)
    declared = {at: seconds for at, seconds in data.gaps if 0 < at < data.samples}
    counted = [Gap(*gap) for gap in data.counted]
    clock = None if data.stamps is None else fit_clock(data.stamps, data.rate_hz, declared, counted)
    found = with_counted(clock.gaps if clock else (), counted)
    gaps = dict(found)
    gaps |= {at: seconds or gaps.get(at, 0.0) for at, seconds in declared.items()}
    if clock:
        unexplained = [gap for gap in found if not declared.get(gap.sample)]  # a pause is no fault
        warnings += clock_warnings(clock, unexplained, data.samples, data.rate_hz, data.name).values()

    markers, bad_spans = list(_column_markers(data)), []
    for source, events in data.events.items():
        for sample, event in zip(_placed(data, clock, source, warnings), events, strict=True):
            markers += [SourcedMarker(sample, label, source) for label in marker_labels(event.label)]
            if BREAK_LABEL.match(event.label):
                gaps |= {sample: gaps.get(sample, 0.0)} if sample > 0 else {}
            elif _BAD.match(event.label) and (event.duration_s > 0 or "BAD" in event.label):
                bad_spans += _span(sample, event, data)
    lines = [channel.name for channel in channels if channel.kind == "trigger"]
    known = list(
        dict.fromkeys([*data.events, *data.marker_columns, *(edge.source for edge in edges), *lines])
    )
    for name in (name for name in sources or () if name not in known):
        raise unknown(f"source of markers in {data.name}:", name, known)
    chosen = [marker for marker in (*markers, *edges) if not sources or marker.source in sources]
    once, labels = _without_echoes(chosen, known, data.rate_hz)

    contents = Contents(
        data.name,
        data.format,
        tuple(channel.name for channel in channels),
        tuple(channel.kind for channel in channels),
        data.rate_hz,
        data.samples,
        data.blocks,
        once,
        tuple(Gap(at, gaps[at]) for at in sorted(gaps)),
        started=data.started,
        streams=data.streams,
        chosen=data.chosen,
        bad_channels=tuple(channel.name for channel in channels if channel.is_bad),
        bad_spans=tuple(sorted(bad_spans)),
        marker_streams=labels,
    )
    eeg = [column for column, channel in enumerate(channels) if channel.kind == "eeg"]
    warnings += amplitude_warnings(contents.head(1000)[:, eeg], data.name).values()
    return replace(contents, warnings=(*warnings, *data.notices))


def _read_channels(data: FileData, warnings: list[str]) -> tuple[list[Channel], list[SourcedMarker]]:
    """One pass through the samples, for the kinds that their values tell and the markers on trigger lines."""
    meter, triggers = ContentMeter(data.channels, data.rate_hz), TriggerDecoder(data.channels, data.rate_hz)
    gains = np.array([channel.gain for channel in data.channels])
    edges = []
    with np.errstate(all="ignore"):
        for block in _in_pieces(data):
            sent = block if (gains == 1).all() else block / gains
            meter.push(sent)
            edges += triggers.push(sent)
            if meter.is_idle and triggers.is_idle:
                break
        edges += triggers.finish()
    warnings += content_warnings(data.channels, meter.findings(), triggers, data.name).values()
    kinds = dict.fromkeys(meter.findings(), "other") | dict.fromkeys(triggers.found, "trigger")
    channels = [replace(one, kind=kinds.get(column, one.kind)) for column, one in enumerate(data.channels)]
    return channels, [edge for edge in edges if edge.source not in triggers.signals]


def _in_pieces(data: FileData) -> Iterator[Floats]:
    """The signal in pieces of one second or a few, however the file has it."""
    size, waiting, count = max(1000, round(data.rate_hz)), [], 0
    for block in data.blocks():
        waiting.append(block)
        if (count := count + len(block)) >= size:
            joined = np.concatenate(waiting) if len(waiting) > 1 else block
            yield from np.array_split(joined, count // size)
            waiting, count = [], 0
    if count:
        yield np.concatenate(waiting)


def _placed(data: FileData, clock: ClockFit | None, source: str, warnings: list[str]) -> list[int]:
    """The sample of each event of one source; -1 for those from before the first."""
    events = data.events[source]
    times_s = [event.time_s for event in events if not math.isnan(event.time_s)]
    by_time = place_events(clock, times_s) if clock else (round(time_s * data.rate_hz) for time_s in times_s)
    samples = []
    for event in events:
        fitted = event.sample if math.isnan(event.time_s) else next(by_time)
        is_near = (
            fitted is None or event.sample is None or abs(fitted - event.sample) <= _AS_GOOD_S * data.rate_hz
        )
        sample = (
            event.sample if event.sample is not None and (is_near or not clock or clock.is_exact) else fitted
        )
        samples.append(-1 if sample is None else min(max(sample, -1), data.samples - 1))
    if clock and data.samples and times_s:
        early = samples.count(-1)
        late = int(np.count_nonzero(np.array(times_s) > clock.times.max() + LEAP_S))
        if (early or late) and not data.is_own_run:
            warnings.append(
                f"{data.name}: of the {len(events)} markers in {source!r}, {early} come before the "
                f"EEG and {late} after it. They mark no trial."
            )
    return samples


def _span(sample: int, event: Event, data: FileData) -> list[tuple[int, int]]:
    start = sample if event.sample is None else event.sample
    length = round(min(event.duration_s * data.rate_hz, 2**62)) if event.duration_s > 0 else 0
    first, stop = max(start, 0), min(start + max(1, length), data.samples)
    return [(first, stop)] if first < stop else []


def _column_markers(data: FileData) -> Iterator[SourcedMarker]:
    """Where a table's column holds a label through a whole trial, only its first row is a marker."""
    main = main_line(data.marker_columns)
    for name, events in data.marker_columns.items():
        rows = [(event.sample or 0, event.label) for event in events]
        labelled = set(rows)
        onsets = [(at, text) for at, text in rows if (at - 1, text) not in labelled]
        for at, text in onsets if 2 * len(onsets) <= len(rows) else rows:
            for label in marker_labels(text):
                yield SourcedMarker(at, label if name == main else f"{name}/{label}", name)


def _without_echoes(
    markers: Iterable[SourcedMarker], sources: list[str], rate_hz: float
) -> tuple[tuple[Marker, ...], dict[str, frozenset[str]]]:
    """The markers in order, and the labels of each source. One that came two ways counts for the first."""
    echoes = EchoFilter(rate_hz)
    once: list[SourcedMarker] = []
    credited: dict[SourcedMarker, str] = {}
    for marker in sorted(markers, key=lambda marker: marker.sample):
        if marker.sample >= 0 and (first := echoes.original(marker)):
            credited[first] = min(credited.get(first, first.source), marker.source, key=sources.index)
        else:
            once.append(marker)
    labels = defaultdict(set)
    for marker in once:
        labels[credited.get(marker, marker.source)].add(marker.label)
    return tuple(Marker(at, label) for at, label, _ in once), {
        name: frozenset(its) for name, its in labels.items()
    }
