"""A dot that jumps to the edges of the window, and opens into a ring for a blink."""

from bbci_feedback.drawing.canvas import Canvas
from bbci_feedback.drawing.frame import MIDDLE
from bbci_feedback.drawing.palette import GROUND, INK, TARGET
from bbci_feedback.rules import Scene

INSET = 70


def draw(canvas: Canvas, scene: Scene) -> None:
    x, y = MIDDLE
    canvas.text(canvas.translated(scene["instruction"]), (x, y - 110), 44, INK, max_width=1400)
    place = {
        "left": (canvas.left + INSET, y),
        "right": (canvas.right - INSET, y),
        "up": (x, canvas.top + INSET),
        "down": (x, canvas.bottom - INSET),
    }.get(scene["task"], MIDDLE)
    if scene["open"]:
        canvas.circle(place, 70, TARGET, outline=8)
        canvas.text(canvas.translated("blink"), place, 32, INK, max_width=112)
    else:
        canvas.circle(place, 22, TARGET)
        canvas.circle(place, 5, GROUND)
