"""Playing brainpong."""

from bbci_feedback.games.brainpong.rules import PongPhase, arrival
from bbci_feedback.rules import Scene
from bbci_simulators.behavior.aiming import Aiming
from bbci_simulators.behavior.body import Body
from bbci_simulators.behavior.player import Demo, Player


class PongPlayer(Player):
    """Waits where the ball will arrive, and in the middle while it is the other player's turn."""

    def __init__(self, body: Body, classes: tuple[str, ...], index: int = 0) -> None:
        super().__init__(body, classes, index)
        self._aiming = Aiming(body)

    def see(self, scene: Scene) -> None:
        if self.index >= len(scene["rackets"]):
            return
        due = arrival(scene, self.index) if scene["phase"] in (PongPhase.SERVE, PongPhase.FLY) else None
        wanted = due or 0.0
        if scene["mode"] == "position":
            self._aiming.push(scene["classes"], wanted / (1 - scene["racket_width"]))
        else:
            self._aiming.steer(scene["classes"], wanted - scene["rackets"][self.index], scene["racket_speed"])


PLAYER = PongPlayer
DEMO = Demo(live={"balls": 7})
