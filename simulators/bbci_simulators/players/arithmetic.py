"""Counting down when asked to, and answering the dots."""

from bbci_feedback.rules import Scene
from bbci_simulators.behavior.player import Player

REACTION_S, LOADED_REACTION_S = 0.35, 0.55


class ArithmeticPlayer(Player):
    has_feedback = False  # the monitor shows the same task as its calibration
    _has_seen_probe = False

    def see(self, scene: Scene) -> None:
        is_counting = scene["in_block"] and bool(scene["sum"])
        self.body.work(float(is_counting))
        if scene["probe"] and not self._has_seen_probe:
            usual_s = LOADED_REACTION_S if is_counting else REACTION_S
            self.body.press("space", usual_s * self.body.random.lognormvariate(0, 0.2))
        self._has_seen_probe = scene["probe"]


PLAYER = ArithmeticPlayer
