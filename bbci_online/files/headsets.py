"""EEG in CSV and text files: those of Muse and OpenBCI, and any with a time column and named channels."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from bbci_online.eeg.arrays import Floats, Integers
from bbci_online.eeg.markers import MAX_LABEL, Marker
from bbci_online.files import numerals
from bbci_online.files.columns import Columns, find_columns, is_title
from bbci_online.files.contents import Contents, check_limits
from bbci_online.files.row_times import declared_rate, rate_and_gaps
from bbci_online.files.table import Row, Table
from bbci_online.files.text import read_text
from bbci_online.files.triggers import code_label, merged

MAX_TEXT_BYTES = 1_000_000_000
_DAY_S = 86_400


def open_table(path: Path) -> Contents:
    warnings: list[str] = []
    return table_contents(read_text(path, max_bytes=MAX_TEXT_BYTES, warnings=warnings), str(path), warnings)


def table_contents(text: str, where: str, warnings: list[str]) -> Contents:
    table = Table.parse(text, where, is_title, warnings)
    columns = find_columns(table, warnings)
    check_limits(where, len(columns.signals), 1)
    gathered = _Gathered(table, columns)
    for rows in table.blocks():
        gathered.add(rows)
    times = _joined(gathered.times)
    unit = "s" if gathered.has_clock_times else columns.time_unit
    if gathered.has_clock_times:
        times = _past_midnight(times)
    rate_hz, gaps = rate_and_gaps(times, unit, declared_rate(table.notes), where, warnings)
    warnings += gathered.losses()
    signal = gathered.signal  # so that the text can be freed
    return Contents(
        where,
        "OpenBCI text" if "openbci" in table.notes.lower() else "CSV",
        tuple(channel.name for channel in columns.signals.values()),
        tuple(channel.kind for channel in columns.signals.values()),
        rate_hz,
        gathered.samples,
        lambda: iter(signal),
        tuple(merged(gathered.markers())),
        gaps,
        tuple(warnings),
        _started(times, gathered.has_clock_times),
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
        self._counts: list[Floats] = []
        self._labels: dict[int, list[Marker]] = {column: [] for column in columns.markers}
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
            is_sample[index] = not (is_blank and any(self._label(cells[each]) for each in columns.markers))
        self._add_labels(rows, self.samples + np.cumsum(is_sample) - is_sample)
        rows = [row for row, wanted in zip(rows, is_sample, strict=True) if wanted]
        if rows:
            self._add_samples(rows, block[is_sample])

    def markers(self) -> dict[str, list[Marker]]:
        last = self.samples - 1
        return {
            self._columns.markers[column]: [Marker(min(at, last), label) for at, label in _onsets(labels)]
            for column, labels in self._labels.items()
        }

    def losses(self) -> Iterator[str]:
        where, lines = self._table.where, self._missing_lines
        if lines:
            yield (
                f"{where} lacks a value in {len(lines)} of its rows, first in line {lines[0]}. "
                "The signal counts as invalid there."
            )
        if lost := _lost_samples(_joined(self._counts)):
            yield f"{where}: by its sample counter, at least {lost} samples were lost in transmission."

    def _add_samples(self, rows: Sequence[Row], block: Floats) -> None:
        table, time, counter = self._table, self._columns.time, self._columns.counter
        self.samples += len(block)
        self.signal.append(block)
        is_missing = ~np.isfinite(block).all(axis=1)
        self._missing_lines += [rows[i].line for i in np.flatnonzero(is_missing).tolist()]
        if time is not None and self.has_clock_times:
            self.times.append(table.converted(rows, time, numerals.seconds, "a time like 14:05:09.25"))
        elif time is not None:
            self.times.append(table.numbers(rows, time))
        if counter is not None:
            self._counts.append(table.numbers(rows, counter))

    def _add_labels(self, rows: Sequence[Row], samples: Integers) -> None:
        for column, found in self._labels.items():
            cells = [row.cells[column] for row in rows]
            labels = {cell: self._label(cell) for cell in set(cells)}
            found += [Marker(int(samples[i]), labels[cell]) for i, cell in enumerate(cells) if labels[cell]]

    def _label(self, cell: str) -> str:
        """Nothing for zero and for an empty cell. muselsl writes `[1]` for `1`, and pandas `1.0`."""
        text = cell.strip()
        if text.startswith("[") and text.endswith("]"):
            text = text[1:-1].strip("'")
        try:
            code = numerals.number(text, self._table.mark)
        except ValueError:
            return text[:MAX_LABEL]
        if code == 0 or np.isnan(code):
            return "" if numerals.is_number(text) or not text.isalpha() or text.lower() == "na" else text
        return code_label(code)


def _joined(parts: list[Floats]) -> Floats:
    return np.concatenate(parts) if parts else np.empty(0)


def _onsets(labelled: list[Marker]) -> list[Marker]:
    """Where a column holds a label through a whole trial, only its first row is a marker."""
    rows = set(labelled)
    onsets = [marker for marker in labelled if (marker.sample - 1, marker.label) not in rows]
    return onsets if 2 * len(onsets) <= len(labelled) else labelled


def _lost_samples(counts: Floats) -> int:
    """By a counter that wraps around; none if it is too irregular to be one."""
    if len(counts) < 3 or not (np.abs(counts) < 1e15).all():
        return 0
    steps = np.diff(counts)
    usual = np.median(steps)
    if usual < 1:
        return 0
    skipped = (steps - usual) % (np.ptp(counts) + usual) // usual
    skipped = skipped[(skipped > 0) & (steps != 0)]
    return int(skipped.sum()) if len(skipped) < len(steps) / 10 else 0


def _past_midnight(times: Floats) -> Floats:
    known = np.isfinite(times)
    if known.any() and times[known].max() < _DAY_S + 60:
        times[known] = np.unwrap(times[known], period=_DAY_S)
    return times


def _started(times: Floats, is_local: bool) -> datetime | None:
    """Known only from Unix times."""
    candidates = [] if is_local else [first / scale for first in times[:1] for scale in (1, 1e3, 1e6)]
    return next((datetime.fromtimestamp(each, UTC) for each in candidates if 1e9 <= each < 3e9), None)
