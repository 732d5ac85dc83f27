"""The text, in lines as large as fit, over what ends it."""

import re
from functools import lru_cache

from bbci_feedback.drawing import sprites
from bbci_feedback.drawing.canvas import HEIGHT, Canvas
from bbci_feedback.drawing.frame import MIDDLE, draw_fixation
from bbci_feedback.drawing.palette import INK, MUTED
from bbci_feedback.rules import Scene

ROOM = (1240, 660)
SIZES = (48, 40, 34, 28, 22)
LEADING = 1.45
_WORD = re.compile(r"[\u2e80-\uffef]\s*|[^\s\u2e80-\uffef]+\s*")  # Chinese and Japanese break anywhere


def draw(canvas: Canvas, scene: Scene) -> None:
    if scene["over"]:
        draw_fixation(canvas, MUTED)
        return
    size, lines = _laid_out(scene["text"].strip() or "Time for a break")
    for number, line in enumerate(lines):
        y = MIDDLE[1] - 40 + (number - (len(lines) - 1) / 2) * size * LEADING
        canvas.text(line, (MIDDLE[0], y), size, INK, max_width=ROOM[0])
    left_s = scene["left_s"]
    ending = "Press Space to go on" if left_s is None else f"{left_s // 60}:{left_s % 60:02d}"
    canvas.text(ending, (MIDDLE[0], HEIGHT - 90), 32, MUTED)


@lru_cache(maxsize=8)
def _laid_out(text: str) -> tuple[int, list[str]]:
    for size in SIZES:
        lines = [line for paragraph in text.splitlines() for line in _wrapped(paragraph, size)]
        if len(lines) * size * LEADING <= ROOM[1]:
            return size, lines
    return max(1, int(ROOM[1] / LEADING / len(lines))), lines


def _wrapped(paragraph: str, size: int) -> list[str]:
    lines = [""]
    for word in _WORD.findall(paragraph):
        if lines[-1] and sprites.text_width((lines[-1] + word).rstrip(), size, False) > ROOM[0]:
            lines.append("")
        lines[-1] += word
    return [line.rstrip() for line in lines]
