"""How a simulated user plays a game, and how that game's demo is set up.

The module `players/NAME.py` serves the game NAME. It has `PLAYER`, and for `bbci demo NAME` also `DEMO`.
A plugin that has a `GAME` may have them too.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import import_module
from pkgutil import iter_modules
from typing import Any, ClassVar

from bbci_feedback.rules import Scene
from bbci_online.errors import unknown
from bbci_online.plugins import load_plugins
from bbci_online.settings import Value
from bbci_simulators import players
from bbci_simulators.body import Body


class Player(ABC):
    """Sees only scenes, and acts only through its body."""

    has_feedback: ClassVar[bool] = True  # false for a calibration paradigm
    frame_s: ClassVar[float] = 0.04  # in virtual time; a game of brief flashes needs shorter frames

    def __init__(self, body: Body, classes: tuple[str, ...], seat: int = 0) -> None:
        self.body = body
        self.classes = classes  # of the model, as a participant is told them; of two, the first steers left
        self.seat = seat  # which of a game's players this is

    @abstractmethod
    def see(self, scene: Scene) -> None:
        """React to the screen. Scenes come at any pace, perhaps repeated, and never under a notice."""


@dataclass(frozen=True, slots=True)
class Demo:
    """The session that `bbci demo` runs for one feedback."""

    paradigm: str = "imagery"  # the game that calibrates
    calibration: Mapping[str, Value] = field(default_factory=dict)  # its settings
    training: Mapping[str, Any] = field(default_factory=dict)  # keyword arguments of `train`
    params: Mapping[str, Value] = field(default_factory=dict)  # of the loop
    settings: Mapping[str, Value] = field(default_factory=dict)  # of the feedback; it must end by itself
    live: Mapping[str, Value] = field(default_factory=dict)  # changes to those that end it within 90 s


def find_player(game: str) -> type[Player] | None:
    """None for a game that the simulated user does not know."""
    player: type[Player] | None = _declared(game, "PLAYER")
    return player


def find_demo(game: str) -> Demo:
    demo: Demo | None = _declared(game, "DEMO")
    if demo is None:
        raise unknown("feedback", game, [name for name in _names() if _declared(name, "DEMO")])
    return demo


def _declared(game: str, name: str) -> Any:
    if game in _names():
        return getattr(import_module(f"{players.__name__}.{game}"), name, None)
    plugins = (each for each in load_plugins() if getattr(getattr(each, "GAME", None), "name", None) == game)
    return getattr(next(plugins, None), name, None)


def _names() -> list[str]:
    return [module.name for module in iter_modules(players.__path__)]
