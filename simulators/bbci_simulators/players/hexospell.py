"""Playing Hex-o-Spell, where the arrow answers late and has to be stopped ahead of time."""

from collections import deque

from bbci_feedback.games.hexospell.layout import HEXAGONS
from bbci_feedback.games.hexospell.rules import HexoSpellPhase
from bbci_feedback.rules import Scene
from bbci_simulators.behavior.body import Body
from bbci_simulators.behavior.player import Player
from bbci_simulators.behavior.search import Search
from bbci_simulators.behavior.spelling import SPELLING_DEMO, wanted_field

LAG_S = 0.75  # from a change of mind to the arrow's answer, as the user has come to know it


class HexoSpellPlayer(Player):
    def __init__(self, body: Body, classes: tuple[str, ...], index: int = 0) -> None:
        super().__init__(body, classes, index)
        self._turning: deque[tuple[float, float]] = deque()  # recent stretches of meaning to turn
        self._turns, self._seen_s = False, 0.0
        self._search = Search()

    def see(self, scene: Scene) -> None:
        pending_s = self._pending_s()
        target = None if self._search.is_going_on(scene, self.body.now_s) else wanted_field(scene)
        if target is None or scene["phase"] == HexoSpellPhase.SHOW:
            self._turns = False
            self.body.imagine(None)
            return
        self._turns = target != scene["pointed"] and (
            scene["phase"] != HexoSpellPhase.MOVE
            or pending_s < (target / HEXAGONS - scene["angle"]) % 1 * scene["turn_s"]
        )
        turn, grow = scene["classes"]
        self.body.imagine(turn if self._turns else grow)

    def _pending_s(self) -> float:
        """How much longer the arrow will turn because of what was already meant."""
        now_s = self.body.now_s
        if self._turns:
            self._turning.append((self._seen_s, now_s))
        self._seen_s = now_s
        while self._turning and self._turning[0][1] < now_s - LAG_S:
            self._turning.popleft()
        return sum(stop - max(start, now_s - LAG_S) for start, stop in self._turning)


PLAYER = HexoSpellPlayer
DEMO = SPELLING_DEMO
