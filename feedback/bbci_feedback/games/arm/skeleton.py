"""Where the arm's joints are, seen from the side. Angles are degrees, clockwise from pointing right."""

from collections.abc import Sequence
from math import cos, radians, sin
from typing import NamedTuple

SHOULDER = (360.0, 372.0)


class Joint(NamedTuple):
    x: float
    y: float
    radius: float
    heading: float  # of the bone that ends here

    @property
    def at(self) -> tuple[float, float]:
        return self.x, self.y

    def moved(self, along: float, across: float = 0.0, radius: float | None = None) -> "Joint":
        """`across` counts clockwise from the heading."""
        c, s = cos(radians(self.heading)), sin(radians(self.heading))
        x, y = self.x + along * c - across * s, self.y + along * s + across * c
        return Joint(x, y, self.radius if radius is None else radius, self.heading)


class Bone(NamedTuple):
    length: float
    turn: float  # from the bone before, at rest
    travel: float  # what a full movement adds to that
    radius: float  # at its far end


class Pose(NamedTuple):
    arm: list[Joint]  # shoulder, elbow, wrist, knuckles
    fingers: list[list[Joint]]  # from the little finger, at the back, to the index finger
    thumb: list[Joint]


_ARM = (Bone(330, 52, -32, 50), Bone(350, -62, 14, 31), Bone(128, 2, 16, 34))
_INDEX = (Bone(86, 2, 30, 16), Bone(56, 8, 24, 14), Bone(44, 6, 14, 12))
_OTHERS = (
    (Bone(54, 82, 2, 14), Bone(36, 72, 0, 12), Bone(28, 40, 0, 11)),
    (Bone(66, 64, 3, 15), Bone(42, 78, 0, 13), Bone(32, 42, 0, 11)),
    (Bone(74, 44, 6, 16), Bone(48, 80, 2, 14), Bone(34, 44, 0, 12)),
)
_THUMB = (Bone(60, 36, 0, 20), Bone(48, -8, 0, 17), Bone(40, -16, 0, 14))


def pose(finger: float, shoulder: float) -> Pose:
    """With the index finger bent and the shoulder lifted by these shares of their travel."""
    arm = _chain(Joint(*SHOULDER, 70, 0), _ARM, shoulder)
    knuckles = arm[-1]
    fingers = [
        _chain(knuckles.moved(-5 * depth, 4 * depth - 8, 19), bones, finger)
        for depth, bones in zip((3, 2, 1, 0), (*_OTHERS, _INDEX), strict=True)
    ]
    return Pose(arm, fingers, _chain(knuckles.moved(-86, 10, 24), _THUMB, finger))


def _chain(root: Joint, bones: Sequence[Bone], share: float) -> list[Joint]:
    joints = [root]
    for bone in bones:
        turned = joints[-1]._replace(heading=joints[-1].heading + bone.turn + share * bone.travel)
        joints.append(turned.moved(bone.length, radius=bone.radius))
    return joints
