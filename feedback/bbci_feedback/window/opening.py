"""What the commands that show a game have in common: their options, and opening display and links."""

import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from typing import Annotated

from cyclopts import Parameter

from bbci_feedback.driver import Driver, given_or_new_seed
from bbci_feedback.game import Game
from bbci_feedback.presentation import LabFiles
from bbci_feedback.window.connection import LoopConnection
from bbci_feedback.window.display import Display, Window, has_display
from bbci_online.network.control import Rig
from bbci_online.settings import assignments

Changes = Annotated[
    list[str] | None, Parameter(name="--set", help="A setting as NAME=VALUE, such as trials=10. Repeatable.")
]
Fullscreen = Annotated[bool, Parameter(help="Fill the screen. F11 switches too.")]
DisplayNumber = Annotated[int, Parameter(help="Which screen, counted from 0.")]
Headless = Annotated[bool, Parameter(help="Open no window, as for a simulated user.")]
Seed = Annotated[int | None, Parameter(help="Fixes the order of the trials. By default it is new each time.")]


def first_run(game: Game, changes: list[str] | None, seed: int | None) -> Driver:
    """From the command line's words. Make it first, so that a wrong setting is refused at once."""
    named = {name.removeprefix("feedback."): value for name, value in assignments(changes or ()).items()}
    driver = Driver(game, named, seed=given_or_new_seed(seed))
    LabFiles.read(driver.common.text_file, driver.common.picture_folder)
    return driver


def open_display(title: str, *, fullscreen: bool, display: int, headless: bool) -> Display:
    if headless:
        return Display()
    if not has_display():
        print("There is no display, so this runs without a window.", file=sys.stderr)
        return Display()
    window = Window(title, fullscreen=fullscreen, display=display)
    if not window.pacer.has_vsync:
        print("This display has no vsync, so markers may be off by up to a frame.", file=sys.stderr)
    return window


@contextmanager
def connected(rigs: Sequence[Rig]) -> Iterator[list[LoopConnection]]:
    """Connect to each loop. Inside the block SIGTERM acts as Ctrl-C, so that the loops get the result."""
    with ExitStack() as stack:
        stack.callback(
            signal.signal, signal.SIGTERM, signal.signal(signal.SIGTERM, signal.default_int_handler)
        )
        connections = [LoopConnection(rig, player) for player, rig in enumerate(rigs)]
        for connection in connections:
            stack.enter_context(closing(connection.link))
        yield connections
