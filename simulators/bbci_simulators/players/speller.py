"""Playing the tree speller."""

from bbci_feedback.rules import Scene
from bbci_feedback.selection.mechanics import Phase
from bbci_simulators.aiming import Aim
from bbci_simulators.body import Body
from bbci_simulators.player import Player
from bbci_simulators.writer import SPELLING_DEMO, wanted_field


class SpellerPlayer(Player):
    def __init__(self, body: Body, classes: tuple[str, ...], seat: int = 0) -> None:
        super().__init__(body, classes, seat)
        self._aim = Aim(body)

    def see(self, scene: Scene) -> None:
        selection = scene["selection"]
        is_open = selection["phase"] in (Phase.HOLD, Phase.MOVE)
        self._aim.choose(selection, wanted_field(scene) if is_open else None)


PLAYER = SpellerPlayer
DEMO = SPELLING_DEMO
