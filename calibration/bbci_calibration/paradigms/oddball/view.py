"""The speller's matrix, or discs with a rare diamond among them."""

from bbci_feedback.drawing.canvas import WIDTH, Canvas
from bbci_feedback.drawing.frame import MIDDLE, draw_fixation, draw_progress
from bbci_feedback.drawing.palette import ACTIVE, INK, MUTED, TARGET
from bbci_feedback.games.p300.flashes import FlashPhase
from bbci_feedback.games.p300.view import draw_matrix, draw_patch
from bbci_feedback.rules import Scene
from bbci_feedback.spelling.alphabets import DELETE, SPACE

SIZE = 110  # the radius of a disc


def draw(canvas: Canvas, scene: Scene) -> None:
    draw_progress(canvas, scene["score"]["trials"] / scene["score"]["total"])
    if scene["style"] == "matrix":
        draw_matrix(canvas, scene, top=208)
    else:
        _draw_shape(canvas, scene)
    if scene["target"] is not None:
        canvas.text(_task(scene), (WIDTH / 2, 124), 38, INK if scene["phase"] == FlashPhase.PAUSE else MUTED)
    draw_patch(canvas, scene)


def _task(scene: Scene) -> str:
    if scene["style"] == "shapes":
        return "Count the diamonds"
    symbol = scene["symbols"][scene["target"]]
    return f"Count the flashes of  { {SPACE: 'space', DELETE: 'delete'}.get(symbol, symbol) }"


def _draw_shape(canvas: Canvas, scene: Scene) -> None:
    x, y = MIDDLE
    reach = 1.25 * SIZE  # gives the diamond the area of the disc
    if scene["target"] in scene["lit"]:
        canvas.polygon([(x - reach, y), (x, y - reach), (x + reach, y), (x, y + reach)], ACTIVE)
    elif scene["lit"]:
        canvas.circle(MIDDLE, SIZE, TARGET)
    else:
        draw_fixation(canvas, MUTED)
