"""Draws the text to copy and the text typed, for every speller."""

import re
from collections.abc import Sequence
from itertools import groupby

from bbci_feedback.drawing.canvas import Canvas, Point
from bbci_feedback.drawing.palette import ACTIVE, GROUND, INK, LINE, MISS, MUTED, SURFACE, TARGET, Color
from bbci_feedback.rules import Scene
from bbci_feedback.selection.view import Box
from bbci_feedback.spelling.text import Text
from bbci_feedback.spelling.writing import right_part

BANNER = Box(60, 30, 1480, 160)  # two lines across the top
_SIZE, _LEADING, _PADDING = 42, 62, 30
_USUAL_WIDTH = 0.68 * _SIZE  # of a capital; a line of wider ones is set smaller


def draw_page(canvas: Canvas, scene: Scene, box: Box = BANNER) -> None:
    """A box with the scene's `wanted` above its `typed`. Each scrolls to where the writing is."""
    wanted, text = scene["wanted"], Text(scene["typed"], scene.get("is_space_due", False))
    following = wanted[len(text.typed) :][:1]
    typed = text.context if not wanted or following == " " or following.isalnum() else text.typed
    right = len(right_part(wanted, typed))
    rows = int((box.height - _PADDING) // _LEADING)
    top = box.y + (box.height - rows * _LEADING) / 2
    canvas.rect(*box, SURFACE, 22)
    if wanted:
        rows //= 2
        next_color = TARGET if right == len(typed) else MUTED
        colors = [*[MUTED] * right, next_color, *[MUTED] * len(wanted)]
        _draw_lines(canvas, wanted, colors, right, _text_box(box, top, rows), underlined=True)
        canvas.rect(box.x + _PADDING, box.center[1], box.width - 2 * _PADDING, 1, LINE)
        top = box.center[1] + 3
    # A wrong space would be invisible.
    shown = typed[:right] + typed[right:].replace(" ", "␣")
    colors = [*[INK] * right, *[MISS] * (len(typed) - right)]
    _draw_lines(canvas, shown, colors, len(shown), _text_box(box, top, rows), underlined=False)
    if scene.get("help"):
        _draw_call(canvas, box)


def draw_status(canvas: Canvas, scene: Scene, at: Point, hint: str = "", width: float = BANNER.width) -> None:
    """One line: what the menu asks, what was spoken, a `hint`, or how fast the writing goes."""
    if scene.get("title"):
        canvas.text(scene["title"], at, 34, ACTIVE, max_width=width)
    elif scene.get("said"):
        canvas.text(f"Spoken: {scene['said'][-80:]}", at, 28, INK, max_width=width)
    elif "panel" not in scene:
        pace = f"{scene['score']['letters_per_minute']:.1f} letters/min" if len(scene["typed"]) > 1 else ""
        canvas.text(hint or pace, at, 22, MUTED, max_width=width)


def _draw_call(canvas: Canvas, page: Box) -> None:
    """Around the page, so that the participant can go on to write what is wrong."""
    canvas.rect(*page, MISS, 22, outline=6)
    canvas.rect(page.center[0] - 290, page.y - 26, 580, 48, MISS, 16)
    words = "Calling for help. The Enter key ends the call."
    canvas.text(words, (page.center[0], page.y - 2), 26, GROUND, bold=True, max_width=548)


def _text_box(page: Box, top: float, rows: int) -> Box:
    return Box(page.x + _PADDING, top, page.width - 2 * _PADDING, rows * _LEADING)


def _draw_lines(
    canvas: Canvas, text: str, colors: Sequence[Color], place: int, box: Box, *, underlined: bool
) -> None:
    """The lines up to the one that holds `place`, which gets an underline or else a caret."""
    lines = _wrapped(text, int(box.width / _USUAL_WIDTH))
    current = max(row for row, line in enumerate(lines) if line.start <= place)
    rows = round(box.height / _LEADING)
    for row, line in enumerate(lines[max(0, current + 1 - rows) :][:rows]):
        words, y = text[line.start : line.stop], box.y + (row + 0.5) * _LEADING
        size = _SIZE * min(1, box.width / max(1, canvas.text_width(words, _SIZE)))
        for color, run in groupby(line, key=colors.__getitem__):
            indices = list(run)
            x = box.x + canvas.text_width(text[line.start : indices[0]], size)
            canvas.text(text[indices[0] : indices[-1] + 1], (x, y), size, color, align="left")
        if line is lines[current]:
            x = box.x + canvas.text_width(text[line.start : place], size)
            if not underlined:
                canvas.rect(x + 3, y - 22, 4, 44, ACTIVE, 2)
            elif place < len(text):
                canvas.rect(x, y + 21, canvas.text_width(text[place], size), 4, colors[place], 2)


def _wrapped(text: str, columns: int) -> list[range]:
    """The indices of each line. Lines break after a space where they can, and there is at least one."""
    lines = re.finditer(rf".{{1,{columns}}}$|.{{0,{columns}}} |.{{{columns}}}", text)
    return [range(*line.span()) for line in lines] or [range(0)]
