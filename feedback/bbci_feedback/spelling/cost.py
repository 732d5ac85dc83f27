"""The expected number of choices for a symbol, corrections included, and the coding that needs fewest.

As in Dornhege 2006, section 3.3, the user hits the field they aim at with a fixed accuracy, errors fall
evenly on the other fields, and symbols are independent draws with no first one. His closed forms hold
for trees of equal depth. Here the same expectations are solved as linear equations, for any tree.

For CF3 a repeated question counts as one choice, so that differs from his table A.1.
"""

from collections.abc import Iterator, Mapping
from itertools import product
from math import inf
from typing import NamedTuple

import numpy as np

from bbci_feedback.spelling.alphabets import DELETE
from bbci_feedback.spelling.codings import (
    CODINGS,
    WITH_DELETE_IN_TREE,
    WITH_STRIDE,
    WITH_UNDO_FIELD,
    Coding,
    Place,
    best_field,
)
from bbci_online.eeg.arrays import Floats

_DELETE_WEIGHTS = (0.02, 0.1, 0.25, 0.5, 1.0)  # from deep in the tree to a field of its own at the root
_STRIDES = (1, 2, 3, 4)
_ENDLESS = 1e9  # choices; what a singular system yields after rounding


class RatedCoding(NamedTuple):
    coding: Coding
    choices: float  # for a symbol; infinite where mistakes pile up faster than they are mended


def ranked(probabilities: Mapping[str, float], fields: int, accuracy: float) -> list[RatedCoding]:
    """Every coding that `fields` allow, each at its best. The first is the one to recommend."""
    names = [name for name in CODINGS if fields > 2 or name not in WITH_UNDO_FIELD]
    return sorted((tuned(name, probabilities, fields, accuracy) for name in names), key=lambda r: r.choices)


def tuned(name: str, probabilities: Mapping[str, float], fields: int, accuracy: float) -> RatedCoding:
    """The coding `name`, with the depth of delete and the stride that suit `accuracy`."""
    rated = (
        RatedCoding(coding, expected_choices(coding, accuracy))
        for coding in _variants(name, probabilities, fields)
    )
    return min(rated, key=lambda variant: variant.choices)


def _variants(name: str, probabilities: Mapping[str, float], fields: int) -> Iterator[Coding]:
    """The most forgiving come first, so that one of them is taken when none converges."""
    weights = _DELETE_WEIGHTS if name in WITH_DELETE_IN_TREE else _DELETE_WEIGHTS[:1]
    strides = _STRIDES if name in WITH_STRIDE else _STRIDES[:1]
    for weight, stride in product(reversed(weights), strides):
        yield Coding(name, probabilities, fields, delete_weight=weight, stride=stride)


def expected_choices(coding: Coding, accuracy: float) -> float:
    """Choices for each symbol of a long text that ends up without a mistake."""
    chain = _MarkovChain(coding, accuracy)
    try:
        erasing = _erasing(chain)
        return _typing(chain, erasing) if 0 < erasing.min() <= erasing.max() < _ENDLESS else inf
    except np.linalg.LinAlgError:
        return inf


class _MarkovChain:
    """A coding as arrays over its places, of which 0 is the start, and their fields."""

    def __init__(self, coding: Coding, accuracy: float) -> None:
        self.coding, self._accuracy = coding, accuracy
        places, offers = [coding.start], []
        for place in places:  # grows as places are found
            offers.append(coding.offer(place))
            places += [to for _, to in offers[-1] if isinstance(to, Place) and to not in places]
        index = {place: number for number, place in enumerate(places)}
        self.resumes = {symbol: index[coding.after_deleting(symbol)] for symbol in coding.probabilities}
        self._fields = [[field for field, _ in offer] for offer in offers]
        # The symbol that a field enters, if any, and the place at which the user is once that is undone.
        self.enters = np.array([[to if isinstance(to, str) else "" for _, to in offer] for offer in offers])
        self._leads = np.array(
            [[index[to] if isinstance(to, Place) else self.resumes.get(to, 0) for _, to in o] for o in offers]
        )
        self.types = (self.enters != "") & (self.enters != DELETE)

    def chances(self, goal: str) -> Floats:
        """The probability of each field at each place, for a user who wants `goal`."""
        chances = np.full(self._leads.shape, (1 - self._accuracy) / (self.coding.fields - 1))
        chances[np.arange(len(chances)), [best_field(fields, goal) for fields in self._fields]] = (
            self._accuracy
        )
        return chances

    def equations(self, chances: Floats, goal: str) -> Floats:
        """I − Q, where Q holds the chances of going on from one place to another, short of `goal`."""
        matrix = np.eye(len(chances))
        np.subtract.at(
            matrix, (np.arange(len(chances))[:, None], self._leads), chances * (self.enters != goal)
        )
        return matrix


def _erasing(chain: _MarkovChain) -> Floats:
    """The expected choices, from each place, until the last symbol is gone."""
    chances = chain.chances(DELETE)
    matrix = chain.equations(chances, DELETE)
    matrix[:, 0] -= (chances * chain.types).sum(axis=1)  # a symbol typed on the way must be erased first
    return np.linalg.solve(matrix, np.ones(len(matrix)))


def _typing(chain: _MarkovChain, erasing: Floats) -> float:
    """Each symbol costs some choices of its own, and some retypings of a symbol that it deleted in error."""
    fresh, resumed = np.zeros(2), np.zeros(2)  # (choices, retypings): from the start, and after a deletion
    for symbol, probability in chain.coding.probabilities.items():
        chances = chain.chances(symbol)
        wrong = (chances * (chain.types & (chain.enters != symbol))).sum(axis=1)
        deleting = (chances * (chain.enters == DELETE)).sum(axis=1)
        costs = np.column_stack([1 + wrong * erasing[0], deleting])
        expected = np.linalg.solve(chain.equations(chances, symbol), costs)
        fresh += probability * expected[0]
        resumed += probability * expected[chain.resumes[symbol]]
    if resumed[1] >= 1:
        return inf
    return float(fresh[0] + fresh[1] * resumed[0] / (1 - resumed[1]))
