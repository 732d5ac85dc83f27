"""Playing the cursor game."""

from bbci_feedback.rules import Scene
from bbci_feedback.selection.cursor import MIDDLE
from bbci_feedback.selection.mechanics import SelectionPhase
from bbci_simulators.behavior.aiming import Aiming
from bbci_simulators.behavior.body import Body
from bbci_simulators.behavior.player import Demo, Player


class CursorPlayer(Player):
    """Also plays the basket game. The preview of the next target gives a head start."""

    def __init__(self, body: Body, classes: tuple[str, ...], index: int = 0) -> None:
        super().__init__(body, classes, index)
        self._aiming = Aiming(body)

    def see(self, scene: Scene) -> None:
        self._aiming.choose(scene["selection"], _goal(scene["selection"], scene["next"]))


def _goal(selection: Scene, following: int | None) -> int | None:
    """The field to go for now, or None to rest."""
    phase, is_placed = selection["phase"], selection["kind"] == "cursor" and selection["mode"] == "position"
    if phase not in (SelectionPhase.HOLD, SelectionPhase.MOVE):
        return None if is_placed else following  # a placed cursor must first come back to the middle
    target: int = selection["target"]
    is_too_early = is_placed and phase == SelectionPhase.HOLD and (2 * target - 1) * selection["x"] > MIDDLE
    return None if is_too_early else target


PLAYER = CursorPlayer
DEMO = Demo(settings={"timeout_s": 6.0})
