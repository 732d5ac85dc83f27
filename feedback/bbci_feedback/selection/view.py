"""Draws a selection, for cursor, basket and speller."""

from typing import NamedTuple

from bbci_feedback.drawing.canvas import WIDTH, Canvas
from bbci_feedback.drawing.cues import draw_cue
from bbci_feedback.drawing.frame import draw_fixation
from bbci_feedback.drawing.palette import (
    ACTIVE,
    GROUND,
    HIT,
    INK,
    LINE,
    MISS,
    MUTED,
    SURFACE,
    TARGET,
    Color,
    mix,
)
from bbci_feedback.motion import field_classes
from bbci_feedback.rules import Scene
from bbci_feedback.selection.cursor import MIDDLE
from bbci_feedback.selection.mechanics import SelectionPhase

MARGIN, GAP, BOTTOM = 60, 14, 820
BALL = 26  # radius


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float

    @property
    def center(self) -> tuple[float, float]:
        return self.x + self.width / 2, self.y + self.height / 2


def draw_selection(canvas: Canvas, selection: Scene, top: float = 130, depth: float = 170) -> list[Box]:
    """Draw below `top`, with fields `depth` wide (cursor) or high (basket). Returns the fields, to label."""
    is_cursor = selection["kind"] == "cursor"
    boxes = _sides(top, depth) if is_cursor else _baskets(selection["fields"], depth)
    for field, box in enumerate(boxes):
        color = _field_color(selection, field)
        canvas.rect(*box, mix(GROUND, color, 0.3) if color else SURFACE, 22)
        canvas.rect(*box, color or LINE, 22, outline=5 if color else 2)
    if is_cursor:
        _draw_cursor(canvas, selection, boxes[0])
    else:
        _draw_ball(canvas, selection, top + BALL, boxes[0].y - BALL)
    if remark := _remark(selection):
        canvas.text(canvas.translated(remark), (WIDTH / 2, top + 130), 36, MUTED)
    return boxes


def draw_cued_run(canvas: Canvas, scene: Scene) -> None:
    """The whole screen of cursor or basket."""
    selection = scene["selection"]
    boxes = draw_selection(canvas, selection)
    names = field_classes(selection["classes"], len(boxes))
    for field, box in enumerate(boxes):
        if field == selection["choice"]:
            _draw_verdict(canvas, box.center, field == selection["target"])
        elif field in names:
            color = INK if field == selection["target"] else MUTED
            if not draw_cue(canvas, names[field], scene.get("cues", "words"), box.center, 60, color):
                canvas.text(canvas.translated(names[field]), box.center, 34, color, max_width=box.width - 30)
    if scene["next"] is not None:
        box = boxes[scene["next"]]
        canvas.rect(box.x + 22, BOTTOM + 16, box.width - 44, 10, mix(GROUND, TARGET, 0.7), 5)
        canvas.text(canvas.translated("next"), (box.center[0], BOTTOM + 48), 20, MUTED)
    _draw_marks(canvas, scene["marks"], scene["trials"])


def _sides(top: float, depth: float) -> list[Box]:
    return [Box(x, top, depth, BOTTOM - top) for x in (MARGIN, WIDTH - MARGIN - depth)]


def _baskets(count: int, depth: float) -> list[Box]:
    pitch = (WIDTH - 2 * MARGIN) / count
    return [
        Box(MARGIN + field * pitch + GAP / 2, BOTTOM - depth, pitch - GAP, depth) for field in range(count)
    ]


def _field_color(selection: Scene, field: int) -> Color | None:
    if field == selection["choice"]:
        return ACTIVE if selection["target"] is None else HIT if field == selection["target"] else MISS
    return TARGET if field == selection["target"] else None


def _mover_color(selection: Scene) -> Color:
    if selection["phase"] == SelectionPhase.MOVE:
        return ACTIVE
    return MUTED if selection["choice"] is None else _field_color(selection, selection["choice"]) or MUTED


def _draw_cursor(canvas: Canvas, selection: Scene, left: Box) -> None:
    arm, y = 44, left.center[1]
    reach = WIDTH / 2 - left.x - left.width - arm  # the cross touches a field as it chooses it
    x = WIDTH / 2 + selection["x"] * reach
    if selection["mode"] == "position":
        color = MUTED if selection["phase"] == SelectionPhase.HOLD else SURFACE
        canvas.rect(WIDTH / 2 - MIDDLE * reach, y - 110, 2 * MIDDLE * reach, 220, color, 22, outline=3)
    canvas.rect(WIDTH / 2 - reach, y - 2, 2 * reach, 4, SURFACE, 2)
    canvas.rect(WIDTH / 2 - 2, y - 16, 4, 32, LINE, 2)
    if selection["phase"] == SelectionPhase.HOLD:
        canvas.circle((x, y), 14, MUTED)
        return
    color = _mover_color(selection)
    canvas.rect(min(x, WIDTH / 2), y - 2, abs(x - WIDTH / 2), 4, mix(GROUND, color, 0.45), 2)
    draw_fixation(canvas, color, (x, y), arm)


def _draw_ball(canvas: Canvas, selection: Scene, start: float, end: float) -> None:
    span = WIDTH - 2 * MARGIN
    for border in range(1, selection["fields"]):
        x = MARGIN + border * span / selection["fields"]
        canvas.rect(x - 1, start - BALL, 2, end - start + 2 * BALL, SURFACE)
    x, y = WIDTH / 2 + selection["x"] * span / 2, start + selection["progress"] * (end - start)
    color = _mover_color(selection)
    if selection["phase"] == SelectionPhase.MOVE:
        canvas.rect(x - BALL, end + BALL - 14, 2 * BALL, 6, mix(GROUND, color, 0.5), 3)  # where it would land
        canvas.circle((x, y), BALL + 10, mix(GROUND, color, 0.14))
    canvas.circle((x, y), BALL, color)


def _remark(selection: Scene) -> str:
    if selection["phase"] == SelectionPhase.CORRECTED:
        return "Once more" if selection["choice"] is None else "Corrected"
    return "Out of time" if selection["phase"] == SelectionPhase.SHOW and selection["choice"] is None else ""


def _draw_verdict(canvas: Canvas, center: tuple[float, float], hit: bool) -> None:
    """A tick or a cross, so that colour is not the only sign."""
    strokes = [[(-36, 2), (-12, 28), (36, -28)]] if hit else [[(-28, -28), (28, 28)], [(-28, 28), (28, -28)]]
    for stroke in strokes:
        canvas.line([(center[0] + x, center[1] + y) for x, y in stroke], HIT if hit else MISS, 12)


def _draw_marks(canvas: Canvas, marks: str, trials: int) -> None:
    """A dot for each trial: full for a hit, hollow for a miss. A long run shows fifty at a time."""
    first = min(len(marks), trials - 1) // 50 * 50
    shown = range(first, min(trials, first + 50))
    for index in shown:
        center = (WIDTH / 2 + (index - first - (len(shown) - 1) / 2) * 28, 66)
        if index >= len(marks):
            canvas.circle(center, 7 if index == len(marks) else 4, MUTED if index == len(marks) else LINE)
        elif not canvas.shows_score:
            canvas.circle(center, 4, MUTED)
        elif marks[index] == "h":
            canvas.circle(center, 8, HIT)
        else:
            canvas.circle(center, 8, MISS, outline=3)
