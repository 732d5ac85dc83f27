"""A whole frame: a game's view, and the cards and bars that all games share."""

from functools import lru_cache

from bbci_feedback.drawing.canvas import HEIGHT, WIDTH, Canvas
from bbci_feedback.drawing.palette import ACTIVE, INK, LINE, MUTED, SURFACE, TARGET, Color
from bbci_feedback.game import Game, named_game
from bbci_feedback.rules import Scene, notice
from bbci_online.errors import BbciError

MIDDLE = (WIDTH / 2, HEIGHT / 2)


def draw_frame(canvas: Canvas, game: Game, scene: Scene) -> None:
    canvas.clear()
    game.draw(canvas, scene)
    if scene.get("notice"):
        draw_notice(canvas, scene["notice"])
    elif scene.get("panel"):
        _draw_panel(canvas, scene["panel"])


def draw_foreign_frame(canvas: Canvas, name: str, scene: Scene) -> None:
    """Draw a scene from a file or a socket. It may be of another version, or of a game that is not here."""
    game = _known_game(name)
    if game is None:
        canvas.clear()
        draw_notice(canvas, notice(f"No view for {name[:64]}", "Add --plugin with the game's Python file."))
        return
    try:
        draw_frame(canvas, game, scene)
    except Exception:  # a view trusts its scene, so any error can come of a strange one
        canvas.clear()
        draw_notice(canvas, notice("Cannot draw this scene", f"It does not fit this version of {name}."))


@lru_cache(maxsize=32)
def _known_game(name: str) -> Game | None:
    try:
        return named_game(name)
    except BbciError:
        return None


def draw_notice(canvas: Canvas, notice: Scene) -> None:
    color = ACTIVE if notice["warning"] else INK
    top = _card(canvas, 820, 220 if notice["text"] else 150, ACTIVE if notice["warning"] else LINE)
    canvas.text(notice["title"], (WIDTH / 2, top + 75), 52, color, bold=True, max_width=740)
    size = 56 if notice["text"].isdigit() else 28
    canvas.text(notice["text"], (WIDTH / 2, top + 152), size, MUTED, max_width=740)


def draw_progress(canvas: Canvas, share: float, left: str = "", right: str = "") -> None:
    """A quiet bar along the top, with a label under each end."""
    canvas.rect(60, 36, WIDTH - 120, 6, SURFACE, 3)
    canvas.rect(60, 36, (WIDTH - 120) * min(1.0, share), 6, MUTED, 3)
    canvas.text(left, (60, 72), 24, MUTED, align="left")
    canvas.text(right, (WIDTH - 60, 72), 24, MUTED, align="right")


def draw_fixation(
    canvas: Canvas, color: Color = INK, at: tuple[float, float] = MIDDLE, arm: float = 28
) -> None:
    """A cross to rest the eyes on."""
    thickness = arm / 4
    canvas.rect(at[0] - arm, at[1] - thickness / 2, 2 * arm, thickness, color, thickness / 2)
    canvas.rect(at[0] - thickness / 2, at[1] - arm, thickness, 2 * arm, color, thickness / 2)


def _draw_panel(canvas: Canvas, panel: Scene) -> None:
    figures, width = panel["figures"], 1000
    top = _card(canvas, width, 160 + 170 * bool(figures) + 60 * bool(panel["text"]), LINE)
    canvas.text(panel["title"], (WIDTH / 2, top + 80), 48, INK, bold=True, max_width=width - 80)
    for index, (label, value) in enumerate(figures):
        column = (width - 80) / len(figures)
        x = (WIDTH - width) / 2 + 40 + (index + 0.5) * column
        canvas.text(value, (x, top + 195), 64, TARGET, bold=True, max_width=column - 30)
        canvas.text(label, (x, top + 260), 26, MUTED, max_width=column - 30)
    canvas.text(panel["text"], (WIDTH / 2, top + 155 + 175 * bool(figures)), 28, MUTED, max_width=width - 80)


def _card(canvas: Canvas, width: float, height: float, edge: Color) -> float:
    """Draw an empty card in the middle, and return its top."""
    canvas.veil()
    left, top = (WIDTH - width) / 2, (HEIGHT - height) / 2
    canvas.rect(left, top, width, height, SURFACE, 28)
    canvas.rect(left, top, width, height, edge, 28, outline=2)
    return top
