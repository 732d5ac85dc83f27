"""A table of numbers in a text file, whatever its separator and whatever stands above and below it."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple, Self

import numpy as np

from bbci_online.eeg.arrays import Floats
from bbci_online.errors import BbciError
from bbci_online.io.text import numerals

MAX_LINES = 20_000_000
MAX_LINE = 100_000  # characters
# With their weights: a comma may as well be a decimal mark, and a space may be padding.
_SEPARATORS = {"\t": 1.0, ";": 1.0, "|": 1.0, ",": 0.9, " ": 0.6}
_SAMPLED_LINES = 300  # the table must begin within these
_FOOTER_LINES = 5
_BLOCK_CELLS = 200_000
_COMMENT = re.compile(r"\s*(%|//|```|#(?![A-Z/0]+[!?]|N/A|NV))")
_NUMBERS = {".": "a number like -12.5", ",": "a number like -12,5"}
_FILLER = ' \t,;|"'
_UNIT = re.compile(r"[(\[]?([µμumn]?(v|s|sec)|(micro|milli|nano)?(volts?|seconds?)|hz|g|-|n/?a)?[)\]]?", re.I)


class Row(NamedTuple):
    line: int  # counted from 1
    cells: list[str]


@dataclass(frozen=True, slots=True)
class Table:
    where: str
    notes: str  # all that stands above the numbers
    names: list[str]  # of the columns; empty without a header
    units: list[str]  # of the columns, from a row of their own, or blank
    sample: list[Row]  # the first rows
    mark: str  # of decimals
    _lines: list[str]
    _separator: str

    @classmethod
    def parse(cls, text: str, where: str, is_title: Callable[[str], bool], warnings: list[str]) -> Self:
        """Find the table in `text`. `is_title` knows column names that make a row the header."""
        if text.count("\n") > MAX_LINES:
            raise BbciError(f"{where} has over {MAX_LINES:,} lines. Split it, or record to XDF or EDF.")
        lines = text.split("\n")
        if max(map(len, lines)) > MAX_LINE:
            raise BbciError(f"{where} has a line of over {MAX_LINE:,} characters. Write one sample a line.")
        head = lines[:_SAMPLED_LINES]
        separator = max(
            _SEPARATORS, key=lambda each: _SEPARATORS[each] * sum(map(_values, _rows(head, each)))
        )
        sample = _data_rows(list(_rows(head, separator)), is_title, where)
        above = lines[: sample[0].line - 1]
        width = Counter(len(row.cells) for row in sample).most_common(1)[0][0]
        names, units = _header(above, separator, sample, width)
        if any(name.startswith("labels:") for name in names):  # Emotiv's line of keys and values
            names, units = [], [""] * width
        if separator == " " and names and len(names) != width:
            raise BbciError(
                f"{where} is ambiguous: spaces separate its {width} columns, but its header has "
                f"{len(names)} words. Put names that have a space in double quotes."
            )
        mark = numerals.decimal_mark((cell for row in sample for cell in row.cells), where)
        table = cls(where, "\n".join(above), names, units, sample, mark, lines, separator)
        table._drop_footer(warnings)
        return table

    @property
    def width(self) -> int:
        return len(self.units)

    def sampled(self, column: int) -> list[str]:
        """The first values of a column."""
        cells = (row.cells[column] for row in self.sample if column < len(row.cells))
        return [cell for cell in cells if not numerals.is_missing(cell)]

    def blocks(self) -> Iterator[list[Row]]:
        """All rows, each of the table's width."""
        rows = _rows(self._lines, self._separator, self.sample[0].line - 1)
        while block := list(islice(rows, _BLOCK_CELLS // self.width + 1)):
            fitted = (row if len(row.cells) == self.width else self._fitted(row) for row in block)
            if block := [row for row in fitted if not self._repeats_header(row)]:
                yield block

    def numbers(self, rows: Sequence[Row], column: int) -> Floats:
        """One column as numbers, with NaN where a value is missing."""
        mark = "." if self.mark == "." else numerals.column_mark(self.sampled(column), self.mark)
        joined = "\n".join([row.cells[column] for row in rows])
        if "_" not in joined and (mark == "." or "." not in joined):
            try:
                return np.array(joined.replace(mark, ".").split("\n"), dtype=float)
            except ValueError:
                pass  # the slow way knows more spellings, and finds the line
        return self.converted(rows, column, lambda cell: numerals.number(cell, mark), _NUMBERS[mark])

    def converted(
        self, rows: Sequence[Row], column: int, convert: Callable[[str], float], kind: str
    ) -> Floats:
        values = np.empty(len(rows))
        for index, (line, cells) in enumerate(rows):
            try:
                values[index] = np.nan if numerals.is_missing(cells[column]) else convert(cells[column])
            except ValueError as error:
                name = self.names[column] if self.names else column + 1
                raise BbciError(
                    f"{self.where}, line {line}, column {name}: {cells[column].strip()[:40]!r} is not "
                    f"{kind}. Correct or empty the cell."
                ) from error
        return values

    @property
    def _usually_filled(self) -> int:
        """The first row may have more cells than the others, as for an event or the rate."""
        return sorted(_filled(row.cells) for row in self.sample[:5])[len(self.sample[:5]) // 2]

    def _fitted(self, row: Row) -> Row:
        """Writers leave out empty cells at the end of a row, or add some."""
        filled = _filled(row.cells)
        usual = self._usually_filled
        if filled > self.width or len(row.cells) < min(usual, self.width):
            raise BbciError(
                f"{self.where}, line {row.line}: there are {filled} values for {self.width} columns. "
                "Mend the line; with decimal commas, separate the columns by semicolons."
            )
        return Row(row.line, (row.cells + [""] * self.width)[: self.width])

    def _repeats_header(self, row: Row) -> bool:
        """As where two files were joined."""
        names = self.names
        return bool(names) and row.cells[1].strip() == names[1] and row.cells[0].strip() == names[0]

    def _drop_footer(self, warnings: list[str]) -> None:
        """Totals and remarks below the table, and a last line that was cut off."""
        first = self.sample[0]
        tail = list(_rows(self._lines, self._separator, max(first.line, len(self._lines) - _SAMPLED_LINES)))
        is_sparse = any(not row.cells[0].strip() for row in self.sample[:-_FOOTER_LINES])  # as markers are
        for row in reversed(tail[-_FOOTER_LINES:]):
            is_cut = row is tail[-1] and len(row.cells) < min(self._usually_filled, self.width)
            is_sample = _is_value(row.cells[0]) or (
                not row.cells[0].strip() and _values(row) > 0 and is_sparse
            )
            if not is_cut and (is_sample or not _is_value(first.cells[0])):
                break
            why = "is cut short" if is_cut and _is_value(row.cells[0]) else "is no sample"
            warnings.append(f"{self.where}: line {row.line} {why} and was left out.")
            del self._lines[row.line - 1 :]


def _rows(lines: list[str], separator: str, start: int = 0) -> Iterator[Row]:
    for number, line in enumerate(islice(lines, start, None), start + 1):
        if line.strip(_FILLER) and not _COMMENT.match(line):
            yield Row(number, _cells(line, separator))


def _cells(line: str, separator: str) -> list[str]:
    if '"' in line:  # line by line, so that a stray quote cannot swallow the rest of the file
        return next(csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True), [])
    return line.split() if separator == " " else line.split(separator)


def _is_value(cell: str) -> bool:
    return numerals.is_number(cell) or numerals.is_time(cell)


def _values(row: Row) -> int:
    """How many numbers and times a row has, if it has several."""
    count = sum(map(_is_value, row.cells))
    return count if count > 1 else 0


def _filled(cells: list[str]) -> int:
    """The number of cells, without the empty ones at the end."""
    return next((len(cells) - back for back, cell in enumerate(reversed(cells)) if cell.strip()), 0)


def _data_rows(rows: list[Row], is_title: Callable[[str], bool], where: str) -> list[Row]:
    counts = [count for count in map(_values, rows) if count]
    usual = np.median(counts) if counts else np.inf
    for index, row in enumerate(rows):
        words = [cell for cell in row.cells if not _is_value(cell) and not numerals.is_missing(cell)]
        is_header = index + 1 < len(rows) and any(map(is_title, set(words) - set(rows[index + 1].cells)))
        if _values(row) >= max(usual / 2, len(words)) and not is_header:
            return rows[index:]
    raise BbciError(
        f"{where} holds no table of samples. Give one with a row a sample: a time, then the channels."
    )


def _header(above: list[str], separator: str, sample: list[Row], width: int) -> tuple[list[str], list[str]]:
    """The names and the units of the columns. Of several rows, the names are those that tell most apart."""
    rows = [[" ".join(cell.split()) for cell in _cells(line.lstrip("#% "), separator)] for line in above]
    units = [row for row in rows if len(row) > 1 and any(row) and all(map(_UNIT.fullmatch, row))]
    filled = max(_filled(row.cells) for row in sample)
    wide = [row for row in rows if row not in units and sum(map(bool, row)) > max(1, filled / 3)]
    # A remark above a table without a header is told from one by its width.
    wide = [row for row in wide if len(row) >= filled or not above[rows.index(row)].startswith(("%", "#"))]
    names = max(reversed(wide), key=lambda row: len(set(row) - {""}), default=[])
    width = len(names) or width
    return names, ((units[-1] if units else []) + [""] * width)[:width]
