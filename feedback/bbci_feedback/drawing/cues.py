"""A class as a word, an arrow or a picture."""

import re
from collections.abc import Callable, Sequence
from functools import partial

from bbci_feedback.drawing import sprites
from bbci_feedback.drawing.canvas import Canvas, Point
from bbci_feedback.drawing.palette import GROUND, Color, mix

_NAMES = {
    "left hand": "left lefthand links linkehand",
    "right hand": "right righthand rechts rechtehand",
    "foot": "foot feet fuss füsse",
    "tongue": "tongue zunge",
}
_PARTS = {name: part for part, names in _NAMES.items() for name in names.split()}
_DIRECTIONS = {"left hand": (-1, 0), "right hand": (1, 0), "foot": (0, 1), "tongue": (0, -1)}

# Shapes reach from -1 to 1. A stroke is its width, and the points that it passes through.
Strokes = Sequence[tuple[float, Sequence[tuple[float, float]]]]
_RIGHT_HAND: Strokes = (  # its back, as its owner sees it
    (0.2, ((-0.22, 0.1), (-0.32, -0.72))),
    (0.2, ((0.02, 0.05), (0.0, -0.88))),
    (0.2, ((0.24, 0.1), (0.3, -0.74))),
    (0.18, ((0.43, 0.2), (0.6, -0.44))),
    (0.23, ((-0.15, 0.58), (-0.48, 0.28), (-0.68, 0.0))),
    (0.5, ((-0.08, 0.15), (0.28, 0.2), (0.22, 0.5), (0.1, 0.72), (-0.04, 0.5), (-0.08, 0.15))),
)
_FOOT: Strokes = (
    (0.5, ((-0.14, -0.24), (0.16, -0.14), (0.14, 0.2), (0.04, 0.72))),
    (0.3, ((-0.28, -0.76), (-0.28, -0.72))),
    (0.18, ((0.0, -0.76), (0.0, -0.7))),
    (0.16, ((0.2, -0.68), (0.19, -0.63))),
    (0.14, ((0.37, -0.56), (0.35, -0.52))),
    (0.12, ((0.5, -0.41), (0.48, -0.38))),
)
_ARROW = ((1, 0), (0.15, -0.7), (0.15, -0.26), (-1, -0.26), (-1, 0.26), (0.15, 0.26), (0.15, 0.7))


def body_part(name: str) -> str | None:
    """`left hand`, `right hand`, `foot` or `tongue`, for a class whose name says so."""
    return _PARTS.get(re.sub(r"[\W_]", "", name.casefold()))


def direction(name: str) -> tuple[int, int] | None:
    """Where the arrow of a class points, with y downward."""
    return _DIRECTIONS.get(body_part(name) or "")


def draw_cue(canvas: Canvas, name: str, style: str, at: Point, radius: float, color: Color) -> bool:
    """Draw a class in the style `arrows` or `pictures`. False if it has no such cue, and needs its word."""
    if style == "pictures" and (file := canvas.lab.pictures.get(name.casefold())):
        image = sprites.picture(file, max(1, round(2 * radius * canvas.scale)))
        canvas.surface.blit(image, image.get_rect(center=canvas.in_window(at)))
    elif style == "pictures" and (part := body_part(name)):
        canvas.stamp(at, 1.05 * radius, _PICTURES[part], radius, color)
    elif style == "arrows" and (heading := direction(name)):
        dx, dy = (radius * share for share in heading)
        canvas.polygon([(at[0] + x * dx - y * dy, at[1] + x * dy + y * dx) for x, y in _ARROW], color)
    else:
        return False
    return True


def _draw_strokes(strokes: Strokes, mirror: int, canvas: Canvas, radius: float, color: Color) -> None:
    for width, points in strokes:
        canvas.line([(mirror * radius * x, radius * y) for x, y in points], color, width * radius)


def _draw_tongue(canvas: Canvas, radius: float, color: Color) -> None:
    face = mix(GROUND, color, 0.55)
    canvas.circle((0, 0), 0.92 * radius, face, outline=0.08 * radius)
    for side in (-1, 1):
        canvas.circle((0.3 * side * radius, -0.28 * radius), 0.09 * radius, face)
    canvas.rect(-0.24 * radius, 0.18 * radius, 0.48 * radius, 0.3 * radius, color)
    canvas.circle((0, 0.46 * radius), 0.24 * radius, color)
    canvas.line([(-0.45 * radius, 0.18 * radius), (0.45 * radius, 0.18 * radius)], face, 0.08 * radius)


_PICTURES: dict[str, Callable[[Canvas, float, Color], None]] = {
    "left hand": partial(_draw_strokes, _RIGHT_HAND, -1),
    "right hand": partial(_draw_strokes, _RIGHT_HAND, 1),
    "foot": partial(_draw_strokes, _FOOT, 1),
    "tongue": _draw_tongue,
}
