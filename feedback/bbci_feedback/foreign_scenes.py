"""Drawing a scene that came from a file or a socket, for playback and the console."""

from functools import lru_cache

from bbci_feedback.drawing.canvas import Canvas
from bbci_feedback.drawing.frame import draw_frame, draw_notice
from bbci_feedback.game import Game, named_game
from bbci_feedback.rules import Scene, notice
from bbci_online.errors import BbciError


def draw_foreign_frame(canvas: Canvas, name: str, scene: Scene) -> None:
    """Draw a scene from a file or a socket. It may be of another version, or of a game that is not here."""
    game = _known_game(name)
    if game is None:
        canvas.clear()
        draw_notice(canvas, notice(f"No view for {name[:64]}", "Add --plugin with its Python file."))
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
