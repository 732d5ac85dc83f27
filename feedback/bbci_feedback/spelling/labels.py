"""Draws what a field offers: symbols, words and commands."""

from collections.abc import Mapping
from math import ceil
from textwrap import wrap

from bbci_feedback.drawing.canvas import Canvas, Point
from bbci_feedback.drawing.palette import INK, MUTED, TARGET, Color
from bbci_feedback.selection.view import Box
from bbci_feedback.spelling.alphabets import DELETE, SPACE
from bbci_feedback.spelling.keys import BLANK_KEYS, MENU

_ALONE, _AMONG_OTHERS = 190, 115  # the largest cell of a symbol
_LABEL_HEIGHT = 84
_NAMES = {SPACE: "space", DELETE: "delete", ".": "full stop", MENU: "menu"}
_SIGNS = {SPACE: "␣", MENU: "☰"}
_USUAL_WIDTH = 0.56  # of a letter in a phrase, as a share of its size


def sign_of(symbol: str) -> str:
    """What stands for a symbol that cannot be seen itself."""
    return _SIGNS.get(symbol, symbol)


def shown_label(label: str) -> str:
    """A word of one letter gets its space, or it would look like that letter."""
    return label + _SIGNS[SPACE] * (len(label) == 1)


def draw_symbol(canvas: Canvas, symbol: str, at: Point, size: float, goal: str | None = None) -> None:
    """The symbol that is the `goal` stands out."""
    color = TARGET if symbol == goal else INK
    y = at[1] - 0.25 * size * (symbol == SPACE)  # the sign hangs below the line
    canvas.text(sign_of(symbol), (at[0], y), size, color, bold=color == TARGET, max_width=1.15 * size)


def draw_label(
    canvas: Canvas, label: str, box: Box, size: float, color: Color, *, bold: bool = False
) -> None:
    """A word or a phrase in the middle of `box`, in as many lines as it needs, and no larger than `size`."""

    def lines_at(size: float) -> list[str]:
        return wrap(
            shown_label(label), max(1, int(box.width / (_USUAL_WIDTH * size))), break_long_words=False
        )

    while 1.2 * size * len(lines := lines_at(size)) > box.height and size > 8:
        size *= 0.9
    x, y = box.center
    for row, line in enumerate(lines):
        at = (x, y + 1.2 * size * (row - (len(lines) - 1) / 2))
        canvas.text(line, at, size, color, bold=bold, max_width=box.width)


def draw_keys(canvas: Canvas, keys: str, labels: Mapping[str, str], box: Box, goal: str | None) -> None:
    """The symbols among `keys`, and under them a line for each word or command."""
    labelled = [key for key in keys if key in labels]
    symbols = "".join(key for key in keys if key not in labels and key not in BLANK_KEYS)
    if not symbols:
        height = min(
            box.height / max(1, len(labelled)), box.height if len(labelled) == 1 else 2 * _LABEL_HEIGHT
        )
        top = box.center[1] - height * len(labelled) / 2
    else:
        height = min(_LABEL_HEIGHT, 0.55 * box.height / max(1, len(labelled)), 0.3 * box.height)
        room = box.height - height * len(labelled)
        top = min(
            box.y + room, draw_group(canvas, symbols, Box(box.x, box.y, box.width, room), goal) + height / 4
        )
    for row, key in enumerate(labelled):
        line = Box(box.x, top + row * height, box.width, height)
        size = min(0.72 * height, box.width / 5.5, 54)
        draw_label(canvas, labels[key], line, size, TARGET if key == goal else INK, bold=True)


def draw_group(canvas: Canvas, symbols: str, box: Box, goal: str | None = None) -> float:
    """In reading order, in the grid that makes them largest. Returns where it ends below."""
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
        canvas.text(_NAMES[symbols], (x, y + 0.52 * pitch), min(26, 0.2 * pitch + 6), MUTED)
    return y + (rows / 2 + 0.15 * (symbols in _NAMES)) * pitch


def draw_action(canvas: Canvas, sign: str, word: str, box: Box) -> None:
    """A large sign over the word for it."""
    (x, y), pitch = box.center, min(_ALONE, box.width, box.height)
    canvas.text(sign, (x, y), 0.6 * pitch, INK)
    canvas.text(word, (x, y + 0.52 * pitch), 26, MUTED)
