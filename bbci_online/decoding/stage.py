"""The parts of a model: frozen dataclasses of arrays and plain values, which save themselves."""

from typing import ClassVar


class Stage:
    """Subclass it with a `kind`, as a frozen dataclass, and model files can hold the new part.

    Fields may be float arrays, numbers, text, None, other stages, and tuples or dicts of these.
    """

    kind: ClassVar[str]
    kinds: ClassVar[dict[str, type["Stage"]]] = {}

    def __init_subclass__(cls, kind: str = "") -> None:
        if kind := kind or vars(cls).get("kind", ""):
            cls.kind = kind
            Stage.kinds[kind] = cls


def require(condition: object, what: str) -> None:
    """Check a stage as it is built, since it may come from a damaged file."""
    if not condition:
        raise ValueError(what)
