"""The text above, and the cursor or the basket below it, with letters in its fields."""

from bbci_feedback.drawing.canvas import WIDTH, Canvas
from bbci_feedback.drawing.palette import MUTED
from bbci_feedback.motion import field_classes
from bbci_feedback.rules import Scene
from bbci_feedback.selection.mechanics import SelectionPhase
from bbci_feedback.selection.view import BOTTOM, Box, draw_selection
from bbci_feedback.spelling.codings import Field, FieldKind
from bbci_feedback.spelling.labels import draw_action, draw_keys
from bbci_feedback.spelling.page import draw_page, draw_status
from bbci_feedback.spelling.rules import shown_fields

_TOP, _INSET = 215, 24
_DEPTH = {"cursor": 400, "basket": 270}


def draw(canvas: Canvas, scene: Scene) -> None:
    selection, fields = scene["selection"], shown_fields(scene)
    draw_page(canvas, scene)
    if fields[-1].kind is FieldKind.YES and selection["phase"] in (SelectionPhase.HOLD, SelectionPhase.MOVE):
        canvas.text("Is your choice on the right?", (WIDTH / 2, _TOP + 130), 36, MUTED)
    boxes = draw_selection(canvas, selection, _TOP, _DEPTH[selection["kind"]])
    for field, box in zip(fields, boxes, strict=True):
        inside = Box(box.x + _INSET, box.y + _INSET, box.width - 2 * _INSET, box.height - 2 * _INSET)
        _draw_field(canvas, field, inside, scene.get("labels", {}), scene["goal"])
    for index, name in field_classes(selection["classes"], len(boxes)).items():
        canvas.text(name, (boxes[index].center[0], BOTTOM + 26), 24, MUTED, max_width=boxes[index].width)
    if scene.get("title") and selection["kind"] == "cursor":
        draw_status(canvas, scene, (WIDTH / 2, _TOP + 50), width=640)
    else:
        draw_status(canvas, scene, (WIDTH / 2, BOTTOM + 56))


def _draw_field(canvas: Canvas, field: Field, box: Box, labels: dict[str, str], goal: str | None) -> None:
    if field.kind is FieldKind.GROUP:
        draw_keys(canvas, field.symbols, labels, box, goal)
    elif field.kind is FieldKind.YES:
        canvas.text("✓ yes", (box.center[0], box.y + 18), 36, bold=True)
        draw_keys(canvas, field.symbols, labels, Box(box.x, box.y + 40, box.width, box.height - 80), goal)
    elif field.kind is FieldKind.NO:
        draw_action(canvas, "✗", "no", box)
    elif field.kind is FieldKind.BACK:
        draw_action(canvas, "↩", "back", box)
