"""The court, with the score beside it."""

from bbci_feedback.drawing.canvas import Canvas
from bbci_feedback.drawing.palette import ACTIVE, GROUND, INK, LINE, MISS, MUTED, SECOND, SURFACE, TARGET, mix
from bbci_feedback.games.brainpong.rules import PongPhase, arrival
from bbci_feedback.motion import reflected
from bbci_feedback.rules import Scene

CENTER, HALF_WIDTH, TOP, BOTTOM = 800, 500, 112, 788  # of the area that the ball's centre covers
BALL, RACKET = 16, 20  # radius, thickness
COURT = mix(GROUND, SURFACE, 0.55)
COLORS = (ACTIVE, SECOND)


def draw(canvas: Canvas, scene: Scene) -> None:
    _draw_court(canvas, len(scene["rackets"]))
    for player, x in enumerate(scene["rackets"]):
        half = scene["racket_width"] * HALF_WIDTH
        y = TOP - BALL - RACKET if player else BOTTOM + BALL
        canvas.rect(CENTER + x * HALF_WIDTH - half, y, 2 * half, RACKET, COLORS[player], RACKET / 2)
        due = arrival(scene, player)
        if due is not None and scene["guide"] and scene["phase"] in (PongPhase.SERVE, PongPhase.FLY):
            canvas.circle(_place(due, 1 - player), BALL, mix(COURT, TARGET, 0.8), outline=3)
    _draw_ball(canvas, scene)
    _draw_score(canvas, scene)


def _draw_court(canvas: Canvas, players: int) -> None:
    left, width = CENTER - HALF_WIDTH - BALL - 2, 2 * (HALF_WIDTH + BALL + 2)
    top = 50 if players == 2 else TOP - BALL - 2
    canvas.rect(left, top, width, 850 - top, COURT, 18)
    canvas.rect(left, top, width, 850 - top, LINE, 18, outline=2)
    for dash in range(21 if players == 2 else 0):
        canvas.rect(CENTER - 12 + (dash - 10) * 48, 449, 24, 3, LINE)


def _draw_ball(canvas: Canvas, scene: Scene) -> None:
    (x, y), (slant, direction) = scene["ball"], scene["heading"]
    if scene["phase"] == PongPhase.FLY:
        for age in range(6, 0, -1):
            way = age * 0.07 * scene["ball_speed"]
            if 0 <= y - direction * way <= 1:
                place = _place(reflected(x - slant * way), y - direction * way)
                canvas.circle(place, BALL - 1.5 * age, mix(COURT, INK, 0.28 - 0.04 * age))
    color = {PongPhase.SERVE: MUTED, PongPhase.MISSED: MISS}.get(scene["phase"], INK)
    canvas.circle(_place(x, y), BALL, color)
    if scene["phase"] == PongPhase.MISSED:
        canvas.circle(_place(x, y), BALL + 14, MISS, outline=3)


def _draw_score(canvas: Canvas, scene: Scene) -> None:
    number = min(scene["score"]["trials"] + 1, scene["balls"])
    canvas.text(
        canvas.translated(f"ball {number} of {scene['balls']}"), (1459, 830), 24, MUTED, max_width=260
    )
    if not canvas.shows_score:
        return
    alone = len(scene["points"]) == 1
    for player, points in enumerate(scene["points"]):
        y = 430 if alone else 230 if player else 630
        _draw_figure(canvas, 141, y, str(points), "returned" if alone else f"player {player + 1}", player)
    _draw_figure(canvas, 1459, 430, str(scene["rally"]), "rally")


def _draw_figure(
    canvas: Canvas, x: float, y: float, value: str, label: str, player: int | None = None
) -> None:
    canvas.text(value, (x, y), 96, MUTED if player is None else COLORS[player], bold=True, max_width=240)
    canvas.text(canvas.translated(label), (x, y + 78), 26, MUTED, max_width=260)


def _place(x: float, y: float) -> tuple[float, float]:
    return CENTER + x * HALF_WIDTH, TOP + y * (BOTTOM - TOP)
