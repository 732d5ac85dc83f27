"""What the console needs of the games. It lies a layer below, and loads this module by name."""

from io import BytesIO
from threading import Lock
from typing import Any

import pygame

from bbci_feedback.drawing.canvas import HEIGHT, WIDTH, Canvas
from bbci_feedback.drawing.frame import draw_foreign_frame
from bbci_feedback.driver import declarations
from bbci_feedback.game import PARADIGMS, built_in, find_game, game_names
from bbci_feedback.rules import Scene
from bbci_online.settings import Setting

_drawing = Lock()  # fonts and sprites are shared, and SDL does not guard them


def catalog() -> dict[str, dict[str, Any]]:
    """Every game and paradigm by name: its `summary`, whether it is a `paradigm`, and its `settings`."""
    paradigms = built_in(PARADIGMS)
    return {
        name: {
            "summary": find_game(name).summary,
            "paradigm": name in paradigms,
            "settings": settings_of(name),
        }
        for name in [*game_names(), *paradigms]
    }


def settings_of(name_or_path: str) -> dict[str, Setting]:
    return declarations(find_game(name_or_path))


def picture(game: str, scene: Scene, width: int = 640) -> bytes:
    """A scene of the game of that name, as JPEG. It needs no display."""
    surface, image = pygame.Surface((width, width * HEIGHT // WIDTH)), BytesIO()
    with _drawing:
        draw_foreign_frame(Canvas(surface), game, scene)
    pygame.image.save(surface, image, "jpg")
    return image.getvalue()
