"""Looking at the cued light."""

from bbci_feedback.games.ssvep.flicker import FlickerPhase
from bbci_feedback.rules import Scene
from bbci_online.eeg.markers import flicker_hz
from bbci_simulators.behavior.player import Player


class FlickerPlayer(Player):
    """Where the choice is free, it takes the lights in turn."""

    has_feedback = False
    frame_s = 1 / 60

    def see(self, scene: Scene) -> None:
        watched = scene["target"] or scene["lights"][scene["done"] % len(scene["lights"])]
        is_flickering = scene["phase"] == FlickerPhase.FLICKER
        self.body.watch_light((is_flickering and flicker_hz(watched)) or 0.0)


PLAYER = FlickerPlayer
