"""Text of several lines, as large as fits its box."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from bbci_feedback.drawing import fonts, sprites
from bbci_feedback.drawing.canvas import Canvas
from bbci_feedback.drawing.palette import INK

LEADING, SPACING = 1.38, 0.6  # from line to line, and more between paragraphs; in font sizes
# Chinese and Japanese break anywhere.
_WORD = re.compile(r"(?:[\u2e80-\ua4cf]|[^\s\u2e80-\ua4cf]+)[、。，！？：；）」]*\s*")


class _TextLine(NamedTuple):
    words: str
    y: float  # of its middle, from the top of the text
    is_leftward: bool


def draw_paragraphs(
    canvas: Canvas,
    paragraphs: Sequence[str],
    box: tuple[float, float, float, float],
    size: int,
    *,
    centered: bool = False,
) -> None:
    """In the middle of the height of `box`, which is x, y, width and height. `size` is the largest font."""
    x, y, width, height = box
    size, lines = _laid_out(tuple(paragraphs), width, height, size)
    top = y + (height - _height(lines, size)) / 2
    for words, down, is_leftward in lines:
        if centered:
            canvas.text(words, (x + width / 2, top + down), size, INK, max_width=width)
        else:
            at = (x + width * is_leftward, top + down)
            canvas.text(words, at, size, INK, align="right" if is_leftward else "left", max_width=width + 20)


@lru_cache(maxsize=8)
def _laid_out(
    paragraphs: tuple[str, ...], width: float, height: float, size: int
) -> tuple[int, list[_TextLine]]:
    while True:
        lines, y = [], LEADING * size / 2
        for paragraph in (part for text in paragraphs for part in text.splitlines() if part.strip()):
            for words in _wrapped(paragraph, width, size):
                lines.append(_TextLine(words, y, fonts.reads_leftward(paragraph)))
                y += LEADING * size
            y += SPACING * size
        if _height(lines, size) <= height or size <= 1:
            return size, lines
        size = int(0.92 * size)


def _height(lines: list[_TextLine], size: int) -> float:
    return lines[-1].y + LEADING * size / 2 if lines else 0.0


def _wrapped(paragraph: str, width: float, size: int) -> list[str]:
    lines = [""]
    for word in _WORD.findall(paragraph):
        if lines[-1] and sprites.text_width((lines[-1] + word).rstrip(), size, False) > width:
            lines.append("")
        lines[-1] += word
    return [line.rstrip() for line in lines]
