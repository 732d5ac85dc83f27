"""The bar, and a disc that fills towards the next point."""

from bbci_feedback.drawing.canvas import Canvas
from bbci_feedback.drawing.frame import draw_progress
from bbci_feedback.drawing.palette import ACTIVE, GROUND, HIT, LINE, MUTED, SURFACE, TARGET, mix
from bbci_feedback.rules import Scene

LEFT, WIDTH, TOP, BOTTOM = 700, 200, 130, 810
LIMIT = 3.0  # the control at either end
DISC = (1200, 470)


def draw(canvas: Canvas, scene: Scene) -> None:
    draw_progress(canvas, scene.get("progress", 0))  # a recording of the example has none
    top, line = _height(scene["level"]), _height(scene["threshold"])
    canvas.rect(LEFT, TOP, WIDTH, BOTTOM - TOP, SURFACE, 20)
    canvas.rect(LEFT, top, WIDTH, BOTTOM - top, HIT if top < line else ACTIVE, 20)
    canvas.line([(LEFT - 40, line), (LEFT + WIDTH + 40, line)], TARGET, 6)
    canvas.circle(DISC, 100 * scene["held"], mix(GROUND, HIT, 0.35))
    canvas.circle(DISC, 100, LINE, outline=3)
    if canvas.shows_score:
        canvas.text(str(scene["points"]), DISC, 72, bold=True, max_width=170)
        canvas.text(canvas.translated("points"), (DISC[0], DISC[1] + 135), 26, MUTED)


def _height(control: float) -> float:
    return (TOP + BOTTOM - 40) / 2 - (BOTTOM - TOP - 40) / 2 * min(1.0, max(-1.0, control / LIMIT))
