"""The events in a table's columns of markers."""

from collections.abc import Iterator, Sequence

import numpy as np

from bbci_online.eeg.arrays import Integers
from bbci_online.eeg.markers import code_label
from bbci_online.errors import BbciError
from bbci_online.io.file_data import Event
from bbci_online.io.text import numerals
from bbci_online.io.text.columns import Columns, plain_title
from bbci_online.io.text.table import Row, Table


class RowEvents:
    """The labels in the marker columns of the rows so far."""

    def __init__(self, table: Table, columns: Columns) -> None:
        self._table, self._columns = table, columns
        self._labels: dict[int, list[Event]] = {column: [] for column in columns.markers}
        self._begun: set[str] = set()  # Emotiv's running numbers

    def has_label(self, row: Row) -> bool:
        return any(self._label(row.cells[column]) for column in self._labels)

    def add(self, rows: Sequence[Row], samples: Integers) -> None:
        """Take the labels of `rows`, each of which belongs to one of `samples`."""
        for column, found in self._labels.items():
            cells = [row.cells[column] for row in rows]
            labels = {cell: self._label(cell) for cell in set(cells)}
            for index in (index for index, cell in enumerate(cells) if labels[cell]):
                event = Event(labels[cells[index]], int(samples[index]))
                if self._is_dated(column):
                    found += self._dated(event, rows[index], column)
                else:
                    found.append(self._numbered(event, rows[index], column))

    def by_column(self, samples: int) -> dict[str, list[Event]]:
        """An event for each row with a label. One in a row of its own may follow the last of `samples`."""
        return {
            self._columns.markers[column]: [
                event._replace(sample=min(event.sample or 0, samples - 1)) for event in events
            ]
            for column, events in self._labels.items()
            if not self._is_dated(column)
        }

    def dated(self, origin_s: float | None) -> dict[str, list[Event]]:
        """Those with a time of their own, counted from `origin_s`. Without that, they keep their rows."""
        return {
            self._columns.markers[column]: [
                event
                if origin_s is None or not np.isfinite(event.time_s - origin_s)
                else event._replace(sample=None, time_s=event.time_s - origin_s)
                for event in events
            ]
            for column, events in self._labels.items()
            if self._is_dated(column)
        }

    def _is_dated(self, column: int) -> bool:
        return "eventdate" in self._columns.roles and plain_title(self._columns.markers[column]) == "eventid"

    def _dated(self, event: Event, row: Row, column: int) -> Iterator[Event]:
        """OpenViBE joins the events of a row with colons, and so their dates and durations."""
        codes, roles = row.cells[column].split(":"), self._columns.roles
        cells = (row.cells[roles[name]] if name in roles else "" for name in ("eventdate", "eventduration"))
        try:
            dates, durations = (
                [numerals.number(part, "," if "," in part else ".") for part in cell.split(":")]
                for cell in cells
            )
            if len(dates) == 1:
                dates *= len(codes)
            durations = durations if len(durations) == len(codes) else [0.0] * len(codes)
            for code, time_s, duration_s in zip(codes, dates, durations, strict=True):
                lasting_s = duration_s if 0 < duration_s < 1e9 else 0.0
                yield Event(self._label(code) or "0", event.sample, time_s, lasting_s)
        except ValueError as error:
            raise BbciError(
                f"{self._table.where}, line {row.line}: each event needs a date in seconds. Mend the line."
            ) from error

    def _numbered(self, event: Event, row: Row, column: int) -> Event:
        """Where Emotiv's running number comes again, a marker that lasts has ended."""
        numbers = self._columns.roles.get("markerindex")
        if numbers is None or plain_title(self._columns.markers[column]) != "markervalueint":
            return event
        number = self._label(row.cells[numbers]).removeprefix("-")
        if number and number in self._begun:
            return event._replace(label=f"{event.label.removeprefix('-')}/end")
        self._begun.add(number)
        return event

    def _label(self, cell: str) -> str:
        """Nothing for zero and for an empty cell. muselsl writes `[1]` for `1`, and pandas `1.0`."""
        text = cell.strip()
        if text.startswith("[") and text.endswith("]"):
            text = text[1:-1].strip("'")
        try:
            code = numerals.number(text, self._table.mark)
        except ValueError:
            return text
        if code == 0 or np.isnan(code):
            return "" if numerals.is_number(text) or not text.isalpha() or text.lower() == "na" else text
        return code_label(code)
