"""A cue in the middle, or a drifting rhombus of which one corner lights up."""

from bbci_feedback.drawing.canvas import Canvas
from bbci_feedback.drawing.cues import direction, draw_cue
from bbci_feedback.drawing.frame import MIDDLE, draw_fixation, draw_progress
from bbci_feedback.drawing.palette import INK, LINE, MUTED, TARGET
from bbci_feedback.rules import Scene

RHOMBUS = 90  # from its centre to a corner


def draw(canvas: Canvas, scene: Scene) -> None:
    draw_progress(canvas, scene["score"]["trials"] / scene["score"]["total"])
    if "place" in scene:
        x, y = scene["place"]
        _draw_rhombus(canvas, MIDDLE[0] + 640 * x, MIDDLE[1] + 20 + 300 * y, scene["cue"])
    elif scene["cue"]:
        style = scene.get("style", "letters")
        if not draw_cue(canvas, scene["cue"], style, MIDDLE, 130, INK):
            _draw_word(canvas, scene["cue"], scene["classes"], has_initial=style == "letters")
    else:
        draw_fixation(canvas, MUTED)


def _draw_word(canvas: Canvas, cue: str, classes: list[str], *, has_initial: bool) -> None:
    """Where two classes share an initial, as right and rest do, all are spelled out."""
    cue = canvas.translated(cue)
    if has_initial and len({canvas.translated(name)[:1].upper() for name in classes}) == len(classes):
        canvas.text(cue[:1].upper(), MIDDLE, 190, INK, bold=True)
        canvas.text(cue, (MIDDLE[0], MIDDLE[1] + 125), 34, MUTED, max_width=800)
    else:
        canvas.text(cue, MIDDLE, 96, INK, bold=True, max_width=1200)


def _draw_rhombus(canvas: Canvas, x: float, y: float, cue: str | None) -> None:
    canvas.polygon([(x - RHOMBUS, y), (x, y - RHOMBUS), (x + RHOMBUS, y), (x, y + RHOMBUS)], LINE)
    if corner := direction(cue or ""):
        dx, dy = (RHOMBUS * share for share in corner)
        tip = [
            (dx, dy),
            (0.25 * dx + 0.75 * dy, 0.25 * dy + 0.75 * dx),
            (0.25 * dx - 0.75 * dy, 0.25 * dy - 0.75 * dx),
        ]
        canvas.polygon([(x + along, y + down) for along, down in tip], TARGET)
    elif cue:
        canvas.text(canvas.translated(cue), (x, y), 36, TARGET, bold=True, max_width=1.5 * RHOMBUS)
        return
    canvas.circle((x, y), 6, INK)
