"""The table, with the score on its left and the control on its right."""

from bbci_feedback.drawing.canvas import Canvas
from bbci_feedback.drawing.palette import ACTIVE, GROUND, INK, LINE, MUTED, SECOND, SURFACE, TARGET, mix
from bbci_feedback.games.pinball import table
from bbci_feedback.games.pinball.rules import BUMPER_POINTS, MOST_MULTIPLIER, PinballPhase
from bbci_feedback.games.pinball.table import BALL, BUMPER, SIDES, mirrored
from bbci_feedback.rules import Scene

CENTER, SCORE_X, GAUGE_X = 800, 250, 1355
FIELD = mix(GROUND, SURFACE, 0.7)
RAIL = 4  # half a rail's width; the ball touches its face
GAUGE, GAUGE_LIMIT = 160, 2.0  # half its width, and the control there


def draw(canvas: Canvas, scene: Scene) -> None:
    canvas.stamp((CENTER, 450), 450, _draw_table)
    for centre, glow in zip(table.BUMPERS, scene["glows"], strict=True):
        _draw_bumper(
            canvas, _on_stage(centre), glow, canvas.shows_score and BUMPER_POINTS * scene["multiplier"]
        )
    for side, lift in zip(SIDES, scene["lifts"], strict=True):
        _draw_lane(canvas, side, lift, scene)
    for age, place in enumerate(scene["trail"], 1):
        share = age / (len(scene["trail"]) + 1)
        canvas.circle(_on_stage(complex(*place)), BALL * (0.3 + 0.6 * share), mix(FIELD, INK, 0.25 * share))
    canvas.circle(
        _on_stage(complex(*scene["ball"])), BALL, MUTED if scene["phase"] == PinballPhase.SERVE else INK
    )
    _draw_gauge(canvas, scene)
    _draw_score(canvas, scene)


def _draw_table(canvas: Canvas) -> None:
    """Around (0, 0), which is the middle of the stage."""

    def place(point: complex) -> tuple[float, float]:
        return point.real, point.imag - 450

    corner = complex(table.HALF_WIDTH, table.DRAIN + 20)
    outline = [mirrored(corner, -1), *table.arch(64), corner]
    canvas.polygon(map(place, outline), FIELD)
    for side in SIDES:
        apron = (table.LANE_TOP, table.PIVOT, complex(table.PIVOT.real - 40, corner.imag), corner)
        canvas.polygon((place(mirrored(point, side)) for point in apron), mix(FIELD, LINE, 0.45))
        for dash in range(8):
            ends = (table.APEX + (table.EAVE - table.APEX) * (dash + share) / 7.6 for share in (0, 0.6))
            canvas.line([place(mirrored(end, side) + RAIL * 1j) for end in ends], MUTED, 1.5 * RAIL)
    canvas.line(
        [place(point + (point - 450j) / abs(point - 450j) * RAIL) for point in outline], LINE, 2 * RAIL
    )


def _draw_bumper(canvas: Canvas, centre: tuple[float, float], glow: float, worth: int) -> None:
    if glow:
        canvas.circle(centre, BUMPER + 30 * (1 - glow), mix(FIELD, SECOND, 0.6 * glow), outline=5)
    canvas.circle(centre, BUMPER, mix(SECOND, INK, glow))
    canvas.circle(centre, BUMPER - 8, mix(mix(FIELD, SECOND, 0.25), SECOND, glow))
    if worth:
        canvas.text(str(worth), centre, 22, INK, bold=True)


def _draw_lane(canvas: Canvas, side: int, lift: float, scene: Scene) -> None:
    is_coming = scene["side"] == side
    is_due = is_coming and scene["phase"] == PinballPhase.DUE
    pivot, tip, top = (
        mirrored(table.PIVOT, side),
        table.flipper_tip(side, lift),
        mirrored(table.LANE_TOP, side),
    )
    canvas.line(
        [_on_stage(end + RAIL * 1j) for end in (top, pivot)], TARGET if is_coming else MUTED, 2 * RAIL
    )
    down = (tip - pivot) / abs(tip - pivot) * -1j * side
    color = TARGET if is_due else ACTIVE if scene["charge"] == 1 or lift else mix(FIELD, ACTIVE, 0.35)
    canvas.polygon(map(_on_stage, (pivot, tip, tip + 12 * down, pivot + 28 * down)), color)
    canvas.circle(_on_stage(pivot + 14 * down), 14, color)
    canvas.circle(_on_stage(tip + 6 * down), 6, color)
    canvas.circle(_on_stage(pivot + 14 * down), 4, FIELD)
    name = canvas.translated(scene["classes"][-1 if side > 0 else 0])
    canvas.text(name, (CENTER + side * 228, 810), 30, INK if is_due else MUTED, bold=is_due, max_width=140)


def _draw_gauge(canvas: Canvas, scene: Scene) -> None:
    def x_of(control: float) -> float:
        return GAUGE_X + GAUGE * min(1.0, max(-1.0, control / GAUGE_LIMIT))

    y, (left, right) = 680, map(x_of, scene["thresholds"])
    canvas.rect(GAUGE_X - GAUGE, y - 14, 2 * GAUGE, 28, mix(GROUND, ACTIVE, 0.3), 14)
    canvas.rect(left, y - 14, right - left, 28, SURFACE)
    canvas.rect(x_of(scene["control"]) - 4, y - 26, 8, 52, INK, 4)
    canvas.text(canvas.translated("rest"), ((left + right) / 2, y - 50), 24, MUTED)
    canvas.rect(GAUGE_X - GAUGE, y + 70, 2 * GAUGE, 10, SURFACE, 5)
    is_ready = scene["charge"] == 1
    canvas.rect(GAUGE_X - GAUGE, y + 70, 2 * GAUGE * scene["charge"], 10, ACTIVE if is_ready else MUTED, 5)
    canvas.text(canvas.translated("ready" if is_ready else "recharging"), (GAUGE_X, y + 112), 24, MUTED)


def _draw_score(canvas: Canvas, scene: Scene) -> None:
    number = min(scene["score"]["trials"] + 1, scene["trials"])
    canvas.text(
        canvas.translated(f"ball {number} of {scene['trials']}"), (SCORE_X, 792), 24, MUTED, max_width=380
    )
    if not canvas.shows_score:
        return
    canvas.text(str(scene["points"]), (SCORE_X, 250), 88, ACTIVE, bold=True, max_width=380)
    canvas.text(canvas.translated("points"), (SCORE_X, 322), 26, MUTED)
    for factor in range(1, MOST_MULTIPLIER + 1):
        centre, is_lit = (SCORE_X + (factor - 3) * 68, 420), factor <= scene["multiplier"]
        canvas.circle(centre, 28, SECOND if is_lit else SURFACE)
        canvas.text(f"×{factor}", centre, 24, GROUND if is_lit else MUTED, bold=True)


def _on_stage(point: complex) -> tuple[float, float]:
    return CENTER + point.real, point.imag
