"""Following the cues of the imagery calibration."""

from bbci_feedback.rules import Scene
from bbci_simulators.behavior.player import Player


class ImageryPlayer(Player):
    has_feedback = False
    frame_s = 0.125

    def see(self, scene: Scene) -> None:
        self.body.imagine(scene["cue"])


PLAYER = ImageryPlayer
