"""What a game consists of, and how one is found."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from importlib.metadata import entry_points
from pathlib import Path
from pkgutil import iter_modules
from typing import TYPE_CHECKING, Any

from bbci_feedback.rules import Rules, Scene
from bbci_online.errors import BbciError, unknown
from bbci_online.plugins import import_file, load_plugins

if TYPE_CHECKING:
    from bbci_feedback.drawing.canvas import Canvas

View = Callable[["Canvas", Scene], None]

CONTINUOUS = "*"  # stands for any continuous output
ENTRY_POINTS = "bbci.games"
GAMES, PARADIGMS = "bbci_feedback.games", "bbci_calibration.paradigms"


@dataclass(frozen=True, slots=True)
class Game:
    """A feedback application, or a calibration paradigm."""

    name: str
    summary: str  # one line, for lists
    settings: type[Any]  # a frozen dataclass of `setting(...)` fields
    rules: Callable[[Any, tuple[str, ...], int], Rules[Any]]  # from settings, classes and seed
    view: View | str  # `draw(canvas, scene)`, or the name of a module that has it, imported when first drawn
    needs_signal: bool = True  # false: it goes on without a model, and while the signal is invalid
    outputs: tuple[str, ...] = (CONTINUOUS,)  # the names of those that its model must have
    max_players: int = 1
    # From the settings, a function that gets every new scene of a live run: for I/O, which rules never do.
    watcher: Callable[[Any], Callable[[Scene], None]] | None = None

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[\w-]{1,64}", self.name):
            raise BbciError(f"{self.name!r} cannot name a game. Use letters, digits, - and _.")

    def draw(self, canvas: "Canvas", scene: Scene) -> None:
        draw: View = import_module(self.view).draw if isinstance(self.view, str) else self.view
        draw(canvas, scene)


def find_game(name_or_path: str | Path) -> Game:
    """The game that a user asks for: by name, or as the `GAME` of a Python file."""
    if Path(name_or_path).suffix == ".py":
        return _checked(getattr(import_file(Path(name_or_path)), "GAME", None), name_or_path)
    return named_game(str(name_or_path))


def named_game(name: str) -> Game:
    """A built-in, installed or plugged-in game. The name may come from a file or a socket: it is no path."""
    for package in (GAMES, PARADIGMS):
        if name in built_in(package):
            return _checked(import_module(f"{package}.{name}").GAME, name)
    for entry in entry_points(group=ENTRY_POINTS, name=name):
        return _checked(entry.load(), entry.value)
    if game := _plugged_in().get(name):
        return game
    raise unknown("feedback", name, [*game_names(), *built_in(PARADIGMS)])


def game_names() -> list[str]:
    """Of all feedback applications, a lab's own included."""
    return [*built_in(GAMES), *sorted(entry_points(group=ENTRY_POINTS).names), *_plugged_in()]


def built_in(package: str) -> list[str]:
    """The names of `GAMES` or `PARADIGMS`. The latter lie a layer above, and are known only by name."""
    try:
        folders = import_module(package).__path__
    except ModuleNotFoundError:
        return []
    return [module.name for module in iter_modules(folders) if module.ispkg]


def _plugged_in() -> dict[str, Game]:
    found = (getattr(module, "GAME", None) for module in load_plugins())
    return {game.name: game for game in found if isinstance(game, Game)}


def _checked(game: object, where: object) -> Game:
    if not isinstance(game, Game):
        raise BbciError(f"{where} holds no game. Define GAME = Game(...), as in examples/neurofeedback.py.")
    return game
