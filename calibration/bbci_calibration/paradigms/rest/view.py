"""What to do, and then a still cross."""

from bbci_feedback.drawing.canvas import Canvas
from bbci_feedback.drawing.frame import MIDDLE, draw_fixation
from bbci_feedback.drawing.palette import INK, MUTED
from bbci_feedback.rules import Scene

TASKS = {"open": "Relax, and look at the cross", "closed": "Close your eyes, and relax until you are told"}


def draw(canvas: Canvas, scene: Scene) -> None:
    if scene["eyes"] == "open":
        draw_fixation(canvas, MUTED)
    if scene["eyes"] == "closed" or not scene["resting"]:
        color = MUTED if scene["resting"] else INK
        canvas.text(TASKS[scene["eyes"]], (MIDDLE[0], MIDDLE[1] - 180), 44, color, max_width=1400)
