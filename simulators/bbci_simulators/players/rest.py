"""Resting."""

from bbci_feedback.rules import Scene
from bbci_simulators.behavior.player import Player


class RestPlayer(Player):
    has_feedback = False

    def see(self, scene: Scene) -> None:
        self.body.imagine(None)


PLAYER = RestPlayer
