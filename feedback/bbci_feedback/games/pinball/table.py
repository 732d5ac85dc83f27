"""The table and the ball on it. It moves in fixed steps, so that the frame rate changes nothing.

Places are complex numbers in the stage's units, with x = 0 in the middle and y downward. A roof sheds the
falling ball into one of two slow lanes, so that a player sees seconds ahead which flipper it will need.
"""

from cmath import rect
from dataclasses import dataclass
from itertools import pairwise
from math import cos, pi, radians, sin
from random import Random

STEP_S = 1 / 240
GRAVITY, SHOT_SPEED, KICK_SPEED = 700.0, 1080.0, 430.0  # in units and seconds
BOUNCE = 0.55
BALL, BUMPER, FLIPPER = 15.0, 40.0, 118.0  # two radii, and a length
SIDES = (-1, 1)

HALF_WIDTH, TOP, ARCH_HEIGHT, DRAIN = 310.0, 30.0, 170.0, 850.0
BUMPERS = (-130 + 215j, 130 + 215j, 0 + 330j)
APEX, EAVE = 455j, 250 + 535j  # of the roof; all that has a side is given for the right one
LANE_TOP, PIVOT = HALF_WIDTH + 635j, 155 + 725j
LOWERED, RAISED = radians(152), radians(208)
START = 0 + 70j
SWING_S, RAISED_S = 0.08, 0.25
_SLOW_BELOW = 590.0


def arch(pieces: int) -> list[complex]:
    """The corners of the table's round top, from left to right."""
    angles = (pi * corner / pieces for corner in range(pieces + 1))
    return [complex(-HALF_WIDTH * cos(angle), TOP + ARCH_HEIGHT * (1 - sin(angle))) for angle in angles]


_WALLS = list(pairwise([-LANE_TOP.conjugate(), *arch(16), LANE_TOP]))


def mirrored(point: complex, side: int) -> complex:
    """A point of the right side, on `side`."""
    return complex(side * point.real, point.imag)


def flipper_tip(side: int, lift: float) -> complex:
    """`lift` is 0 at rest, and 1 when raised."""
    return mirrored(PIVOT + rect(FLIPPER, LOWERED + lift * (RAISED - LOWERED)), side)


@dataclass
class Flipper:
    """It swings up, stays a moment, and sinks."""

    side: int
    since_s: float = 1e9  # the swing began

    @property
    def is_swinging(self) -> bool:
        return self.since_s <= SWING_S

    @property
    def lift(self) -> float:
        return max(0.0, min(self.since_s / SWING_S, 1.0, (2 * SWING_S + RAISED_S - self.since_s) / SWING_S))


class PinballTable:
    """`step` returns what happened: `bumper`, `shot` or `drained`."""

    def __init__(self, random: Random) -> None:
        self._random = random
        self.flippers = [Flipper(side) for side in SIDES]
        self.bumped_s = [1e9] * len(BUMPERS)  # the time since each was hit
        self.serve()

    def serve(self) -> None:
        """A new ball at the top."""
        self.ball, self._is_shot = START, False
        self.velocity = complex(self._random.choice(SIDES) * self._random.uniform(120, 330), 0)

    @property
    def side(self) -> int | None:
        """That of the flipper which the ball is on its way to, once the roof has settled that."""
        is_under_way = not self._is_shot and self.ball.imag > EAVE.imag
        return (1 if self.ball.real > 0 else -1) if is_under_way else None

    @property
    def way(self) -> float:
        """From a ball in a lane to its flipper; negative once it is on it."""
        return (abs(self.ball.real) - PIVOT.real) / (LANE_TOP - PIVOT).real * abs(LANE_TOP - PIVOT)

    def move_parts(self) -> None:
        """One step of all but the ball."""
        self.bumped_s = [since_s + STEP_S for since_s in self.bumped_s]
        for flipper in self.flippers:
            flipper.since_s += STEP_S

    def step(self, lane_speed: float) -> str:
        """One step of the ball, which goes no faster than `lane_speed` on a lane or flipper."""
        self.velocity += 1j * GRAVITY * STEP_S
        self.ball += self.velocity * STEP_S
        self._is_shot &= self.ball.imag > APEX.imag - 2 * BALL
        if self.ball.imag < TOP + ARCH_HEIGHT + BALL or abs(self.ball.real) > HALF_WIDTH - BALL:
            for wall in _WALLS:
                self._bounce(_nearest(self.ball, *wall), BALL, BOUNCE)
        if self.ball.imag < APEX.imag - 2 * BALL:
            return self._bump()
        if self._is_shot:  # the roof is a gate that opens upward
            return ""
        side = 1 if self.ball.real > 0 else -1
        if self._bounce(_nearest(self.ball, APEX, mirrored(EAVE, side)), BALL, 0.3):
            self.velocity += side * GRAVITY / 4 * STEP_S  # so that no ball balances on the ridge
        return self._roll(side, lane_speed) if self.ball.imag > _SLOW_BELOW else ""

    def _bump(self) -> str:
        for index, centre in enumerate(BUMPERS):
            if self._bounce(centre, BALL + BUMPER, BOUNCE):
                outward = (self.ball - centre) / abs(self.ball - centre)
                self.velocity = self.velocity / 3 + KICK_SPEED * outward * rect(
                    1, self._random.uniform(-0.25, 0.25)
                )
                self.bumped_s[index] = 0.0
                return "bumper"
        return ""

    def _roll(self, side: int, lane_speed: float) -> str:
        flipper, pivot = self.flippers[side > 0], mirrored(PIVOT, side)
        on_flipper = _nearest(self.ball, pivot, flipper_tip(side, flipper.lift))
        if flipper.is_swinging and self.way < BALL / 2 and abs(self.ball - on_flipper) < BALL + 2:
            # From near the pivot the ball flies straight up, and from the tip across the table.
            slant = 4 + 16 * abs(on_flipper - pivot) / FLIPPER + self._random.uniform(-4, 4)
            self.velocity, self._is_shot = rect(SHOT_SPEED, radians(-90 - side * slant)), True
            return "shot"
        on_lane = _nearest(self.ball, mirrored(LANE_TOP, side), pivot)
        is_touching = [self._bounce(point, BALL, 0.0) for point in (on_lane, on_flipper)]
        limit = lane_speed if any(is_touching) else 2 * lane_speed if self.way > 0 else SHOT_SPEED
        if abs(self.velocity) > limit:
            self.velocity *= limit / abs(self.velocity)
        return "drained" if self.ball.imag > DRAIN else ""

    def _bounce(self, point: complex, distance: float, bounce: float) -> bool:
        """Keep the ball `distance` from a point, and say whether it was nearer."""
        if not 0 < (apart := abs(self.ball - point)) < distance:
            return False
        outward = (self.ball - point) / apart
        self.ball = point + distance * outward
        self.velocity -= (1 + bounce) * min(0.0, (self.velocity / outward).real) * outward
        return True


def _nearest(point: complex, start: complex, end: complex) -> complex:
    return start + min(1.0, max(0.0, ((point - start) / (end - start)).real)) * (end - start)
