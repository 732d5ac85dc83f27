"""The page of instructions that opens a run."""

from collections.abc import Callable

from bbci_feedback.drawing.canvas import WIDTH, Canvas
from bbci_feedback.drawing.cues import body_part, draw_cue
from bbci_feedback.drawing.palette import ACTIVE, INK, LINE, MUTED, TARGET
from bbci_feedback.drawing.paragraphs import draw_paragraphs
from bbci_feedback.rules import Scene

MARGIN = 80
PICTURE = (768, 432)


def draw_instructions(canvas: Canvas, page: Scene, draw_picture: Callable[[Canvas], None]) -> None:
    """`page` is as `Instructions.page` gives it, with the seconds that are left under `left_s`, if any."""
    movements, (width, height) = page["movements"], PICTURE
    top = 170 if movements else 230
    canvas.text(canvas.translated(page["title"]), (WIDTH / 2, top / 2 + 5), 56, bold=True, max_width=1400)
    draw_picture(canvas.inset(MARGIN, top, width, height))
    canvas.rect(MARGIN - 8, top - 8, width + 16, height + 16, LINE, 18, outline=2)
    x = MARGIN + width + 60
    box = (x, top - 15, WIDTH - MARGIN - x, height + 30)
    draw_paragraphs(canvas, [canvas.translated(text) for text in page["text"]], box, 34)
    pitch = min(520, (WIDTH - 2 * MARGIN) / max(1, len(movements)))
    for index, (name, effect) in enumerate(movements):
        _draw_movement(canvas, name, effect, WIDTH / 2 + (index - (len(movements) - 1) / 2) * pitch, pitch)
    prompt = canvas.translated("Press Space when you are ready")
    canvas.text(prompt, (WIDTH / 2, 815), 34, TARGET, bold=True, max_width=1400)
    if page["left_s"] is not None:
        canvas.text(
            canvas.translated(f"It begins by itself in {page['left_s']} s"), (WIDTH / 2, 862), 24, MUTED
        )


def _draw_movement(canvas: Canvas, name: str, effect: str, middle: float, width: float) -> None:
    # A lab that has given the class a word of its own may not mean a hand by it.
    title = canvas.translated(name if name in canvas.lab.texts else body_part(name) or name)
    effect, y, room = effect and canvas.translated(effect), 695, width - 150
    words = min(room, max(canvas.text_width(title, 32, bold=True), canvas.text_width(effect, 28)))
    x = middle - words / 2 + 60
    if not draw_cue(canvas, name, "pictures", (x - 68, y), 52, ACTIVE):
        x -= 60
    canvas.text(title, (x, y - 20 * bool(effect)), 32, INK, align="left", bold=True, max_width=room)
    canvas.text(effect, (x, y + 24), 28, MUTED, align="left", max_width=room)
