"""Keys in place of EEG, to try a game out."""

from collections.abc import Set

from bbci_feedback.game import CONTINUOUS, Game
from bbci_feedback.rules import Control

FULL = 1.25  # a held key; past 1, so that position control reaches the edge
RAMP_S = 0.25  # from rest to full
KEYS = ((("left", "right"), ("down", "up")), (("a", "d"), ("s", "w")))  # by player and output


class Keyboard:
    """A second player joins by pressing one of their keys."""

    def __init__(self, game: Game) -> None:
        self._names = [name for name in game.outputs if name != CONTINUOUS] or ["control"]
        self._may_join = game.max_players > 1
        self._values = [[0.0, 0.0]]

    def controls(self, held: Set[str], dt_s: float) -> tuple[Control, ...]:
        if self._may_join and any(key in held for key in KEYS[1][0]):
            self._values.append([0.0, 0.0])
            self._may_join = False
        most = FULL * dt_s / RAMP_S
        for values, pairs in zip(self._values, KEYS, strict=False):
            for axis, (negative, positive) in enumerate(pairs):
                wanted = FULL * ((positive in held) - (negative in held))
                values[axis] += min(most, max(-most, wanted - values[axis]))
        return tuple(Control(dict(zip(self._names, values, strict=False)), True) for values in self._values)
