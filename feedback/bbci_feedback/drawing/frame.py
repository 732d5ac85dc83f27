"""A whole frame: a game's view, and the notices, panels and bars that all games share."""

from typing import Protocol

from bbci_feedback.drawing.canvas import HEIGHT, WIDTH, Canvas
from bbci_feedback.drawing.instruction_page import draw_instructions
from bbci_feedback.drawing.palette import ACTIVE, INK, LINE, MUTED, SURFACE, TARGET, Color
from bbci_feedback.presentation import NO_LAB_FILES, PRESENTATION, LabFiles
from bbci_feedback.rules import Scene
from bbci_feedback.texts.translation import ENGLISH

MIDDLE = (WIDTH / 2, HEIGHT / 2)


class Drawable(Protocol):
    """A game, as far as drawing needs it."""

    def draw(self, canvas: Canvas, scene: Scene) -> None: ...


def draw_frame(canvas: Canvas, game: Drawable, scene: Scene, lab: LabFiles = NO_LAB_FILES) -> None:
    presentation, notice = scene.get(PRESENTATION), scene.get("notice") or {}
    if not isinstance(presentation, dict):  # a lab's game may have a key of that name
        presentation = {}
    canvas.language, canvas.lab = presentation.get("language", ENGLISH), lab
    canvas.shows_score = not presentation.get("hides_score")
    canvas.clear()
    if page := notice.get("instructions"):
        draw_instructions(canvas, page, lambda inset: game.draw(inset, scene | page["picture"]))
    elif not notice.get("alone"):
        game.draw(canvas, scene)
    if presentation.get("asks_to_end"):
        draw_question(canvas, "End this run?")
    elif notice and not page:
        draw_notice(canvas, notice)
    elif not notice and scene.get("panel"):
        _draw_panel(canvas, scene["panel"])


def draw_notice(canvas: Canvas, notice: Scene) -> None:
    """One that has a `reason` keeps that for the operator, and looks calm."""
    is_alarming = notice["warning"] and "reason" not in notice
    title, text = canvas.translated(notice["title"]), canvas.translated(notice["text"])
    top = _dialog_box(canvas, 820, 220 if text else 150, ACTIVE if is_alarming else LINE)
    canvas.text(title, (WIDTH / 2, top + 75), 52, ACTIVE if is_alarming else INK, bold=True, max_width=740)
    canvas.text(text, (WIDTH / 2, top + 152), 56 if text.isdigit() else 28, MUTED, max_width=740)


def draw_question(canvas: Canvas, question: str) -> None:
    draw_notice(canvas, {"title": question, "text": "Escape: end it      Space: go on", "warning": True})


def draw_progress(canvas: Canvas, share: float, left: str = "", right: str = "") -> None:
    """A quiet bar along the top, with a label under each end."""
    canvas.rect(60, 36, WIDTH - 120, 6, SURFACE, 3)
    canvas.rect(60, 36, (WIDTH - 120) * min(1.0, share), 6, MUTED, 3)
    canvas.text(canvas.translated(left), (60, 72), 24, MUTED, align="left")
    canvas.text(canvas.translated(right), (WIDTH - 60, 72), 24, MUTED, align="right")


def draw_fixation(
    canvas: Canvas, color: Color = INK, at: tuple[float, float] = MIDDLE, arm: float = 28
) -> None:
    """A cross to rest the eyes on."""
    thickness = arm / 4
    canvas.rect(at[0] - arm, at[1] - thickness / 2, 2 * arm, thickness, color, thickness / 2)
    canvas.rect(at[0] - thickness / 2, at[1] - arm, thickness, 2 * arm, color, thickness / 2)


def _draw_panel(canvas: Canvas, panel: Scene) -> None:
    figures, width = panel["figures"], 1000
    title, text = canvas.translated(panel["title"]), canvas.translated(panel["text"])
    top = _dialog_box(canvas, width, 160 + 170 * bool(figures) + 60 * bool(panel["text"]), LINE)
    canvas.text(title, (WIDTH / 2, top + 80), 48, INK, bold=True, max_width=width - 80)
    for index, (label, value) in enumerate(figures):
        column = (width - 80) / len(figures)
        x = (WIDTH - width) / 2 + 40 + (index + 0.5) * column
        canvas.text(value, (x, top + 195), 64, TARGET, bold=True, max_width=column - 30)
        canvas.text(canvas.translated(label), (x, top + 260), 26, MUTED, max_width=column - 30)
    canvas.text(text, (WIDTH / 2, top + 155 + 175 * bool(figures)), 28, MUTED, max_width=width - 80)


def _dialog_box(canvas: Canvas, width: float, height: float, edge: Color) -> float:
    """Draw an empty box in the middle, and return its top."""
    canvas.veil()
    left, top = (WIDTH - width) / 2, (HEIGHT - height) / 2
    canvas.rect(left, top, width, height, SURFACE, 28)
    canvas.rect(left, top, width, height, edge, 28, outline=2)
    return top
