"""Markers from the streams beside the EEG, live and in XDF files alike."""

import re
from collections import deque
from collections.abc import Sequence
from typing import Any

import numpy as np

from bbci_online.eeg.events.digital import DigitalLine
from bbci_online.eeg.header import Header
from bbci_online.eeg.markers import code_label, marker_labels

TimedLabel = tuple[float, str]  # with the sender's stamp

_MOST_CHANNELS = 8  # of a numeric stream
_MARKER_WORDS = re.compile(r"mark|event|trig|stim|cue|annot|\bttl", re.IGNORECASE)
_BOOKKEEPING = re.compile(r".*(time|stamp|index|idx|count|duration|latency)", re.IGNORECASE)
_UNIX_S = 1e9
_SUCCESSIVE_S = 0.03  # no two events with one label come closer than this


def carries_markers(name: str, kind: str, channels: int, rate_hz: float, number_format: str) -> bool:
    """Whether a stream holds markers, by what it declares.

    All text does. Numbers do if the type or name says so, or if they are whole and come irregularly.
    """
    if number_format == "string":
        return True
    if kind.strip().casefold() in ("eeg", "exg") or channels > _MOST_CHANNELS:
        return False
    is_named = _MARKER_WORDS.search(kind) or ((not rate_hz or not kind) and _MARKER_WORDS.search(name))
    return bool(is_named) or (not rate_hz and number_format.startswith("int"))


class MarkerStreamDecoder:
    """Turns the samples of one marker stream into labels.

    A stream that declares a rate may send only at events, or all the time like a trigger line.
    It is taken for the second kind once it repeats a value at that rate.

    Parameters
    ----------
    header
        What the stream declares.
    names
        Of its channels, as far as it gives them.
    """

    def __init__(self, header: Header, names: Sequence[str] = ()) -> None:
        self._rate_hz = header.rate_hz
        self._is_line = header.format != "string" and header.channel_count == 1
        names = [*names, *[""] * header.channel_count][: header.channel_count]
        self._columns = [i for i, name in enumerate(names) if not _BOOKKEEPING.match(name)] or range(
            len(names)
        )
        self.is_sampled = False
        self._held: TimedLabel | None = None  # the first sample, until the next tells whether it is the rest
        self._last: TimedLabel | None = None
        self._rest = ""
        self._line = DigitalLine(self._rate_hz or 1.0)
        self._line_stamps: deque[float] = deque(maxlen=max(64, round(self._rate_hz)))
        self._line_samples = 0

    def push(self, rows: Sequence[Sequence[Any]], stamps: Sequence[float]) -> list[TimedLabel]:
        """Take (samples, channels) of text or numbers, with their stamps in seconds."""
        found: list[TimedLabel] = []
        for index, (row, stamp) in enumerate(zip(rows, stamps, strict=True)):
            if self.is_sampled and self._is_line:
                found += self._follow_line([values[0] for values in rows[index:]], stamps[index:])
                break
            found += self._take((stamp, self._text(row, stamp)), row)
        return [(stamp, label) for stamp, text in found for label in marker_labels(text)]

    def flush(self) -> list[TimedLabel]:
        """What was held back. Call it when the stream pauses or ends."""
        held, self._held = self._held, None
        return [(held[0], label) for label in marker_labels(held[1])] if held else []

    def _take(self, sample: TimedLabel, row: Sequence[Any]) -> list[TimedLabel]:
        (stamp, text), last, held = sample, self._last, self._held
        self._last, self._held = sample, None
        if not self._rate_hz:
            return [sample]
        is_blank = not text.strip("0 ")
        if last is None:
            self._held = None if is_blank else sample
            return []
        is_successive = is_blank or stamp - last[0] <= min(1.5 / self._rate_hz, _SUCCESSIVE_S)
        if not self.is_sampled and text == last[1] and is_successive:
            self.is_sampled, self._rest = True, text if held else ""
            return self._follow_line([row[0]], [stamp]) if self._is_line else []
        is_news = not is_blank and not (self.is_sampled and text in (last[1], self._rest))
        return [*([held] if held else []), *([sample] if is_news else [])]

    def _follow_line(self, values: list[float], stamps: Sequence[float]) -> list[TimedLabel]:
        known = [*self._line_stamps, *stamps]
        self._line_stamps.extend(stamps)
        self._line_samples += len(stamps)
        edges = self._line.push(np.array(values, float))
        return [(known[max(at - self._line_samples, -len(known))], label) for at, label in edges]

    def _text(self, row: Sequence[Any], stamp: float) -> str:
        values = [row[column] for column in self._columns]
        if values and isinstance(values[0], str | bytes):
            texts = (
                value.decode(errors="replace") if isinstance(value, bytes) else value for value in values
            )
            return " ".join(filter(None, texts))
        if len(values) > 1:  # a sender may put times beside the code, and not name them
            codes = [
                v
                for v in values
                if float(v).is_integer() and v < _UNIX_S and not (v > 20 and abs(v - stamp) < 1)
            ]
            values = codes or values
        return " ".join(code_label(value) for value in values if value == value)
