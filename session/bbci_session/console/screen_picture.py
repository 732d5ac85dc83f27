"""A picture of the participant's screen, drawn from a scene by the game's own view."""

from io import BytesIO
from threading import Lock

import pygame

from bbci_feedback.drawing.canvas import HEIGHT, WIDTH, Canvas
from bbci_feedback.foreign_scenes import draw_foreign_frame
from bbci_feedback.rules import Scene

_drawing = Lock()  # fonts and sprites are shared, and SDL does not guard them


def screen_jpeg(game: str, scene: Scene, width: int = 640) -> bytes:
    """A scene of the game of that name, as JPEG. It needs no display."""
    surface, image = pygame.Surface((width, width * HEIGHT // WIDTH)), BytesIO()
    with _drawing:
        draw_foreign_frame(Canvas(surface), game, scene)
    pygame.image.save(surface, image, "jpg")
    return image.getvalue()
