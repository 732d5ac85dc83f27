"""Settings are declared once; checks, live changes, GUI controls and the reference derive from that.

@dataclass(frozen=True, slots=True)
class Ball:
    speed: float = setting(0.5, "How fast the ball flies", unit="widths/s", low=0.1, high=3)
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, TypeVar

from bbci_online.arguments import check_type
from bbci_online.errors import BbciError, unknown

Value = bool | int | float | str
V = TypeVar("V", bool, int, float, str)
S = TypeVar("S")

MAX_TEXT = 1000  # characters
_LARGEST = 1e9


@dataclass(frozen=True, slots=True)
class Setting:
    """One declaration. The type of `default` is the type of the setting."""

    name: str
    default: Value
    doc: str
    unit: str = ""
    low: float = -_LARGEST
    high: float = _LARGEST
    choices: tuple[str, ...] = ()
    usual: tuple[float, float] | None = None  # the span of a slider, where low to high is too wide
    live: bool = True  # false: fixed once the run has started

    def check(self, value: object) -> Value:
        """`value` as this setting's type, or an error that says what is allowed."""
        if isinstance(self.default, bool):
            if isinstance(value, bool):
                return value
        elif isinstance(self.default, str):
            value = str(value) if type(value) is int else value  # a command line cannot tell 42 from "42"
            if isinstance(value, str) and (value in self.choices if self.choices else len(value) <= MAX_TEXT):
                return value
        elif (
            isinstance(value, int | float) and not isinstance(value, bool) and self.low <= value <= self.high
        ):
            if isinstance(self.default, float):
                return float(value)
            if value == int(value):
                return int(value)
        raise BbciError(f"{self.name} must be {self.allowed}, not {repr(value)[:60]}.")

    @property
    def allowed(self) -> str:
        if isinstance(self.default, bool):
            return "true or false"
        if isinstance(self.default, str):
            return (
                f"one of {', '.join(self.choices)}"
                if self.choices
                else f"text of up to {MAX_TEXT} characters"
            )
        kind = "a number" if isinstance(self.default, float) else "a whole number"
        return f"{kind} from {self.low:g} to {self.high:g} {self.unit}".rstrip()


def setting(
    default: V,
    doc: str,
    *,
    unit: str = "",
    low: float = -_LARGEST,
    high: float = _LARGEST,
    choices: tuple[str, ...] = (),
    usual: tuple[float, float] | None = None,
    live: bool = True,
) -> V:
    """Declare a field of a frozen dataclass as a setting.

    Parameters
    ----------
    default
        A bool, int, float or str. New values must be of its type.
    doc
        One line for the console and the reference.
    unit
        Shown beside the value.
    low, high
        The least and greatest number allowed.
    choices
        The only texts allowed, if any are given.
    usual
        The range of the console's slider, if narrower than the allowed one.
    live
        Whether it may change during a run.
    """
    return field(
        default=default,
        metadata={"setting": Setting("", default, doc, unit, low, high, choices, usual, live)},
    )


def declared(settings: Any) -> dict[str, Setting]:
    """The declarations of a settings class or instance, by name."""
    return {member.name: replace(member.metadata["setting"], name=member.name) for member in fields(settings)}


def checked(
    declarations: Mapping[str, Setting], changes: Mapping[str, object], *, running: bool = False
) -> dict[str, Value]:
    """All of `changes`, checked. With `running`, settings that are not live are refused."""
    check_type("The settings", changes, Mapping, "a dict such as {'trials': 10}")
    for name in changes:
        if name not in declarations:
            raise unknown("setting", name, declarations)
        if running and not declarations[name].live:
            raise BbciError(f"{name} is fixed during a run. Start the run again to change it.")
    return {name: declarations[name].check(value) for name, value in changes.items()}


def changed(settings: S, changes: Mapping[str, object], *, running: bool = False) -> S:
    """A copy of `settings` with all of `changes`, or an error."""
    return replace(settings, **checked(declared(settings), changes, running=running))  # type: ignore[type-var]


def assignments(texts: Iterable[str]) -> dict[str, Value]:
    """`NAME=VALUE` words from a command line. Double quotes keep a value text: `text='"42"'`."""
    changes = {}
    for text in texts:
        name, equals, value = text.partition("=")
        if not name or not equals:
            raise BbciError(f"{text!r} is not NAME=VALUE. Write, for example, bias=0.2.")
        changes[name] = _parsed(value)
    return changes


def _parsed(text: str) -> Value:
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    if re.match(r"[+-]?(?!0\d)[\d.]", text):  # "007", "nan" and "infinity" stay text
        for kind in (int, float):
            try:
                return kind(text)
            except ValueError:
                pass
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] == '"' else text
