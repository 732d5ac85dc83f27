"""Writing with the P300 speller."""

from bbci_feedback.rules import Scene
from bbci_simulators.behavior.body import Body
from bbci_simulators.behavior.player import Demo
from bbci_simulators.behavior.search import Search
from bbci_simulators.behavior.spelling import goals
from bbci_simulators.players.oddball import OddballPlayer


class P300Player(OddballPlayer):
    """Finds its own cell, and attends to none until it has."""

    has_feedback = True

    def __init__(self, body: Body, classes: tuple[str, ...], index: int = 0) -> None:
        super().__init__(body, classes, index)
        self._search, self._is_searching = Search(), False

    def see(self, scene: Scene) -> None:
        self._is_searching = self._search.is_going_on(scene, self.body.now_s)
        super().see(scene)

    def _attended(self, scene: Scene) -> int | None:
        cells = (scene["symbols"].index(goal) for goal in goals(scene) if goal in scene["symbols"])
        return None if self._is_searching else next(cells, None)


PLAYER = P300Player
DEMO = Demo(
    paradigm="oddball",
    calibration={"trials": 8},
    training={"paradigm": "erp"},
    settings={"text": "BRAIN WAVES"},
    live={"text": "BRAIN", "patience_s": 40},
)
