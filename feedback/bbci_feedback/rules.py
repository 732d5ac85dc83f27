"""What every game's rules are: a seeded state machine with no pygame in it."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from random import Random
from typing import Any, Generic, TypeVar

from bbci_online.decoding.results import Decision

Scene = dict[str, Any]  # what is on screen, as JSON
S = TypeVar("S")

KEY = "key/"  # a marker that starts so is stamped when its key went down, not when the scene is shown


@dataclass(frozen=True, slots=True)
class Control:
    """The newest continuous outputs of one loop, by name and in the model's order."""

    outputs: Mapping[str, float] = field(default_factory=dict)
    valid: bool = False

    @property
    def value(self) -> float:
        """The first output: negative for the first class, positive for the second."""
        return next(iter(self.outputs.values()), 0.0)


@dataclass(frozen=True, slots=True)
class Inputs:
    """All that reaches the rules in one tick."""

    controls: tuple[Control, ...] = (Control(),)  # one for each player
    decisions: tuple[Decision, ...] = ()  # of triggered outputs, since the last tick
    keys: tuple[str, ...] = ()  # names of the keys that the participant pressed since the last tick

    @property
    def control(self) -> Control:
        return self.controls[0]


class Rules(ABC, Generic[S]):
    """Given control and elapsed time, rules yield scenes and markers. Speeds are per second."""

    def __init__(self, settings: S, classes: tuple[str, ...], seed: int) -> None:
        self.settings = settings  # replaced between ticks when the operator changes one
        self.classes = classes  # of the model; a trial's opening marker is the name of the class it asks for
        self.random = Random(seed)

    @abstractmethod
    def tick(self, inputs: Inputs, dt_s: float) -> list[str]:
        """Advance by `dt_s`, and return markers, which are stamped when the next scene is shown."""

    @abstractmethod
    def scene(self) -> Scene:
        """What to show now."""

    @property
    def finished(self) -> bool:
        return False

    @property
    def pausable(self) -> bool:
        """False puts a pause off, for instance until a cue has ended."""
        return True

    def result(self) -> dict[str, Any]:
        """The outcome so far, as JSON: `trials`, `hits` and `bits_per_minute` where they apply."""
        return {}


def panel(title: str, figures: Mapping[str, str] | None = None, text: str = "") -> Scene:
    """A card with large figures over their labels. Any scene may hold one, under the key `panel`."""
    return {"title": title, "figures": [list(each) for each in (figures or {}).items()], "text": text}


def notice(title: str, text: str = "", *, warning: bool = False) -> Scene:
    """Why the game stands still."""
    return {"title": title, "text": text, "warning": warning}


def for_player(player: int, label: str) -> str:
    """A marker that concerns one of several players, counted from 0. Their own loop gets plain `label`."""
    return f"player{player + 1}/{label}"
