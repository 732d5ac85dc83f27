"""Which class belongs on which side of the screen. Of a model's classes, the first steers left."""

import re
from collections.abc import Iterable, Sequence
from itertools import combinations

_WORDS = {
    "left": "left l lh links linke linker gauche izquierda sinistra esquerda 左 左手",
    "right": "right r rh rechts rechte rechter droite droit derecha destra direita 右 右手",
    "foot": "foot feet fuss füsse pied pieds pie pies piede piedi voet 脚 足",
    "hands": "hands fists hände haende fäuste mains manos mani mãos handen 双手 両手",
    "rest": "rest relax idle ruhe repos reposo riposo repouso rust 休息 安静",
}
_MEANINGS = {word: meaning for meaning, words in _WORDS.items() for word in words.split()}
_SIDES = {"left": -1, "right": 1}


def meaning(name: str) -> str | None:
    """`left` or `right` for a name that says so, as `Rechts` and `left_hand` do; or else as `imagery_of`."""
    found = _meanings(name)
    sided = found & _SIDES.keys() or found
    return sided.pop() if len(sided) == 1 else None


def imagery_of(name: str) -> str | None:
    """What is imagined: the `left` or `right` hand, both `hands`, a `foot`, or nothing, which is `rest`."""
    return "foot" if "foot" in _meanings(name) else meaning(name)


def _meanings(name: str) -> set[str]:
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())
    return {_MEANINGS[word] for word in words if word in _MEANINGS}


def left_to_right(names: Iterable[str]) -> list[str]:
    """Left comes first and right last, so that any other class takes the side that is free."""
    return sorted(names, key=_side)


def side_warnings(names: Sequence[str]) -> list[str]:
    """A warning if the order of a model's classes puts one on the wrong side."""
    for first, second in combinations(names, 2):
        if _side(first) > _side(second):
            return [
                f"In this order, {first!r} steers to the left of {second!r}, which will feel reversed. "
                f"Unless you mean that, give the classes as {','.join(left_to_right(names))}."
            ]
    return []


def _side(name: str) -> int:
    return _SIDES.get(meaning(name) or "", 0)
