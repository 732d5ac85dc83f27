"""A fixation cross, and a word under it only when one is needed."""

from bbci_feedback.drawing.canvas import Canvas
from bbci_feedback.drawing.frame import MIDDLE, draw_fixation, draw_progress
from bbci_feedback.drawing.palette import MUTED
from bbci_feedback.rules import Scene


def draw(canvas: Canvas, scene: Scene) -> None:
    draw_progress(canvas, scene["score"]["trials"] / scene["score"]["total"])
    draw_fixation(canvas)
    if scene["pacing"]:
        hint = canvas.translated(scene["pacing"]["hint"])
        canvas.text(hint, (MIDDLE[0], MIDDLE[1] + 100), 30, MUTED, max_width=1400)
