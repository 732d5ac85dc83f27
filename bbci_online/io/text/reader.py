"""EEG in CSV and text files: those of known programs, and any with a time column and named channels."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.clock.counter import counted_losses
from bbci_online.io.file_data import Event, FileData, check_limits
from bbci_online.io.stretches import flagged_stretches
from bbci_online.io.text import numerals
from bbci_online.io.text.columns import Columns, find_columns, is_title
from bbci_online.io.text.encoding import read_text
from bbci_online.io.text.layouts import find_layout
from bbci_online.io.text.row_events import RowEvents
from bbci_online.io.text.row_times import declared_rate, rate_and_stamps
from bbci_online.io.text.table import Row, Table

MAX_TEXT_BYTES = 1_000_000_000
_DAY_S = 86_400
_LONGEST_FILLED_S = 0.1  # a longer stretch that Emotiv interpolated is bad


def open_table(path: Path) -> FileData:
    warnings: list[str] = []
    return table_data(read_text(path, max_bytes=MAX_TEXT_BYTES, warnings=warnings), str(path), warnings)


def table_data(text: str, where: str, warnings: list[str]) -> FileData:
    table = Table.parse(text, where, is_title, warnings)
    layout = find_layout(table, warnings)
    columns = find_columns(table, layout.names, warnings)
    check_limits(where, len(columns.signals), 1)
    gathered = _Gathered(table, columns)
    for rows in table.blocks():
        gathered.add(rows)
    times = _joined(gathered.times)
    unit = "s" if gathered.has_clock_times else columns.time_unit
    if gathered.has_clock_times:
        times = _past_midnight(times)
    declared_hz = layout.rate_hz or declared_rate(table.notes)
    rate_hz, stamps = rate_and_stamps(times, unit, declared_hz, where, warnings)
    check_limits(where, len(columns.signals), rate_hz)
    losses = counted_losses(gathered.column("counter"))
    warnings += gathered.warnings(losses)
    origin_s = None if stamps is None else float(times[np.isfinite(times)][0])
    signal = gathered.signal  # so that the text can be freed
    return FileData(
        where,
        layout.format,
        tuple(columns.signals.values()),
        rate_hz,
        gathered.samples,
        lambda: iter(signal),
        stamps,
        gathered.events.dated(origin_s) | gathered.bad_stretches(rate_hz),
        gathered.events.by_column(gathered.samples),
        gaps=tuple((row, lost / rate_hz) for row, lost in losses),
        warnings=tuple(warnings),
        started=_started(times, gathered.has_clock_times),
    )


class _Gathered:
    """The wanted columns of the rows so far."""

    def __init__(self, table: Table, columns: Columns) -> None:
        self._table, self._columns = table, columns
        self.samples = 0
        self.signal: list[Floats] = []
        self.times: list[Floats] = []
        self.has_clock_times = columns.time is not None and any(
            map(numerals.is_time, table.sampled(columns.time))
        )
        self.events = RowEvents(table, columns)
        self._numbers: dict[str, list[Floats]] = {
            role: [] for role in ("counter", "interpolated", "validationindicator") if role in columns.roles
        }
        self._missing_lines: list[int] = []

    def add(self, rows: Sequence[Row]) -> None:
        table, columns = self._table, self._columns
        with np.errstate(over="ignore"):
            values = [table.numbers(rows, column) * each.gain for column, each in columns.signals.items()]
            block = np.stack(values, axis=1).astype(np.float32)
        is_sample = np.ones(len(rows), bool)
        for index in np.flatnonzero(np.isnan(block).all(axis=1)).tolist():
            # Some recorders give a marker a row of its own, with empty cells for the channels.
            cells = rows[index].cells
            is_blank = not any(cells[column].strip() for column in columns.signals)
            is_sample[index] = not (is_blank and self.events.has_label(rows[index]))
        self.events.add(rows, self.samples + np.cumsum(is_sample) - is_sample)
        rows = [row for row, wanted in zip(rows, is_sample, strict=True) if wanted]
        if rows:
            self._add_samples(rows, block[is_sample])

    def column(self, role: str) -> Floats:
        """The numbers of the counter or of a flag; none if the table has no such column."""
        return _joined(self._numbers.get(role, []))

    def bad_stretches(self, rate_hz: float) -> dict[str, list[Event]]:
        """Where the headset's samples never came, and its program filled in others."""
        is_invalid = self.column("validationindicator") == 0
        events = flagged_stretches(
            self.column("interpolated") > 0, "BAD interpolated", rate_hz, _LONGEST_FILLED_S
        )
        events += [] if is_invalid.all() else flagged_stretches(is_invalid, "BAD invalid", rate_hz)
        return {"flags": events} if events else {}

    def warnings(self, losses: list[tuple[int, int]]) -> Iterator[str]:
        where, lines = self._table.where, self._missing_lines
        if lines:
            yield (
                f"{where} lacks a value in {len(lines)} of its rows, first in line {lines[0]}. "
                "The signal counts as invalid there."
            )
        if lost := sum(count for _, count in losses):
            yield f"{where}: by its sample counter, at least {lost} samples were lost in transmission."
        if filled := np.count_nonzero(self.column("interpolated") > 0):
            yield (
                f"{where}: {filled} samples were lost in transmission and interpolated. "
                f"Stretches of {_LONGEST_FILLED_S} s and more count as bad."
            )

    def _add_samples(self, rows: Sequence[Row], block: Floats) -> None:
        table, time = self._table, self._columns.time
        self.samples += len(block)
        self.signal.append(block)
        is_missing = ~np.isfinite(block).all(axis=1)
        self._missing_lines += [rows[i].line for i in np.flatnonzero(is_missing).tolist()]
        if time is not None and self.has_clock_times:
            self.times.append(table.converted(rows, time, numerals.seconds, "a time like 14:05:09.25"))
        elif time is not None:
            self.times.append(table.numbers(rows, time))
        for role, parts in self._numbers.items():
            parts.append(table.numbers(rows, self._columns.roles[role]))


def _joined(parts: list[Floats]) -> Floats:
    return np.concatenate(parts) if parts else np.empty(0)


def _past_midnight(times: Floats) -> Floats:
    known = np.isfinite(times)
    if known.any() and times[known].max() < _DAY_S + 60:
        times[known] = np.unwrap(times[known], period=_DAY_S)
    return times


def _started(times: Floats, is_local: bool) -> datetime | None:
    """Known only from Unix times."""
    candidates = [] if is_local else [first / scale for first in times[:1] for scale in (1, 1e3, 1e6)]
    return next((datetime.fromtimestamp(each, UTC) for each in candidates if 1e9 <= each < 3e9), None)
