"""Moving the virtual arm, by key presses or by imagery."""

from bbci_feedback.rules import Scene
from bbci_simulators.behavior.body import Body
from bbci_simulators.behavior.player import Demo, Player
from bbci_simulators.players.cursor import CursorPlayer
from bbci_simulators.players.selfpaced import SelfPacedPlayer


class ArmPlayer(Player):
    def __init__(self, body: Body, classes: tuple[str, ...], index: int = 0) -> None:
        super().__init__(body, classes, index)
        self._imagining, self._pressing = CursorPlayer(body, classes), SelfPacedPlayer(body, classes)

    def see(self, scene: Scene) -> None:
        (self._imagining if "selection" in scene else self._pressing).see(scene)


PLAYER = ArmPlayer
DEMO = Demo(
    paradigm="selfpaced",
    calibration={"classes": "finger,shoulder", "trials": 300, "break_every": 0},
    training={"paradigm": "selfpaced"},
    settings={"trials": 50},
    live={"trials": 25},
)
