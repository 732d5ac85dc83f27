"""Playing the cursor game."""

from bbci_feedback.rules import Scene
from bbci_feedback.selection.cursor import MIDDLE
from bbci_feedback.selection.mechanics import Phase
from bbci_simulators.player import Demo, Player


class CursorPlayer(Player):
    def see(self, scene: Scene) -> None:
        selection = scene["selection"]
        left, *_, right = selection["classes"]
        if selection["phase"] == Phase.HOLD and abs(selection["x"]) > MIDDLE:  # it must pass the middle first
            field = int(selection["x"] < 0)
        elif selection["phase"] in (Phase.HOLD, Phase.MOVE):
            field = selection["target"]
        else:
            field = scene["next"]  # the preview gives a head start
        self.body.imagine(None if field is None else (left, right)[field])


PLAYER = CursorPlayer
DEMO = Demo(settings={"timeout_s": 6.0}, live={"trials": 12})
