"""The matrix under the page of text."""

from math import ceil

from bbci_feedback.drawing.canvas import WIDTH, Canvas
from bbci_feedback.drawing.palette import ACTIVE, GROUND, INK, MUTED, TARGET, mix
from bbci_feedback.games.p300.flashes import Phase
from bbci_feedback.rules import Scene
from bbci_feedback.spelling.alphabets import SPACE
from bbci_feedback.spelling.page import draw_page, pace

BOTTOM = 880
PATCH = 90
DIM = mix(GROUND, MUTED, 0.6)
WHITE, BLACK = (255, 255, 255), (0, 0, 0)


def draw(canvas: Canvas, scene: Scene) -> None:
    draw_page(canvas, scene)
    draw_matrix(canvas, scene, top=208)
    canvas.text(pace(scene), (WIDTH - 60, BOTTOM - 20), 24, MUTED, align="right")
    draw_patch(canvas, scene)


def draw_matrix(canvas: Canvas, scene: Scene, top: float) -> None:
    """Only the symbols light up, not their cells, which keeps the flashing area small."""
    symbols, columns = scene["symbols"], scene["columns"]
    height = (BOTTOM - top) / ceil(len(symbols) / columns)
    width = min(1.35 * height, 1100 / columns)
    for cell, symbol in enumerate(symbols):
        row, column = divmod(cell, columns)
        x, y = WIDTH / 2 + (column - (columns - 1) / 2) * width, top + (row + 0.5) * height
        is_lit, color = cell in scene["lit"], DIM
        box = x - width / 2 + 8, y - height / 2 + 4, width - 16, height - 8
        if cell == scene.get("chosen"):
            canvas.rect(*box, mix(GROUND, ACTIVE, 0.18), 18)
            color = ACTIVE
        if cell == scene["target"] and scene["phase"] == Phase.PAUSE:
            canvas.rect(*box, TARGET, 18, outline=5)
            color = INK
        size = height * (0.7 if is_lit else 0.5)
        if symbol == SPACE:
            symbol, y = "␣", y - 0.25 * size  # the sign hangs below the line
        canvas.text(symbol, (x, y), size, WHITE if is_lit else color, bold=is_lit, max_width=width - 24)


def draw_patch(canvas: Canvas, scene: Scene) -> None:
    """For a photodiode, in the corner of the window itself."""
    if scene["photodiode"]:
        canvas.rect(canvas.left, canvas.bottom - PATCH, PATCH, PATCH, WHITE if scene["lit"] else BLACK)
