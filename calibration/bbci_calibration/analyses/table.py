"""A table of results, for the terminal, a spreadsheet or JSON."""

import csv
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.positions import standard_name
from bbci_online.storage import cell, replacing

Cell = str | int | float | None


@dataclass(frozen=True, slots=True)
class ResultTable:
    """Rows under named columns. None and NaN stand for what is not defined."""

    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]

    @classmethod
    def of_channels(cls, channels: Sequence[str], name: str, x: Floats, layers: Mapping[str, Floats]) -> Self:
        """A row for each channel and each x, from layers of (channels, x)."""
        values = np.stack([np.broadcast_to(x, (len(channels), len(x))), *layers.values()], axis=-1).tolist()
        rows = [
            (standard_name(channel), *each)
            for channel, own in zip(channels, values, strict=True)
            for each in own
        ]
        return cls(("channel", name, *layers), rows)

    def records(self) -> list[dict[str, Cell]]:
        return [dict(zip(self.columns, map(_defined, row), strict=True)) for row in self.rows]

    def is_numeric(self, column: int) -> bool:
        return not any(isinstance(row[column], str) for row in self.rows)

    def write_csv(self, path: Path, *, inputs: tuple[Path, ...] = ()) -> None:
        with (
            replacing(path, inputs=inputs) as scratch,
            scratch.open("w", encoding="utf-8", newline="") as file,
        ):
            csv.writer(file).writerows(
                [cell(value) if isinstance(value, str) else _defined(value) for value in row]
                for row in (self.columns, *self.rows)
            )

    def __str__(self) -> str:
        lines = [[shown(value) for value in row] for row in (self.columns, *self.rows)]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        sides = [">" if self.is_numeric(column) else "<" for column in range(len(widths))]
        return "\n".join(
            "  ".join(
                f"{text:{side}{width}}" for text, side, width in zip(line, sides, widths, strict=True)
            ).rstrip()
            for line in lines
        )


def shown(value: Cell) -> str:
    """A cell as people read it; a user's text cannot steer the terminal."""
    match _defined(value):
        case None:
            return "–"
        case float(number):
            return f"{number:.3f}" if abs(number) < 10 else f"{number:.1f}"
        case other:
            return "".join(each if each.isprintable() else " " for each in str(other))


def _defined(value: Cell) -> Cell:
    return None if isinstance(value, float) and not math.isfinite(value) else value
