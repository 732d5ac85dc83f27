"""Checks of what a lab's own program hands to a public function."""

from collections.abc import Iterable
from types import UnionType

from bbci_online.errors import BbciError


def check_type(name: str, value: object, kind: type | UnionType, wanted: str) -> None:
    """Refuse an argument that is not of `kind`. `wanted` says what it must be, and where to get one."""
    if not isinstance(value, kind):
        raise BbciError(f"{name} must be {wanted}, not {_described(value)}.")


def name_list(names: str | Iterable[str]) -> list[str]:
    """Names from a list, or from one text with commas, which must not be taken letter by letter."""
    return [name.strip() for name in names.split(",")] if isinstance(names, str) else list(names)


def _described(value: object) -> str:
    is_short = value is None or isinstance(value, int | float | str)
    return repr(value)[:60] if is_short else f"of the type {type(value).__name__}"
