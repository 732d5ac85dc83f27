"""Playing pinball."""

from bbci_feedback.games.pinball.rules import PinballPhase
from bbci_feedback.rules import Scene
from bbci_simulators.behavior.player import Demo, Player


class PinballPlayer(Player):
    """Imagines a side while its flipper is lit, and rests otherwise."""

    def see(self, scene: Scene) -> None:
        is_due = scene["phase"] == PinballPhase.DUE and scene["side"]
        self.body.imagine(scene["classes"][-1 if scene["side"] > 0 else 0] if is_due else None)


PLAYER = PinballPlayer
DEMO = Demo(params={"integration": 6, "adapt": "bias", "adapt_rate": 0.1}, live={"trials": 8})
