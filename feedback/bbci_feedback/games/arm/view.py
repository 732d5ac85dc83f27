"""A seated figure from the side, with a prosthetic arm over a key."""

from itertools import pairwise, product
from math import cos, pi, radians, sin

from bbci_feedback.drawing.canvas import WIDTH, Canvas
from bbci_feedback.drawing.frame import draw_progress
from bbci_feedback.drawing.palette import GROUND, HIT, INK, LINE, MISS, MUTED, SURFACE, TARGET, Color, mix
from bbci_feedback.games.arm.skeleton import SHOULDER, Joint, pose
from bbci_feedback.rules import Scene

SHELL = mix(MUTED, INK, 0.55)
KEY_TRAVEL = 16
JOINTS = ("finger", "shoulder")
_PRESSED = pose(1, 0).fingers[-1][-1]  # the fingertip
# From the shoulder: up the back, over the head, and down face and chest. Below that the body is a block.
_OUTLINE = (
    (-116, 120), (-116, 60), (-108, -36), (-34, -100), (-22, -142), (-56, -190), (-52, -250), (0, -286),
    (66, -280), (98, -246), (101, -206), (120, -174), (116, -168), (103, -166), (105, -146), (102, -120),
    (84, -114), (56, -124), (48, -84), (104, -30), (132, 50), (132, 120),
)  # fmt: skip


def draw(canvas: Canvas, scene: Scene) -> None:
    finger, shoulder = max(0.0, -scene["bend"]), max(0.0, scene["bend"])
    arm, fingers, thumb = pose(finger, shoulder)
    lights = [_light(scene, joint) for joint in range(2)]
    _draw_body(canvas)
    _draw_desk(canvas, fingers[-1][-1])
    for depth, joints in zip((0.6, 0.45, 0.28), fingers, strict=False):
        canvas.line([joint.at for joint in joints], mix(SHELL, GROUND, depth), 2 * joints[2].radius + 2)
    _draw_finger(canvas, fingers[-1], lights[0] or SHELL)
    _draw_arm(canvas, arm, lights[1])
    _draw_hinge(canvas, fingers[-1][0], 15, lights[0])
    _draw_finger(canvas, thumb, SHELL)
    _draw_score(canvas, scene)
    canvas.text(canvas.translated(_caption(scene)), (1090, 812), 28, MUTED, max_width=900)


def _light(scene: Scene, joint: int) -> Color | None:
    if joint == scene["moved"]:
        return HIT if joint == scene["wanted"] else MISS
    return TARGET if joint == scene["wanted"] else None


def _caption(scene: Scene) -> str:
    wanted, moved = scene["wanted"], scene["moved"]
    if moved is not None:
        return f"✓ {JOINTS[moved]}" if moved == wanted else f"✗ {JOINTS[moved]} instead of {JOINTS[wanted]}"
    if "selection" in scene:
        return f"Imagine {scene['selection']['classes'][-wanted]} to move the {JOINTS[wanted]}"
    if wanted is not None:
        return "No decision"
    hint: str = scene["pacing"]["hint"] if scene["pacing"] else ""
    return hint


def _draw_score(canvas: Canvas, scene: Scene) -> None:
    score = scene["score"]
    draw_progress(canvas, score["trials"] / scene["trials"], f"{score['trials']} / {scene['trials']}")
    if score["trials"] and canvas.shows_score:
        canvas.text(f"{100 * score['accuracy']:.0f} %", (WIDTH - 60, 104), 64, INK, align="right", bold=True)
        count = canvas.translated(f"{score['hits']} of {score['trials']} right")
        canvas.text(count, (WIDTH - 60, 162), 24, MUTED, align="right")


def _silhouette() -> list[tuple[float, float]]:
    """The outline with its corners cut twice, which rounds them (Chaikin 1974)."""
    points: list[tuple[float, float]] = list(_OUTLINE)
    for _ in range(2):
        cuts = product(pairwise(points), (0.25, 0.75))
        points = [(x + share * (to_x - x), y + share * (to_y - y)) for ((x, y), (to_x, to_y)), share in cuts]
    return points


def _draw_body(canvas: Canvas) -> None:
    (back, _), (front, waist) = _OUTLINE[0], _OUTLINE[-2]
    top = SHOULDER[1] + waist + 32
    canvas.stamp(SHOULDER, 290, _draw_bust)
    canvas.rect(SHOULDER[0] + back, top, front - back, canvas.bottom - top, SURFACE)


def _draw_bust(canvas: Canvas) -> None:
    canvas.polygon(_silhouette(), SURFACE)


def _draw_desk(canvas: Canvas, tip: Joint) -> None:
    """The key gives way under the fingertip."""
    x, bottom = _PRESSED.x, _PRESSED.y + _PRESSED.radius
    top = max(bottom - KEY_TRAVEL, tip.y + tip.radius)
    canvas.rect(x - 32, top, 64, bottom + 24 - top, MUTED, 8)
    canvas.rect(x - 46, bottom + 14, 92, 28, LINE, 6)
    canvas.rect(640, bottom + 30, 900, 20, LINE, 10)


def _draw_arm(canvas: Canvas, joints: list[Joint], light: Color | None) -> None:
    shoulder, elbow, wrist, knuckles = joints
    canvas.line([shoulder.at, elbow.at, wrist.at], LINE, 44)  # the rods inside the shells
    _draw_shell(canvas, wrist._replace(radius=28), knuckles, SHELL, (0.2, 1.0), 6)
    _draw_shell(canvas, elbow, wrist, SHELL, (0.1, 0.91), 13)
    _draw_shell(canvas, shoulder, elbow, light or SHELL, (0.0, 0.85), 7)
    _draw_hinge(canvas, wrist, 24, None)
    _draw_hinge(canvas, elbow, 44, None)
    _draw_hinge(canvas, shoulder._replace(heading=elbow.heading), 54, light)


def _draw_finger(canvas: Canvas, joints: list[Joint], color: Color) -> None:
    for start, end in reversed(list(pairwise(joints))):
        _draw_shell(canvas, start, end, color, (0.0, 1.0), 0)
    for joint in joints[1:-1]:
        canvas.circle(joint.at, 0.55 * joint.radius, mix(color, GROUND, 0.65))
        canvas.circle(joint.at, 0.22 * joint.radius, color)


def _draw_shell(
    canvas: Canvas, start: Joint, end: Joint, color: Color, span: tuple[float, float], bulge: float
) -> None:
    """A tapering casing over `span` of the way between two joints, lit from above."""
    count = 7 if bulge else 1
    rings = []
    for index in range(count + 1):
        share = span[0] + (span[1] - span[0]) * index / count
        x, y, radius = (a + (b - a) * share for a, b in zip(start[:3], end[:3], strict=True))
        rings.append(Joint(x, y, radius + bulge * sin(pi * (index / count) ** 0.75), end.heading))
    ends = [ring for ring, share in zip((rings[0], rings[-1]), span, strict=True) if share in (0, 1)]
    shade = mix(color, GROUND, 0.3)
    for ring in ends:
        canvas.circle(ring.at, ring.radius, shade)
    _draw_band(canvas, rings, -1, 1, shade)
    for ring in ends:
        canvas.circle(ring.moved(0, -0.22 * ring.radius).at, 0.78 * ring.radius, color)
    _draw_band(canvas, rings, -1, 0.56, color)
    if bulge:
        _draw_band(canvas, rings[2:-1], -0.72, -0.56, mix(color, INK, 0.85))


def _draw_band(canvas: Canvas, rings: list[Joint], upper: float, lower: float, color: Color) -> None:
    """The strip between two shares of the radius."""
    across_x, across_y = -sin(radians(rings[0].heading)), cos(radians(rings[0].heading))
    above, below = (
        [(x + side * radius * across_x, y + side * radius * across_y) for x, y, radius, _ in rings]
        for side in (upper, lower)
    )
    canvas.polygon([*above, *reversed(below)], color)


def _draw_hinge(canvas: Canvas, joint: Joint, radius: float, light: Color | None) -> None:
    """Its bolts turn with the bone."""
    canvas.circle(joint.at, radius, LINE)
    canvas.circle(joint.at, 0.82 * radius, light or MUTED, outline=0.09 * radius)
    canvas.circle(joint.at, 0.26 * radius, light or SHELL)
    for turn in range(0, 360, 60) if radius > 30 else ():
        canvas.circle(joint._replace(heading=joint.heading + turn).moved(0.5 * radius).at, 3.5, MUTED)
