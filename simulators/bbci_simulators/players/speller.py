"""Playing the tree speller."""

from bbci_feedback.rules import Scene
from bbci_simulators.behavior.body import Body
from bbci_simulators.behavior.search import Search
from bbci_simulators.behavior.spelling import SPELLING_DEMO, wanted_field
from bbci_simulators.players.cursor import CursorPlayer


class SpellerPlayer(CursorPlayer):
    """Finds its own targets, and has no preview of the next."""

    def __init__(self, body: Body, classes: tuple[str, ...], index: int = 0) -> None:
        super().__init__(body, classes, index)
        self._search = Search()

    def see(self, scene: Scene) -> None:
        target = None if self._search.is_going_on(scene, self.body.now_s) else wanted_field(scene)
        if target is None:
            self.body.imagine(None)
        else:
            super().see({"selection": scene["selection"] | {"target": target}, "next": None})


PLAYER = SpellerPlayer
DEMO = SPELLING_DEMO
