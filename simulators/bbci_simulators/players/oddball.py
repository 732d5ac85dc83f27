"""Attending to one symbol among the flashes."""

from bbci_feedback.rules import Scene
from bbci_simulators.behavior.player import Player


class OddballPlayer(Player):
    has_feedback = False
    frame_s = 1 / 60
    _seen = 0  # flashes

    def see(self, scene: Scene) -> None:
        if scene["lit"] and scene["flashes"] != self._seen:
            self._seen = scene["flashes"]
            self.body.see_flash(is_attended=self._attended(scene) in scene["lit"])

    def _attended(self, scene: Scene) -> int | None:
        cell: int | None = scene["target"]
        return cell


PLAYER = OddballPlayer
