"""Attending to one symbol among the flashes."""

from bbci_feedback.rules import Scene
from bbci_simulators.player import Player
from bbci_simulators.potentials import ATTENDED, SEEN, evoke


class OddballPlayer(Player):
    has_feedback = False
    frame_s = 1 / 60
    _seen = 0  # flashes

    def see(self, scene: Scene) -> None:
        if scene["lit"] and scene["flashes"] != self._seen:
            self._seen = scene["flashes"]
            evoke(self.body, SEEN)
            if scene["target"] in scene["lit"]:
                evoke(self.body, ATTENDED)


PLAYER = OddballPlayer
