"""What lies in which hexagon. They are numbered clockwise from the top."""

from collections.abc import Iterable, Mapping

from bbci_feedback.spelling.alphabets import DELETE, SPACE
from bbci_feedback.spelling.codings import Field, FieldKind
from bbci_feedback.spelling.keys import MENU, WORD_KEYS
from bbci_feedback.spelling.trees import split

HEXAGONS = 6
GROUP = HEXAGONS - 1  # fields that a hexagon opens into; the last one goes back


def first_fields(chances: Mapping[str, float]) -> list[Field]:
    """All keys. Groups are alphabetic and never move, so that the user learns where they are.

    A word joins the symbol that stands before it in `chances`, and the menu joins delete.
    """
    joined = {DELETE: DELETE + MENU * (MENU in chances)}
    symbol = DELETE
    for key in chances:
        if key in WORD_KEYS:
            joined[symbol] += key
        elif key not in (DELETE, MENU):
            joined[symbol := key] = key
    letters = "".join(symbol for symbol in joined if symbol not in (SPACE, DELETE))
    groups = _even_groups(letters + SPACE + DELETE, HEXAGONS)
    return _padded(["".join(joined[symbol] for symbol in group) for group in groups], HEXAGONS)


def menu_fields(keys: Iterable[str]) -> list[Field]:
    """A hexagon for each key."""
    return _padded(list(keys), HEXAGONS)


def opened_fields(group: str, hexagon: int, chances: Mapping[str, float], *, is_even: bool) -> list[Field]:
    """The keys of `group`, the likeliest where the arrow already is, and the others following it.

    If there are too many, the least likely share fields. With `is_even` all share them, in equal runs.
    """
    parts = _even_groups(group, GROUP) if is_even else _uneven_groups(group, chances)
    fields = _padded(sorted(parts, key=lambda part: -_chance(part, chances)), GROUP)
    fields = [*(ranked(field, chances) if is_even else field for field in fields), Field(FieldKind.BACK)]
    return [fields[(position - hexagon) % HEXAGONS] for position in range(HEXAGONS)]


def ranked(field: Field, chances: Mapping[str, float]) -> Field:
    """A group that the next choice resolves, with its symbols listed as they will lie."""
    if len(field.symbols) > GROUP:
        return field
    return Field(field.kind, "".join(sorted(field.symbols, key=lambda symbol: -chances[symbol])))


def best_start(fields: list[Field], chances: Mapping[str, float]) -> int:
    """The hexagon from which the arrow is expected to turn least."""

    def turning(start: int) -> float:
        return sum(
            (at - start) % HEXAGONS * _chance(field.symbols, chances) for at, field in enumerate(fields)
        )

    return min(range(HEXAGONS), key=turning)


def _even_groups(keys: str, count: int) -> list[str]:
    return list(split(keys, dict.fromkeys(keys, 1.0), count))


def _uneven_groups(keys: str, chances: Mapping[str, float]) -> list[str]:
    """As many of the likeliest keys alone as leaves all others within one more choice."""
    alone = max(0, min(GROUP, (GROUP * GROUP - len(keys)) // (GROUP - 1)))
    likeliest = sorted(keys, key=lambda key: -chances[key])[:alone]
    others = "".join(key for key in keys if key not in likeliest)
    return likeliest + (_even_groups(others, GROUP - alone) if others else [])


def _padded(groups: list[str], count: int) -> list[Field]:
    return [Field(FieldKind.GROUP, group) for group in groups] + [Field(FieldKind.EMPTY)] * (
        count - len(groups)
    )


def _chance(symbols: str, chances: Mapping[str, float]) -> float:
    return sum(chances[symbol] for symbol in symbols)
