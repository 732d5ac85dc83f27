"""Playing brainpong."""

from bbci_feedback.games.brainpong.rules import Phase, arrival
from bbci_feedback.rules import Scene
from bbci_simulators.aiming import Aim
from bbci_simulators.body import Body
from bbci_simulators.player import Demo, Player


class PongPlayer(Player):
    """Waits where the ball will arrive, and in the middle while it is the other player's turn."""

    def __init__(self, body: Body, classes: tuple[str, ...], seat: int = 0) -> None:
        super().__init__(body, classes, seat)
        self._aim = Aim(body)

    def see(self, scene: Scene) -> None:
        if self.seat >= len(scene["rackets"]):
            return
        due = arrival(scene, self.seat) if scene["phase"] in (Phase.SERVE, Phase.FLY) else None
        wanted = due or 0.0
        if scene["mode"] == "position":
            self._aim.push(scene["classes"], wanted / (1 - scene["racket_width"]))
        else:
            self._aim.steer(scene["classes"], wanted - scene["rackets"][self.seat], scene["racket_speed"])


PLAYER = PongPlayer
DEMO = Demo(live={"balls": 7})
