"""Draws what a field offers: a group of symbols, or a word."""

from math import ceil

from bbci_feedback.drawing.canvas import Canvas, Point
from bbci_feedback.drawing.palette import INK, MUTED, TARGET
from bbci_feedback.selection.view import Box
from bbci_feedback.spelling.alphabets import DELETE, SPACE

_ALONE, _AMONG_OTHERS = 190, 115  # the largest cell of a symbol
_NAMES = {SPACE: "space", DELETE: "delete", ".": "full stop"}


def draw_symbol(canvas: Canvas, symbol: str, at: Point, size: float, goal: str | None = None) -> None:
    """The symbol that is the `goal` stands out."""
    color = TARGET if symbol == goal else INK
    if symbol == SPACE:
        symbol, at = "␣", (at[0], at[1] - 0.25 * size)  # the sign hangs below the line
    canvas.text(symbol, at, size, color, bold=color == TARGET, max_width=1.15 * size)


def draw_group(canvas: Canvas, symbols: str, box: Box, goal: str | None = None) -> None:
    """In reading order, in the grid that makes them largest."""

    largest = _ALONE if len(symbols) == 1 else _AMONG_OTHERS

    def cell(columns: int) -> float:
        return min(largest, box.width / columns, box.height / ceil(len(symbols) / columns))

    columns = max(range(len(symbols), 0, -1), key=cell)
    pitch, rows = cell(columns), ceil(len(symbols) / columns)
    columns = ceil(len(symbols) / rows)  # so that the last row is as full as it can be
    x, y = box.center
    for index, symbol in enumerate(symbols):
        row, column = divmod(index, columns)
        at = (x + (column - (columns - 1) / 2) * pitch, y + (row - (rows - 1) / 2) * pitch)
        draw_symbol(canvas, symbol, at, 0.72 * pitch, goal)
    if symbols in _NAMES:
        canvas.text(_NAMES[symbols], (x, y + 0.52 * pitch), 26, MUTED)


def draw_action(canvas: Canvas, sign: str, word: str, box: Box) -> None:
    """A large sign over the word for it."""
    (x, y), pitch = box.center, min(_ALONE, box.width, box.height)
    canvas.text(sign, (x, y), 0.6 * pitch, INK)
    canvas.text(word, (x, y + 0.52 * pitch), 26, MUTED)
