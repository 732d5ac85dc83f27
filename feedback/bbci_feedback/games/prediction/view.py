"""A cursor with a tail, under two fields that it enters when a movement is detected."""

from collections.abc import Sequence
from itertools import pairwise
from math import tanh

from bbci_feedback.drawing.canvas import WIDTH, Canvas
from bbci_feedback.drawing.frame import draw_fixation, draw_progress
from bbci_feedback.drawing.palette import (
    ACTIVE,
    GROUND,
    INK,
    LINE,
    MUTED,
    SECOND,
    SURFACE,
    TARGET,
    Color,
    mix,
)
from bbci_feedback.games.prediction.rules import figures
from bbci_feedback.rules import Scene

SIDES = (TARGET, SECOND)
TOP, THRESHOLD, BOTTOM = 104, 360, 740
HALF, GAP = 620, 6  # the width of a field, and from it to the middle


def draw(canvas: Canvas, scene: Scene) -> None:
    score, tail, pressed = scene["score"], scene["tail"], scene["pressed"]
    draw_progress(canvas, score["trials"] / scene["trials"], f"{score['trials']} / {scene['trials']}")
    canvas.rect(WIDTH / 2 - 1, THRESHOLD + 12, 2, BOTTOM - THRESHOLD - 12, SURFACE)
    for side, name in enumerate(scene["classes"]):
        _draw_field(canvas, side, name, is_lit=tail[-1][1] > 0 and (tail[-1][0] > 0) == side)
    draw_fixation(canvas, LINE, (WIDTH / 2, 560), 20)
    for *place, side in scene["marks"]:
        _draw_mark(canvas, _point(place), side, 7, mix(GROUND, SIDES[side], 0.6))
    color = ACTIVE if pressed is None else SIDES[pressed]
    points = list(map(_point, tail))
    for index, ends in enumerate(pairwise(points), 1):
        share = index / len(points)
        canvas.line(ends, mix(GROUND, color, 0.2 + 0.7 * share), round(3 + 9 * share))
    _draw_mark(canvas, points[-1], pressed, 18, color)
    if scene["pacing"]:
        canvas.text(canvas.translated(scene["pacing"]["hint"]), (WIDTH / 2, 72), 26, MUTED, max_width=1100)
    for column, (label, value) in enumerate(figures(score).items() if canvas.shows_score else ()):
        x = WIDTH / 2 + (column - 1) * 340
        canvas.text(value if score["trials"] else "–", (x, 796), 44, INK, bold=True)
        canvas.text(canvas.translated(label), (x, 846), 22, MUTED, max_width=320)


def _point(place: Sequence[float]) -> tuple[float, float]:
    """Outputs of any size stay on the screen."""
    side, height = place
    room = THRESHOLD - TOP if height > 0 else BOTTOM - THRESHOLD
    return WIDTH / 2 + (HALF - 24) * tanh(side / 2), THRESHOLD - (room - 24) * tanh(height / 2)


def _draw_field(canvas: Canvas, side: int, name: str, *, is_lit: bool) -> None:
    x, color = WIDTH / 2 + (GAP if side else -GAP - HALF), SIDES[side]
    canvas.rect(x, TOP, HALF, THRESHOLD - TOP, mix(GROUND, color, 0.26 if is_lit else 0.09), 22)
    canvas.rect(x, TOP, HALF, THRESHOLD - TOP, color if is_lit else mix(GROUND, color, 0.4), 22, outline=3)
    at = (x + (HALF - 30 if side else 30), TOP + 40)
    canvas.text(canvas.translated(name), at, 32, color, align="right" if side else "left", max_width=HALF / 2)


def _draw_mark(canvas: Canvas, at: tuple[float, float], side: int | None, size: float, color: Color) -> None:
    """A press points to its side, so that colour is not the only sign."""
    if side is None:
        canvas.circle(at, size, color)
    else:
        (x, y), ahead = at, size if side else -size
        canvas.polygon(
            [(x + 1.3 * ahead, y), (x - ahead, y - 1.2 * size), (x - ahead, y + 1.2 * size)], color
        )
