"""What lies in which hexagon. They are numbered clockwise from the top."""

from collections.abc import Mapping

from bbci_feedback.spelling.alphabets import DELETE, SPACE
from bbci_feedback.spelling.codings import Field, Kind
from bbci_feedback.spelling.trees import split

HEXAGONS = 6
GROUP = HEXAGONS - 1  # symbols that a hexagon opens into; the last field goes back


def first_fields(chances: Mapping[str, float]) -> list[Field]:
    """All symbols. Groups are alphabetic and never move, so that the user learns where they are."""
    letters = "".join(symbol for symbol in chances if symbol not in (SPACE, DELETE))
    return _padded(_groups(letters + SPACE + DELETE, chances, HEXAGONS), HEXAGONS)


def opened_fields(group: str, hexagon: int, chances: Mapping[str, float]) -> list[Field]:
    """The symbols of `group`, the likeliest where the arrow already is, and the others following it."""
    parts = sorted(_groups(group, chances, GROUP), key=lambda part: -_chance(part.symbols, chances))
    fields = [*_padded(parts, GROUP), Field(Kind.BACK)]
    return [fields[(each - hexagon) % HEXAGONS] for each in range(HEXAGONS)]


def best_start(fields: list[Field], chances: Mapping[str, float]) -> int:
    """The hexagon from which the arrow is expected to turn least."""

    def turning(start: int) -> float:
        return sum((at - start) % HEXAGONS * _chance(each.symbols, chances) for at, each in enumerate(fields))

    return min(range(HEXAGONS), key=turning)


def _groups(symbols: str, chances: Mapping[str, float], count: int) -> list[Field]:
    """Of equal size. One that the next choice resolves lists its symbols as they will lie."""
    groups = split(symbols, dict.fromkeys(symbols, 1.0), count)
    return [
        Field(Kind.GROUP, "".join(sorted(each, key=lambda s: -chances[s])) if len(each) <= GROUP else each)
        for each in groups
    ]


def _padded(fields: list[Field], count: int) -> list[Field]:
    return fields + [Field(Kind.EMPTY)] * (count - len(fields))


def _chance(symbols: str, chances: Mapping[str, float]) -> float:
    return sum(chances[symbol] for symbol in symbols)
