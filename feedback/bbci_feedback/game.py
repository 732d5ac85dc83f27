"""What a game consists of, and how one is found."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from os import PathLike
from pathlib import Path
from pkgutil import iter_modules
from typing import TYPE_CHECKING, Any

from bbci_feedback.instructions import Instructions
from bbci_feedback.rules import Inputs, Rules, Scene
from bbci_feedback.sham import RecordedControl
from bbci_online.arguments import check_type
from bbci_online.errors import BbciError, unknown
from bbci_online.plugins import import_file, installed_entry_points, load_plugins

if TYPE_CHECKING:
    from bbci_feedback.drawing.canvas import Canvas

View = Callable[["Canvas", Scene], None]

CONTINUOUS = "*"  # stands for any continuous output
ENTRY_POINTS = "bbci.games"
GAMES, PARADIGMS = "bbci_feedback.games", "bbci_calibration.paradigms"


@dataclass(frozen=True, slots=True)
class Game:
    """A feedback application, or a calibration paradigm.

    Parameters
    ----------
    name
        Of letters, digits, - and _.
    summary
        One line, for lists.
    settings
        A frozen dataclass of `setting(...)` fields.
    rules
        Makes the rules from settings, classes and seed. Usually a subclass of `Rules`.
    view
        `draw(canvas, scene)`, or the name of a module that has it, which is imported when first drawn.
    needs_signal
        If false, it goes on without a model, and while the signal is invalid.
    outputs
        The names of those that its model must have. `*` is any continuous one.
    max_players
        Each player has a loop of their own.
    watcher
        Makes, from the settings, a function that gets every new scene of a live run. It is the place for I/O,
        which rules never do.
    sham
        A recorded control that steers in place of the participant's. `with_sham` sets it.
    instructions
        What the participant reads first, or a function that makes it from the rules and the newest inputs.
        That function may give None for no page. By default the page shows the summary.
    lacking_classes
        Given a model's class names, says which the game needs instead. It gives no text if they serve.
    """

    name: str
    summary: str
    settings: type[Any]
    rules: Callable[[Any, tuple[str, ...], int], Rules[Any]]
    view: View | str
    needs_signal: bool = True
    outputs: tuple[str, ...] = (CONTINUOUS,)
    max_players: int = 1
    watcher: Callable[[Any], Callable[[Scene], None]] | None = None
    sham: RecordedControl | None = None
    instructions: Instructions | Callable[[Any, Inputs], Instructions | None] | None = None
    lacking_classes: Callable[[Sequence[str]], str] | None = None

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[\w-]{1,64}", self.name):
            raise BbciError(f"{self.name!r} cannot name a game. Use letters, digits, - and _.")

    def missing_output(self, is_triggered: Mapping[str, bool]) -> str:
        """Say which output this game needs and a model lacks.

        Parameters
        ----------
        is_triggered
            For each of the model's outputs by name, whether a marker triggers it.

        Returns
        -------
        str
            Such as "the output 'erp'"; empty if the model serves.
        """
        for needed in self.outputs if self.needs_signal else ():
            if needed == CONTINUOUS and all(is_triggered.values()):
                return "a continuous output"
            if needed != CONTINUOUS and needed not in is_triggered:
                return f"the output {needed!r}"
        return ""

    def check_classes(self, classes: Sequence[str]) -> None:
        """Refuse a model whose classes this game cannot use.

        Parameters
        ----------
        classes
            Their names.
        """
        if self.lacking_classes and (lacking := self.lacking_classes(classes)):
            raise BbciError(
                f"{self.name} needs a model of {lacking}, but this one has {', '.join(classes)[:200]}. "
                "Make a model for it, or choose another feedback."
            )

    def with_sham(self, run: str | Path) -> "Game":
        """The same game, steered by the control of another run. Its result then names that run under `sham`.

        Parameters
        ----------
        run
            The recording of a feedback run.
        """
        self.check_sham()
        return replace(self, sham=RecordedControl.read(Path(run)))

    def check_sham(self) -> None:
        """Refuse a sham for a game that is not steered by continuous control."""
        if not self.needs_signal or self.outputs != (CONTINUOUS,):
            raise BbciError(
                f"{self.name} is not steered by continuous control, so it has no sham. Leave it out."
            )

    def draw(self, canvas: "Canvas", scene: Scene) -> None:
        """Draw a scene with the game's view.

        Parameters
        ----------
        canvas
            Where to draw.
        scene
            As the game's rules gave it.
        """
        draw: View = import_module(self.view).draw if isinstance(self.view, str) else self.view
        draw(canvas, scene)


def find_game(name_or_path: str | Path) -> Game:
    """Find the game that a user asks for.

    Parameters
    ----------
    name_or_path
        A name such as `cursor`, or a Python file that defines `GAME`. The file is run.
    """
    check_type(
        "The game", name_or_path, str | PathLike, "a name such as 'cursor', or the path of a Python file"
    )
    if Path(name_or_path).suffix == ".py":
        return _checked(getattr(import_file(Path(name_or_path)), "GAME", None), name_or_path)
    return named_game(str(name_or_path))


def named_game(name: str) -> Game:
    """A built-in, installed or plugged-in game. The name may come from a file or a socket: it is no path.

    A lab's own comes first, so that it keeps its name when a later release brings a game of that name.
    """
    for entry in installed_entry_points(ENTRY_POINTS).select(name=name):
        return _checked(entry.load(), entry.value)
    if game := _plugged_in().get(name):
        return game
    for package in (GAMES, PARADIGMS):
        if name in built_in(package):
            return _checked(import_module(f"{package}.{name}").GAME, name)
    raise unknown("feedback", name, [*game_names(), *built_in(PARADIGMS)])


def game_names() -> list[str]:
    """Of all feedback applications, a lab's own included."""
    installed = sorted(installed_entry_points(ENTRY_POINTS).names)
    return list(dict.fromkeys([*built_in(GAMES), *installed, *_plugged_in()]))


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
