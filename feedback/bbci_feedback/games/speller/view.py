"""The text above, and the cursor or the basket below it, with letters in its fields."""

from bbci_feedback.drawing.canvas import WIDTH, Canvas
from bbci_feedback.drawing.palette import MUTED
from bbci_feedback.motion import field_classes
from bbci_feedback.rules import Scene
from bbci_feedback.selection.mechanics import Phase
from bbci_feedback.selection.view import BOTTOM, Box, draw_selection
from bbci_feedback.spelling.codings import Field, Kind
from bbci_feedback.spelling.labels import draw_action, draw_group
from bbci_feedback.spelling.page import draw_page, pace
from bbci_feedback.spelling.rules import shown_fields

_TOP, _INSET = 215, 24
_DEPTH = {"cursor": 400, "basket": 270}


def draw(canvas: Canvas, scene: Scene) -> None:
    selection, fields = scene["selection"], shown_fields(scene)
    draw_page(canvas, scene)
    if fields[-1].kind is Kind.YES and selection["phase"] in (Phase.HOLD, Phase.MOVE):
        canvas.text("Is your symbol on the right?", (WIDTH / 2, _TOP + 130), 36, MUTED)
    boxes = draw_selection(canvas, selection, _TOP, _DEPTH[selection["kind"]])
    for field, box in zip(fields, boxes, strict=True):
        inside = Box(box.x + _INSET, box.y + _INSET, box.width - 2 * _INSET, box.height - 2 * _INSET)
        _draw_field(canvas, field, inside, scene["goal"])
    for index, name in field_classes(selection["classes"], len(boxes)).items():
        canvas.text(name, (boxes[index].center[0], BOTTOM + 26), 24, MUTED, max_width=boxes[index].width)
    canvas.text(pace(scene), (WIDTH / 2, BOTTOM + 58), 22, MUTED)


def _draw_field(canvas: Canvas, field: Field, box: Box, goal: str | None) -> None:
    if field.kind is Kind.GROUP:
        draw_group(canvas, field.symbols, box, goal)
    elif field.kind is Kind.YES:
        canvas.text("✓ yes", (box.center[0], box.y + 18), 36, bold=True)
        draw_group(canvas, field.symbols, Box(box.x, box.y + 40, box.width, box.height - 80), goal)
    elif field.kind is Kind.NO:
        draw_action(canvas, "✗", "no", box)
    elif field.kind is Kind.BACK:
        draw_action(canvas, "↩", "back", box)
