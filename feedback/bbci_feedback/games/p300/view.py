"""The matrix under the page of text."""

from math import ceil

from bbci_feedback.drawing.canvas import WIDTH, Canvas
from bbci_feedback.drawing.palette import ACTIVE, GROUND, INK, LINE, MUTED, SURFACE, TARGET, Color, mix
from bbci_feedback.games.p300.flashes import FlashPhase
from bbci_feedback.games.p300.matrix import SMALL_KEYPAD
from bbci_feedback.rules import Scene
from bbci_feedback.selection.view import Box
from bbci_feedback.spelling.alphabets import SPACE
from bbci_feedback.spelling.keys import BLANK_KEYS
from bbci_feedback.spelling.labels import draw_label, sign_of
from bbci_feedback.spelling.page import draw_page, draw_status

BOTTOM = 850
PATCH = 90
DIM = mix(GROUND, MUTED, 0.6)
WHITE, BLACK = (255, 255, 255), (0, 0, 0)
_WORDS_WIDTH, _WORDS_GAP = 380, 30
_KEYS = "Arrow keys: move the frame      Space: attend to it"


def draw(canvas: Canvas, scene: Scene) -> None:
    draw_page(canvas, scene)
    draw_matrix(canvas, scene, top=208)
    draw_status(canvas, scene, (WIDTH / 2, BOTTOM + 24), _KEYS if "frame" in scene else "")
    draw_patch(canvas, scene)


def draw_matrix(canvas: Canvas, scene: Scene, top: float) -> None:
    """Only the symbols light up, not their cells, which keeps the flashing area small."""
    boxes, labels = _cells(scene, top), scene.get("labels", {})
    is_small, is_reading = len(boxes) <= SMALL_KEYPAD, scene["phase"] == FlashPhase.PAUSE
    if scene.get("has_words"):
        canvas.rect(boxes[-1].x - _WORDS_GAP / 2, top + 12, 2, BOTTOM - top - 24, LINE)
    for cell, (key, box) in enumerate(zip(scene["symbols"], boxes, strict=True)):
        is_lit = cell in scene["lit"]
        inside = Box(box.x + 8, box.y + 4, box.width - 16, box.height - 8)
        if is_small and key not in BLANK_KEYS:
            canvas.rect(*inside, SURFACE, 18)
        color = _mark(canvas, scene, cell, inside, MUTED if key in labels and is_reading else DIM)
        color = WHITE if is_lit else color
        if key in labels:
            size = min(0.42 * box.height, 110 if scene["keypad"] == "yes-no" else 54)
            room = Box(inside.x + 16, inside.y, inside.width - 32, inside.height)
            draw_label(canvas, labels[key], room, size * (1.15 if is_lit else 1), color, bold=is_lit)
        elif key not in BLANK_KEYS:
            (x, y), size = box.center, min(box.height, 170) * (0.7 if is_lit else 0.5)
            y -= 0.25 * size * (key == SPACE)  # the sign hangs below the line
            canvas.text(sign_of(key), (x, y), size, color, bold=is_lit, max_width=box.width - 24)
        elif is_small:  # its flashes keep those of the target rare
            canvas.circle(box.center, 34 if is_lit else 14, color if is_lit else LINE)


def _cells(scene: Scene, top: float) -> list[Box]:
    """The last column is wider if it holds words."""
    count, columns, words = len(scene["symbols"]), scene["columns"], bool(scene.get("has_words"))
    height = (BOTTOM - top) / ceil(count / columns)
    width = min(1.35 * height, (1380 if count <= SMALL_KEYPAD else 1100) / columns)
    left = (WIDTH - (columns - words) * width - words * (_WORDS_GAP + _WORDS_WIDTH)) / 2
    boxes = []
    for row, column in (divmod(cell, columns) for cell in range(count)):
        is_word = words and column == columns - 1
        x = left + column * width + _WORDS_GAP * is_word
        boxes.append(Box(x, top + row * height, _WORDS_WIDTH if is_word else width, height))
    return boxes


def _mark(canvas: Canvas, scene: Scene, cell: int, box: Box, color: Color) -> Color:
    """Show what was chosen, what to attend to, and the keyboard's frame. Returns the key's colour."""
    if cell == scene.get("chosen"):
        canvas.rect(*box, mix(GROUND, ACTIVE, 0.18), 18)
        color = ACTIVE
    if cell == scene["target"] and scene["phase"] == FlashPhase.PAUSE:
        canvas.rect(*box, TARGET, 18, outline=5)
        color = INK
    framed, is_attending = scene.get("frame", (None, False))
    if cell == framed:
        canvas.rect(*box, ACTIVE if is_attending else INK, 18, outline=3)
    return color


def draw_patch(canvas: Canvas, scene: Scene) -> None:
    """For a photodiode, in the corner of the window itself."""
    if scene["photodiode"]:
        canvas.rect(canvas.left, canvas.bottom - PATCH, PATCH, PATCH, WHITE if scene["lit"] else BLACK)
