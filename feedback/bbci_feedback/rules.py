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
    """The newest continuous outputs of one loop.

    Parameters
    ----------
    outputs
        Each one's control by name, in the model's order. The calibration's classes lie near −1 and +1.
    valid
        False while the signal is unusable.
    """

    outputs: Mapping[str, float] = field(default_factory=dict)
    valid: bool = False

    @property
    def value(self) -> float:
        """The first output: negative for the first class, positive for the second."""
        return next(iter(self.outputs.values()), 0.0)


@dataclass(frozen=True, slots=True)
class Inputs:
    """All that reaches the rules in one tick.

    Parameters
    ----------
    controls
        One for each player.
    decisions
        Of triggered outputs, since the last tick.
    keys
        The names of the keys that the participant pressed since the last tick.
    dropped_frames
        How many refreshes of the display showed no new frame since the last tick.
    """

    controls: tuple[Control, ...] = (Control(),)
    decisions: tuple[Decision, ...] = ()
    keys: tuple[str, ...] = ()
    dropped_frames: int = 0

    @property
    def control(self) -> Control:
        """That of the first player."""
        return self.controls[0]


class Rules(ABC, Generic[S]):
    """Given control and elapsed time, rules yield scenes and markers. Speeds are per second.

    Parameters
    ----------
    settings
        An instance of the game's settings class.
    classes
        The model's class names. A trial opens with the name of the class that it asks for.
    seed
        Of `self.random`, which must be the only source of chance.
    """

    def __init__(self, settings: S, classes: tuple[str, ...], seed: int) -> None:
        self.settings = settings  # replaced between ticks when the operator changes one
        self.classes = classes
        self.random = Random(seed)

    @abstractmethod
    def tick(self, inputs: Inputs, dt_s: float) -> list[str]:
        """Advance the game by one frame.

        Parameters
        ----------
        inputs
            What the participant did.
        dt_s
            Seconds since the last tick.

        Returns
        -------
        list of str
            Markers. They are stamped when the next scene is shown.
        """

    @abstractmethod
    def scene(self) -> Scene:
        """What to show now."""

    @property
    def finished(self) -> bool:
        """Whether the run is over."""
        return False

    @property
    def pausable(self) -> bool:
        """False puts a pause off, for instance until a cue has ended."""
        return True

    def void_trial(self) -> list[str]:
        """Give up the open trial, which an outage has cut. It must not be scored, and should come again.

        Returns
        -------
        list of str
            The marker `void`. Without one, as by default, the game goes on from where it stood.
        """
        return []

    def result(self) -> dict[str, Any]:
        """The outcome so far, as JSON: `trials`, `hits` and `bits_per_minute` where they apply."""
        return {}


def panel(title: str, figures: Mapping[str, str] | None = None, text: str = "") -> Scene:
    """A box with large figures over their labels. Any scene may hold one, under the key `panel`.

    Parameters
    ----------
    title
        Its heading.
    figures
        The text of each figure, by its label.
    text
        A line below them.
    """
    return {"title": title, "figures": [list(figure) for figure in (figures or {}).items()], "text": text}


def flashing_warning() -> Scene:
    """The panel with which every game of flashing or flickering light opens."""
    text = "It can cause seizures in people with photosensitive epilepsy. Escape quits."
    return panel("Flashing light", text=text)


def notice(title: str, text: str = "", *, warning: bool = False) -> Scene:
    """Why the game stands still."""
    return {"title": title, "text": text, "warning": warning}


def outage(reason: str) -> Scene:
    """The notice for a fault that only the operator can mend. The participant is not shown the `reason`."""
    return notice("One moment, please", warning=True) | {"reason": reason}


def for_player(player: int, label: str) -> str:
    """A marker that concerns one of several players, counted from 0. Their own loop gets plain `label`."""
    return f"player{player + 1}/{label}"
