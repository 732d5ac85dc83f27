"""Pressing keys at one's own pace."""

from bbci_feedback.rules import Scene
from bbci_simulators.behavior.body import Body
from bbci_simulators.behavior.player import Player
from bbci_simulators.signal.potentials import MOTOR_AREAS, READINESS_S, readiness

PACE_SPREAD = 0.15  # of the logarithm of the time between presses
DUE_S = 0.2  # the scene that answers a press may be stamped this much before it, by another clock
_OTHER_AREAS = ("C4", "C3")  # for classes that name no limb


class SelfPacedPlayer(Player):
    """Decides on each press as the one before is made, so that the brain can prepare it."""

    has_feedback = False

    def __init__(self, body: Body, classes: tuple[str, ...], index: int = 0) -> None:
        super().__init__(body, classes, index)
        self._planned_s = -float("inf")
        self._sides: list[int] = []

    def see(self, scene: Scene) -> None:
        pacing, body = scene["pacing"], self.body
        if pacing is None or body.now_s < self._planned_s - DUE_S:
            return
        wait_s = pacing["pace_s"] * body.random.lognormvariate(0, PACE_SPREAD)
        if body.now_s > self._planned_s + READINESS_S:  # starting from rest
            wait_s = max(wait_s, READINESS_S)
        self._planned_s = max(body.now_s, self._planned_s) + wait_s
        self._sides = self._sides or body.random.sample([0, 1] * 10, 20)
        side, after_s = self._sides.pop(), self._planned_s - body.now_s
        body.evoke_waves(readiness(MOTOR_AREAS.get(pacing["classes"][side], _OTHER_AREAS[side])), after_s)
        body.press(pacing["keys"][side], after_s)


PLAYER = SelfPacedPlayer
