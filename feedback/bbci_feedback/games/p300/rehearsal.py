"""Keys in place of attention, to learn the matrix without EEG."""

from collections.abc import Sequence
from random import Random

from bbci_feedback.games.p300.matrix import SymbolMatrix

_MOVES = {"left": (0, -1), "right": (0, 1), "up": (-1, 0), "down": (1, 0)}
_SEPARATION = 4.0  # of the answers to the framed cell from the others, in standard deviations


class Rehearsal:
    """The arrow keys move a frame, and Space attends to the cell in it until that is chosen."""

    def __init__(self, random: Random) -> None:
        self._random = random
        self.cell = 0
        self.is_attending = False

    def press(self, keys: Sequence[str], matrix: SymbolMatrix) -> None:
        last = len(matrix.symbols) - 1
        row, column = divmod(min(self.cell, last), matrix.columns)
        for key in () if self.is_attending else keys:
            down, right = _MOVES.get(key, (0, 0))
            row, column = (row + down) % (last // matrix.columns + 1), (column + right) % matrix.columns
            self.is_attending |= key == "space"
        self.cell = min(row * matrix.columns + column, last)

    def answer(self, lit: Sequence[int]) -> float:
        """What a good decoder would make of a flash."""
        return self._random.gauss(_SEPARATION * (self.cell in lit), 1)
