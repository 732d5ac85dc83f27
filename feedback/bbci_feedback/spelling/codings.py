"""Ways to reach one of many symbols by a few unreliable choices (Dornhege 2006, section 3.3).

A coding is a set of places. Each place offers fields, and each field leads to another place, types a
symbol, or deletes the last one. The speller walks through it, and `cost` solves it.
"""

from collections.abc import Callable, Mapping, Sequence
from enum import StrEnum
from typing import NamedTuple

from bbci_feedback.spelling.alphabets import DELETE
from bbci_feedback.spelling.trees import Tree, balanced_tree
from bbci_online.errors import BbciError

CODINGS = {
    "ST": "standard tree with a delete symbol",
    "CF1": "confirm each symbol",
    "CF2": "confirm every few choices; no repeats them",
    "CF3": "confirm every few choices; no goes back one question",
    "OB1": "one field takes back the last choice",
    "OB2": "one field restarts the symbol, or deletes",
}
WITH_DELETE_IN_TREE = ("ST", "CF1", "CF2")
WITH_STRIDE = ("CF2", "CF3")
WITH_UNDO_FIELD = ("OB1", "OB2")


class FieldKind(StrEnum):
    GROUP = "group"
    YES = "yes"
    NO = "no"
    BACK = "back"
    EMPTY = "empty"  # fields stay where they are, so with few symbols left some have nothing to offer


class Field(NamedTuple):
    """What the user sees in one field. A `NO` or `BACK` without symbols can lead to any."""

    kind: FieldKind
    symbols: str = ""


class Place(NamedTuple):
    """The groups chosen so far for this symbol, starting with all, and whether the last is in question."""

    path: tuple[str, ...]
    asking: bool = False


Outcome = Place | str  # where a field leads, or the symbol that it enters, which may be DELETE


class Coding:
    """One of `CODINGS` on an alphabetic tree.

    `delete_weight` is the probability that places the delete symbol in the tree, and `stride` the number
    of choices between questions. A coding that has no use for them ignores them. With a weight of zero
    the tree has no delete symbol. `tree` makes the tree from the weights and the number of branches.
    """

    def __init__(
        self,
        name: str,
        probabilities: Mapping[str, float],
        fields: int,
        *,
        delete_weight: float = 0.1,
        stride: int = 2,
        tree: Callable[[Mapping[str, float], int], Tree] = balanced_tree,
    ) -> None:
        if name in WITH_UNDO_FIELD and fields < 3:
            raise BbciError(
                f"The coding {name} needs three fields or more. Set selection=auto, or another coding."
            )
        self.name = name
        self.probabilities = probabilities
        self.fields = fields
        self.stride = stride if name in WITH_STRIDE else None
        self.delete_weight = delete_weight if name in WITH_DELETE_IN_TREE else 0.0
        weights = {DELETE: delete_weight, **probabilities} if self.delete_weight else probabilities
        self._tree = tree(weights, fields - (name in WITH_UNDO_FIELD))
        self.start = Place(("".join(weights),))

    def offer(self, place: Place) -> list[tuple[Field, Outcome]]:
        """The fields at `place` from left to right, and what each does."""
        if place.asking:
            group = place.path[-1]
            yes = Field(FieldKind.YES, group), group if len(group) == 1 else Place(place.path)
            return _spread([self._rejection(place), yes], self.fields, place)
        groups = [
            (Field(FieldKind.GROUP, group), self._into(place, group)) for group in self._tree[place.path[-1]]
        ]
        if self.name in WITH_UNDO_FIELD:
            return [self._undo(place), *_spread(groups, self.fields - 1, place)]
        return _spread(groups, self.fields, place)

    def after_deleting(self, symbol: str) -> Place:
        """Where the user is once `symbol` is gone: OB1 and CF3 take back only its last step."""
        if self.name == "OB1":
            return Place(self.path_to(symbol)[:-1])
        return Place(self.path_to(symbol), asking=True) if self.name == "CF3" else self.start

    def path_to(self, symbol: str) -> tuple[str, ...]:
        path = self.start.path
        while path[-1] != symbol:
            path += tuple(group for group in self._tree[path[-1]] if symbol in group)
        return path

    def _into(self, place: Place, group: str) -> Outcome:
        path = (*place.path, group)
        if self.name.startswith("CF"):
            is_due = self.stride is not None and len(place.path) % self.stride == 0
            return Place(path, asking=is_due or len(group) == 1)
        return group if len(group) == 1 else Place(path)

    def _rejection(self, place: Place) -> tuple[Field, Outcome]:
        choices = len(place.path) - 1
        confirmed = (choices - 1) // self.stride * self.stride if self.stride else 0
        path = place.path[: confirmed + 1]
        if self.name == "CF3":
            return Field(FieldKind.NO), Place(path, asking=True) if confirmed else DELETE
        return Field(FieldKind.NO, path[-1]), Place(path)

    def _undo(self, place: Place) -> tuple[Field, Outcome]:
        if place == self.start:
            return Field(FieldKind.GROUP, DELETE), DELETE
        return Field(FieldKind.BACK), Place(place.path[:-1]) if self.name == "OB1" else self.start


def nearest_goal(fields: Sequence[Field], goals: str) -> str | None:
    """The first of `goals` that lies in a field. If mistakes have put all out of reach, the first of all."""
    ahead = "".join(field.symbols for field in fields if field.kind is not FieldKind.NO)
    return next((goal for goal in goals if goal in ahead), goals[:1] or None)


def right_field(fields: Sequence[Field], goal: str) -> int | None:
    """The field on the way to `goal`, a symbol or DELETE. None if a mistake has put it out of reach."""
    ahead = [i for i, field in enumerate(fields) if field.kind is not FieldKind.NO and goal in field.symbols]
    behind = [
        i
        for i, field in enumerate(fields)
        if field.kind in (FieldKind.NO, FieldKind.BACK) and (goal in field.symbols or not field.symbols)
    ]
    return next(iter(ahead + behind), None)


def best_field(fields: Sequence[Field], goal: str) -> int:
    """What a sensible user chooses: the right field, or else a quick way out that deletes nothing."""
    right = right_field(fields, goal)
    if right is not None:
        return right
    offered = (i for i, field in enumerate(fields) if field.kind is not FieldKind.EMPTY)
    return min(offered, key=lambda i: (fields[i].symbols == DELETE, len(fields[i].symbols)))


def _spread(options: list[tuple[Field, Outcome]], fields: int, place: Place) -> list[tuple[Field, Outcome]]:
    """`options` at the two edges, which are the easiest to hit, with empty fields between them."""
    half = len(options) // 2
    return [*options[:half], *[(Field(FieldKind.EMPTY), place)] * (fields - len(options)), *options[half:]]
