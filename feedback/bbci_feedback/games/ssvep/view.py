"""Squares of light around a cross."""

from bbci_feedback.drawing.canvas import Canvas
from bbci_feedback.drawing.frame import draw_fixation, draw_progress
from bbci_feedback.drawing.palette import ACTIVE, GROUND, HIT, INK, MISS, MUTED, SURFACE, TARGET, Color
from bbci_feedback.games.ssvep.flicker import FlickerPhase
from bbci_feedback.rules import Scene
from bbci_online.eeg.markers import REST

CENTER, REACH = (800, 475), (520, 290)
SIDE, CROSS_SIDE = 200, 120
GAMMA = 2.2  # of a usual display; undoing it makes the light itself follow the sine
# The places of 1 to 8 lights in reading order, as cells of a grid of three by three.
CELLS = ("1", "35", "135", "0268", "01268", "012678", "0123568", "01235678")


def draw(canvas: Canvas, scene: Scene) -> None:
    draw_progress(canvas, scene["done"] / scene["trials"])
    places = {REST: (CENTER, CROSS_SIDE)}
    cells = CELLS[len(scene["lights"]) - 1]
    for name, label, level, cell in zip(
        scene["lights"], scene["labels"], scene["levels"], cells, strict=True
    ):
        row, column = divmod(int(cell), 3)
        x, y = center = CENTER[0] + (column - 1) * REACH[0], CENTER[1] + (row - 1) * REACH[1]
        grey = round(255 * level ** (1 / GAMMA))
        fill, ink = (SURFACE, INK) if scene["external"] else ((grey, grey, grey), GROUND)
        canvas.rect(x - SIDE / 2, y - SIDE / 2, SIDE, SIDE, fill)
        canvas.text(label, center, 44, ink, bold=True, max_width=SIDE - 24)
        places[name] = center, SIDE
    draw_fixation(canvas, INK if scene["target"] == REST else MUTED, CENTER, 22)
    if scene["target"]:
        _draw_frame(canvas, *places[scene["target"]], TARGET, 10 if scene["phase"] == FlickerPhase.CUE else 4)
    chosen, is_hit = scene.get("chosen"), scene.get("hit")
    if chosen or is_hit is not None:
        color = ACTIVE if is_hit is None else HIT if is_hit else MISS
        _draw_frame(canvas, *places[chosen or REST], color, 10)
        if is_hit is not None:
            verdict = "Right" if is_hit else "Wrong" if chosen else "Out of time"
            canvas.text(canvas.translated(verdict), (CENTER[0], CENTER[1] + 115), 34, color, bold=True)


def _draw_frame(canvas: Canvas, center: tuple[float, float], side: float, color: Color, width: float) -> None:
    outer = side + 44
    canvas.rect(center[0] - outer / 2, center[1] - outer / 2, outer, outer, color, 20, outline=width)
