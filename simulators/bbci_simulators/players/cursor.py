"""Playing the cursor game."""

from bbci_feedback.rules import Scene
from bbci_feedback.selection.mechanics import Phase
from bbci_simulators.aiming import Aim
from bbci_simulators.body import Body
from bbci_simulators.player import Demo, Player


class CursorPlayer(Player):
    """Also plays the basket game. The preview of the next target gives a head start."""

    def __init__(self, body: Body, classes: tuple[str, ...], seat: int = 0) -> None:
        super().__init__(body, classes, seat)
        self._aim = Aim(body)

    def see(self, scene: Scene) -> None:
        selection = scene["selection"]
        is_open = selection["phase"] in (Phase.HOLD, Phase.MOVE)
        self._aim.choose(selection, selection["target"] if is_open else scene["next"])


PLAYER = CursorPlayer
DEMO = Demo(settings={"timeout_s": 6.0})
