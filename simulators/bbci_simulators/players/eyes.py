"""Following the eye calibration."""

from bbci_feedback.rules import Scene
from bbci_simulators.behavior.player import Player

_GAZES = {"left": (-0.8, 0.0), "right": (0.8, 0.0), "up": (0.0, 0.8), "down": (0.0, -0.8)}


class EyesPlayer(Player):
    has_feedback = False
    _was_open = False

    def see(self, scene: Scene) -> None:
        self.body.look(*_GAZES.get(scene["task"], (0.0, 0.0)))
        if scene["open"] and not self._was_open:
            self.body.blink()
        self._was_open = scene["open"]


PLAYER = EyesPlayer
