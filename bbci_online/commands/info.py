"""`bbci info`."""

import json
import sys
import textwrap
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from shutil import get_terminal_size
from typing import Any

from bbci_online.commands.options import Json, MarkerStreams
from bbci_online.eeg.header import printable
from bbci_online.io.contents import Contents
from bbci_online.io.reading import open_recording

_MOST_LINES = 30  # of markers or gaps; the JSON has all
_LABEL_WIDTH = 60


def info(
    file: Path, /, *, stream: str | None = None, markers: MarkerStreams = None, as_json: Json = False
) -> None:
    """Describe a recording: its channels, rate, length, markers and gaps.

    Parameters
    ----------
    file
        XDF, EDF, BDF, GDF, BrainVision, FIF, EEGLAB, BCI2000, the Berlin toolbox's MAT, or a table.
    stream
        The name or number of a stream in an XDF file. By default the one of type EEG.
    """
    contents = open_recording(file, stream=stream, markers=markers, may_guess=True)
    if as_json:
        print(json.dumps(_facts(contents)))
    else:
        for heading, lines in _sections(contents):
            for number, line in enumerate(lines):
                print(f"{'' if number else heading:<10}{printable(line)}".rstrip())
    sys.stdout.flush()
    for warning in contents.warnings:
        print(f"Warning: {printable(warning)}", file=sys.stderr)


def _facts(contents: Contents) -> dict[str, Any]:
    return {
        "channels": contents.channels,
        "rate": contents.rate_hz,
        "samples": contents.samples,
        "markers": contents.marker_counts,
        "format": contents.format,
        "started": contents.started and contents.started.isoformat(timespec="seconds"),
        "duration": contents.duration_s,
        "kinds": contents.kinds,
        "gaps": [{"sample": at, "seconds": seconds or None} for at, seconds in contents.gaps],
        "streams": [each._asdict() for each in contents.streams],
        "marker_sources": {name: sorted(labels) for name, labels in contents.marker_streams.items()},
        "bad_channels": contents.bad_channels,
        "bad_spans": contents.bad_spans,
        "warnings": contents.warnings,
    }


def _sections(contents: Contents) -> Iterator[tuple[str, list[str]]]:
    rate_hz = contents.rate_hz
    started = f", recorded {contents.started:%Y-%m-%d %H:%M}" if contents.started else ""
    yield "File", [f"{contents.name} ({contents.format}{started})"]
    yield "Signal", [f"{_clock(contents.duration_s)} at {rate_hz:g} Hz, {contents.samples:,} samples"]
    yield "Channels", list(_channels(contents))
    counts = sorted(contents.marker_counts.items())
    digits = max((len(str(count)) for _, count in counts), default=0)
    yield "Markers", _some([f"{count:>{digits}} × {_short(label)}" for label, count in counts]) or ["none"]
    if len(contents.marker_streams) > 1:
        sources = contents.marker_streams.items()
        yield "Sources", _some([f"{_short(name)}: {_short(', '.join(sorted(its)))}" for name, its in sources])
    yield "Bad", list(_bad(contents))
    yield "Gaps", _some([f"at {_clock(at / rate_hz)}{_leap(seconds)}" for at, seconds in contents.gaps])
    yield "Streams", list(_streams(contents))


def _channels(contents: Contents) -> Iterator[str]:
    width = min(get_terminal_size().columns, 120) - 10
    for kind, count in Counter(contents.kinds).items():
        names = (name for name, its in zip(contents.channels, contents.kinds, strict=True) if its == kind)
        title = kind if kind in ("trigger", "other") else kind.upper()
        text = f"{count} {title}: " + ", ".join(name.replace(" ", "\0") for name in names)  # kept on one line
        yield from textwrap.wrap(text, max(width, 30), subsequent_indent="  ", break_on_hyphens=False)


def _bad(contents: Contents) -> Iterator[str]:
    if contents.bad_channels:
        yield f"channels: {', '.join(contents.bad_channels)}"
    if spans := contents.bad_spans:
        seconds = sum(stop - start for start, stop in spans) / contents.rate_hz
        yield f"stretches: {len(spans)}, {_clock(seconds)} in all"


def _streams(contents: Contents) -> Iterator[str]:
    rows = [
        (
            f"{index + 1}{'*' * (index in contents.chosen)}",
            _short(each.name),
            _short(each.type),
            f"{each.channels} ch",
            f"{each.rate:g} Hz" if each.rate else "irregular",
            f"{each.samples:,} samples",
        )
        for index, each in enumerate(contents.streams)
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  ".join([*map(str.ljust, row[:3], widths), *map(str.rjust, row[3:], widths[3:])])


def _some(lines: list[str]) -> list[str]:
    more = len(lines) - _MOST_LINES
    return [*lines[:_MOST_LINES], f"and {more} more, which --json lists"] if more > 1 else lines


def _short(text: str) -> str:
    return text if len(text) <= _LABEL_WIDTH else text[: _LABEL_WIDTH - 3] + "..."


def _clock(seconds: float) -> str:
    minutes, seconds = divmod(round(seconds, 1), 60)
    return f"{minutes:.0f} min {seconds:.1f} s" if minutes else f"{seconds:.1f} s"


def _leap(seconds: float) -> str:
    if seconds < 0:
        return f", the clock jumps back {-seconds:.2f} s"
    if 0 < seconds < 0.1:
        return f", {1000 * seconds:.0f} ms missing"
    return f", {seconds:.2f} s missing" if seconds else ""
