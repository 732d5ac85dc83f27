"""One module for each game that the simulated user can play, named as the game.

The module has `PLAYER`, and for `bbci demo NAME` also `DEMO`. A plug-in that has a `GAME` may have them too.
"""

from importlib import import_module
from pkgutil import iter_modules
from typing import Any

from bbci_online.errors import unknown
from bbci_online.plugins import load_plugins
from bbci_simulators.behavior.player import Demo, Player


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
    """A plug-in's comes first, as its game does."""
    for module in load_plugins():
        if getattr(getattr(module, "GAME", None), "name", None) == game and hasattr(module, name):
            return getattr(module, name)
    return getattr(import_module(f"{__name__}.{game}"), name, None) if game in _names() else None


def _names() -> list[str]:
    return [module.name for module in iter_modules(__path__)]
