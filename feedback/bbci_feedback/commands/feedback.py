"""`bbci feedback`."""

import json
import os
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict
from pathlib import Path
from traceback import extract_tb
from typing import Annotated

from cyclopts import Parameter

from bbci_feedback.driver import declarations
from bbci_feedback.game import Game, find_game, game_names
from bbci_feedback.run_queue import RunQueue
from bbci_feedback.window.frame_loop import FrameLoop
from bbci_feedback.window.opening import (
    Changes,
    DisplayNumber,
    Fullscreen,
    Headless,
    Seed,
    connected,
    first_run,
    open_display,
)
from bbci_feedback.window.progress import TerminalProgress, described
from bbci_feedback.window.session_screen import SessionScreen
from bbci_online.commands.options import Json, KeyFile
from bbci_online.errors import BbciError
from bbci_online.network.control import DEFAULT_PORT, Rig
from bbci_online.processes.ports import LOOPBACK
from bbci_online.settings import assignments


def feedback(
    name: str | None = None,
    /,
    *,
    port: list[int] | None = None,
    changes: Changes = None,
    list_settings: Annotated[bool, Parameter(name="--settings")] = False,
    keyboard: bool = False,
    fullscreen: Fullscreen = False,
    display: DisplayNumber = 0,
    headless: Headless = False,
    once: bool = False,
    seed: Seed = None,
    sham: Path | None = None,
    host: Annotated[list[str] | None, Parameter(help="The loop's machine, or one for each --port.")] = None,
    key: KeyFile = None,
    as_json: Json = False,
    queue: Annotated[Path | None, Parameter(show=False)] = None,  # of a session, which asks for the runs
) -> None:
    """Open the participant's screen. Space begins a run, P pauses, and Escape twice ends it.

    Parameters
    ----------
    name
        A feedback such as cursor, or a Python file that defines one. Without it, all are listed.
    port
        The loop's control port; 12470 by default. Give it twice for two players.
    list_settings
        List the feedback's settings, and open nothing.
    keyboard
        Steer with the arrow keys instead of EEG; a second player joins with A and D. No loop is needed.
    once
        End when the run is finished.
    sham
        Steer by the control in this recording of another run. The participant's own is still recorded.
    """
    if queue:
        rigs = [Rig.at(number, LOOPBACK, key) for number in port or [DEFAULT_PORT]]
        with closing(
            open_display("session", fullscreen=fullscreen, display=display, headless=headless)
        ) as screen:
            SessionScreen(RunQueue(queue), screen, rigs, assignments(changes or ())).serve()
        return
    if name is None:
        games = {known: find_game(known).summary for known in game_names()}
        print(json.dumps({"games": games}) if as_json else _table(games))
        return
    with _reporting_lines_of(Path(name)):
        game = find_game(name)
        if list_settings:
            _print_settings(game, as_json)
            return
        driver = first_run(game.with_sham(sham) if sham else game, changes, seed)
        rigs = _rigs(game, port or ([] if keyboard else [DEFAULT_PORT]), host or [LOOPBACK], key)
        screen = open_display(game.name, fullscreen=fullscreen, display=display, headless=headless)
        with closing(screen), connected(rigs) as connections:
            if keyboard and not screen.is_visible:
                raise BbciError("--keyboard needs a window. Run it on a display, and without --headless.")
            frame_loop = FrameLoop(driver, screen, connections, keyboard=keyboard, once=once)
            frame_loop.run(TerminalProgress())
    print(json.dumps(frame_loop.outcome()) if as_json else _summary(frame_loop))


def _summary(frame_loop: FrameLoop) -> str:
    driver, pacer = frame_loop.driver, frame_loop.display.pacer
    state = "finished" if driver.finished else "ended early"
    line = f"{driver.game.name} {state} (seed {driver.seed}): {described(driver.result())}"
    return (
        f"{line}\nDropped {pacer.dropped} of {pacer.dropped + pacer.frames} frames."
        if pacer.dropped
        else line
    )


def _rigs(game: Game, ports: list[int], hosts: list[str], key: Path | None) -> list[Rig]:
    if len(ports) > game.max_players:
        raise BbciError(f"{game.name} takes at most {game.max_players} --port, one for each player.")
    if len(hosts) not in (1, len(ports)):
        raise BbciError("Give one --host for all loops, or one for each --port.")
    rigs = [Rig.at(port, hosts[player % len(hosts)], key) for player, port in enumerate(ports)]
    if len({(rig.host, rig.port) for rig in rigs}) < len(rigs):
        raise BbciError("Each player needs a loop of their own. Start a second 'bbci run' on another --port.")
    return rigs


def _print_settings(game: Game, as_json: bool) -> None:
    settings = declarations(game)
    if as_json:
        print(json.dumps({"settings": {name: asdict(setting) for name, setting in settings.items()}}))
        return
    rows = {
        f"{name}={json.dumps(setting.default, ensure_ascii=False).strip(chr(34))}": (
            f"{setting.doc} ({setting.allowed}{'' if setting.live else '; fixed during a run'})"
        )
        for name, setting in settings.items()
    }
    print(_table(rows))


def _table(rows: dict[str, str]) -> str:
    width = max(map(len, rows)) + 2
    return "\n".join(name.ljust(width) + text for name, text in rows.items())


@contextmanager
def _reporting_lines_of(file: Path) -> Iterator[None]:
    """A mistake in a lab's own game is reported with its line, not as one of ours."""
    try:
        yield
    except BbciError:
        raise
    except Exception as error:
        lines = [
            frame.lineno
            for frame in extract_tb(error.__traceback__)
            if Path(frame.filename) == file.resolve()
        ]
        is_misfit = file.suffix == ".py" and isinstance(
            error, TypeError
        )  # such as a `tick` that returns None
        if not (lines or is_misfit) or os.environ.get("BBCI_DEBUG"):
            raise
        where = f"{file}, line {lines[-1]}" if lines else file
        raise BbciError(f"{where}: {type(error).__name__}: {error}. Mend the file.") from error
