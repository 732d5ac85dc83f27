"""Playing the tree speller."""

from bbci_feedback.rules import Scene
from bbci_simulators.players.cursor import CursorPlayer
from bbci_simulators.writer import SPELLING_DEMO, wanted_field


class SpellerPlayer(CursorPlayer):
    """Finds its own targets, and has no preview of the next."""

    def see(self, scene: Scene) -> None:
        target = wanted_field(scene)
        if target is None:
            self.body.imagine(None)
        else:
            super().see({"selection": scene["selection"] | {"target": target}, "next": None})


PLAYER = SpellerPlayer
DEMO = SPELLING_DEMO
