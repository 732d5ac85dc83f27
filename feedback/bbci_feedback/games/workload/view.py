"""The task above, and below it the course of the workload."""

from itertools import groupby

from bbci_feedback.drawing.canvas import WIDTH, Canvas
from bbci_feedback.drawing.frame import draw_fixation, draw_progress
from bbci_feedback.drawing.palette import ACTIVE, GROUND, INK, LINE, MUTED, SECOND, SURFACE, TARGET, mix
from bbci_feedback.games.workload.rules import POINTS
from bbci_feedback.rules import Scene

CROSS = (WIDTH / 2, 350)
LEFT, TOP, LENGTH, HEIGHT = 120, 580, 1140, 220  # of the plot
LIMIT = 2.5  # the control at its edges


def draw(canvas: Canvas, scene: Scene) -> None:
    draw_progress(canvas, scene["done"] / scene["blocks"])
    if scene["sum"]:
        task = "Count down from {} in steps of {}".format(*scene["sum"])
    else:
        task = "Only watch for the dot" if scene["has_probes"] else "Relax, and look at the cross"
    canvas.text(
        canvas.translated(task), (WIDTH / 2, 210), 44, MUTED if scene["in_block"] else INK, max_width=1400
    )
    if scene["probe"]:
        canvas.circle(CROSS, 36, TARGET)
    elif scene["in_block"]:
        draw_fixation(canvas, MUTED, CROSS)
    if "course" in scene and canvas.shows_score:
        _draw_course(canvas, scene)
        _draw_state(canvas, scene)


def _draw_course(canvas: Canvas, scene: Scene) -> None:
    course, pitch = scene["course"], LENGTH / POINTS
    canvas.rect(LEFT, TOP, LENGTH, HEIGHT, mix(GROUND, SURFACE, 0.6))
    for start, count in _stretches([is_high for _, is_high, _ in course]):
        canvas.rect(LEFT + start * pitch, TOP, count * pitch, HEIGHT, mix(GROUND, ACTIVE, 0.2))
    for start, count in _stretches([is_loaded for *_, is_loaded in course]):
        canvas.rect(LEFT + start * pitch, TOP + HEIGHT + 10, count * pitch, 8, SECOND, 4)
    for threshold in scene["thresholds"]:
        canvas.rect(LEFT, _height(threshold) - 1, LENGTH, 2, LINE)
    points = [(LEFT + (index + 0.5) * pitch, _height(control)) for index, (control, *_) in enumerate(course)]
    if len(points) > 1:
        canvas.line(points, INK, 3)
    canvas.text(canvas.translated("the last two minutes"), (LEFT, TOP - 24), 22, MUTED, align="left")
    if any(is_loaded for *_, is_loaded in course):
        canvas.text(canvas.translated("counting"), (LEFT, TOP + HEIGHT + 42), 22, SECOND, align="left")


def _draw_state(canvas: Canvas, scene: Scene) -> None:
    x, y = LEFT + LENGTH + 150, TOP + HEIGHT / 2
    state, color = ("high", ACTIVE) if scene["is_high"] else ("low", TARGET)
    canvas.text(canvas.translated("workload"), (x, y - 62), 24, MUTED, max_width=260)
    canvas.text(canvas.translated(state), (x, y), 68, color, bold=True, max_width=260)
    if scene["holds_back"] and scene["has_probes"]:
        canvas.text(canvas.translated("dots held back"), (x, y + 66), 24, MUTED, max_width=260)


def _stretches(flags: list[int]) -> list[tuple[int, int]]:
    """The start and length of each run of 1s."""
    runs = (list(run) for flag, run in groupby(range(len(flags)), flags.__getitem__) if flag)
    return [(run[0], len(run)) for run in runs]


def _height(control: float) -> float:
    return TOP + HEIGHT / 2 * (1 - 0.95 * min(1.0, max(-1.0, control / LIMIT)))
