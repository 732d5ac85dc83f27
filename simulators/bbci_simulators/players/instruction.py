"""Reading a text, and going on."""

from bbci_feedback.rules import Scene
from bbci_simulators.behavior.player import Player

READING_S = 2.0


class InstructionPlayer(Player):
    has_feedback = False
    _pressed_s = -READING_S

    def see(self, scene: Scene) -> None:
        if scene["left_s"] is None and not scene["over"] and self.body.now_s >= self._pressed_s + READING_S:
            self._pressed_s = self.body.now_s + READING_S
            self.body.press("space", READING_S)


PLAYER = InstructionPlayer
