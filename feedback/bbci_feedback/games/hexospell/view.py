"""Six hexagons around the arrow, and beside them the text and the control signal."""

from math import cos, sin, sqrt, tau

from bbci_feedback.drawing.canvas import Canvas, Point
from bbci_feedback.drawing.palette import (
    ACTIVE,
    GROUND,
    HIT,
    INK,
    LINE,
    MISS,
    MUTED,
    SURFACE,
    TARGET,
    Color,
    mix,
)
from bbci_feedback.games.hexospell.layout import GROUP, HEXAGONS
from bbci_feedback.games.hexospell.rules import HexoSpellPhase
from bbci_feedback.rules import Scene
from bbci_feedback.selection.view import Box
from bbci_feedback.spelling.codings import Field, FieldKind
from bbci_feedback.spelling.labels import draw_action, draw_keys, draw_label, draw_symbol, shown_label
from bbci_feedback.spelling.page import draw_page, draw_status
from bbci_feedback.spelling.rules import shown_fields

_CENTER = (480, 450)
_RADIUS = 152  # of a hexagon, to its corners
_RING = sqrt(3) * _RADIUS + 16  # from the centre to those of the hexagons
_REACH = _RING - sqrt(3) / 2 * _RADIUS  # of the grown arrow, which touches one
_PAGE = Box(940, 40, 600, 660)
_GAUGE = Box(970, 760, 540, 14)


def draw(canvas: Canvas, scene: Scene) -> None:
    for hexagon, field in enumerate(shown_fields(scene)):
        center = _polar(_CENTER, _RING, hexagon / HEXAGONS)
        canvas.stamp(center, _RADIUS + 6, _draw_hexagon, *_colors(scene, hexagon))
        _draw_field(canvas, field, hexagon, center, scene)
    _draw_arrow(canvas, scene)
    draw_page(canvas, scene, _PAGE)
    _draw_gauge(canvas, scene)
    draw_status(canvas, scene, (_PAGE.center[0], 862), width=_PAGE.width)


def _polar(origin: Point, distance: float, turns: float) -> tuple[float, float]:
    return origin[0] + distance * sin(tau * turns), origin[1] - distance * cos(tau * turns)


def _colors(scene: Scene, hexagon: int) -> tuple[Color, Color]:
    """Of the inside and the edge."""
    if hexagon != scene["pointed"]:
        return SURFACE, TARGET if hexagon == scene["target"] else LINE
    if scene["phase"] != HexoSpellPhase.SHOW:
        return mix(SURFACE, ACTIVE, 0.05 + 0.15 * scene["length"]), ACTIVE
    edge = ACTIVE if scene["target"] is None else HIT if hexagon == scene["target"] else MISS
    return mix(GROUND, edge, 0.35), edge


def _draw_hexagon(canvas: Canvas, inside: Color, edge: Color) -> None:
    corners = [_polar((0, 0), _RADIUS, (corner + 0.5) / HEXAGONS) for corner in range(HEXAGONS)]
    canvas.polygon(corners, inside)
    canvas.polygon(corners, edge, outline=1 if edge == LINE else 5)


def _draw_field(canvas: Canvas, field: Field, hexagon: int, center: Point, scene: Scene) -> None:
    """Without prediction, a group is a small picture of the ring that it opens into."""
    labels, goal, (x, y) = scene.get("labels", {}), scene["goal"], center
    box, symbols = Box(x - 90, y - 90, 180, 180), [key for key in field.symbols if key not in labels]
    if field.kind is FieldKind.BACK:
        draw_action(canvas, "↩", "back", box)
    elif field.symbols in labels:
        color = TARGET if field.symbols == goal else INK
        draw_label(canvas, labels[field.symbols], Box(x - 112, y - 70, 224, 140), 46, color, bold=True)
    elif scene.get("predicts") and len(field.symbols) > 1 and len(symbols) <= HEXAGONS:
        _draw_row_and_words(canvas, field.symbols, labels, center, goal)
    elif 1 < len(field.symbols) <= GROUP:
        for rank, symbol in enumerate(field.symbols):
            draw_symbol(canvas, symbol, _polar(center, 84, (hexagon + rank) / HEXAGONS), 56, goal)
    else:
        draw_keys(canvas, field.symbols, labels, box, goal)


def _draw_row_and_words(
    canvas: Canvas, keys: str, labels: dict[str, str], center: Point, goal: str | None
) -> None:
    """The symbols keep their places, whatever words come and go under them."""
    symbols, words = [key for key in keys if key not in labels], [key for key in keys if key in labels]
    pitch = min(46, 232 / max(1, len(symbols)))
    for at, symbol in enumerate(symbols):
        place = (center[0] + (at - (len(symbols) - 1) / 2) * pitch, center[1] - 34)
        draw_symbol(canvas, symbol, place, 0.9 * pitch, goal)
    height = min(40, 116 / max(1, len(words)))
    for row, key in enumerate(words):
        below = 4 + (row + 0.5) * height
        width = 2 * (_RADIUS - (below + height / 2) / sqrt(3)) - 24  # the hexagon narrows
        color = TARGET if key == goal else INK
        canvas.text(
            shown_label(labels[key]),
            (center[0], center[1] + below),
            0.8 * height,
            color,
            bold=True,
            max_width=width,
        )


def _draw_arrow(canvas: Canvas, scene: Scene) -> None:
    color = MUTED if scene["phase"] in (HexoSpellPhase.READY, HexoSpellPhase.HOLD) else ACTIVE
    angle, length = scene["angle"], _REACH * (0.5 + 0.5 * scene["length"])
    neck = _polar(_CENTER, length - 34, angle)
    head = [_polar(neck, 20, angle - 0.25), _polar(_CENTER, length, angle), _polar(neck, 20, angle + 0.25)]
    canvas.line([_CENTER, _polar(_CENTER, _REACH, angle)], LINE, 2)
    canvas.line([_CENTER, neck], color, 12)
    canvas.polygon(head, color)
    canvas.circle(_CENTER, 15, color)


def _draw_gauge(canvas: Canvas, scene: Scene) -> None:
    """The control signal between the two zones in which it acts."""
    span = max(1.5, 2 * scene["threshold"])
    (middle, y), half = _GAUGE.center, _GAUGE.width / 2
    zone = half * (1 - scene["threshold"] / span)
    canvas.rect(*_GAUGE, SURFACE, 7)
    for side, action, name in zip((-1, 1), ("turn", "grow"), scene["classes"], strict=True):
        is_on = side * scene["control"] > scene["threshold"]
        x = middle + side * (half - zone / 2)
        canvas.rect(x - zone / 2, _GAUGE.y, zone, _GAUGE.height, mix(LINE, ACTIVE, 0.5 * is_on), 7)
        canvas.text(f"{name}: {action}", (x, y + 40), 26, INK if is_on else MUTED, max_width=zone)
    canvas.circle((middle + half * min(1, max(-1, scene["control"] / span)), y), 14, INK)
