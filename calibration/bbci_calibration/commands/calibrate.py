"""`bbci calibrate`."""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from bbci_calibration.training.kinds import calibration_named, kind_for_calibration
from bbci_feedback.game import PARADIGMS, built_in, find_game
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
from bbci_feedback.window.progress import TerminalProgress
from bbci_online.commands.options import Channels, Host, Json, KeyFile, Lan, Port
from bbci_online.errors import BbciError, unknown
from bbci_online.network.control import DEFAULT_PORT, NoAnswer, Rig
from bbci_online.network.link import Link
from bbci_online.processes.children import Processes
from bbci_online.processes.ports import LOOPBACK
from bbci_online.storage import unused

# The file that is being written, and a function that raises if its loop has failed.
Recorder = Iterator[tuple[Path, Callable[[], None]]]


def calibrate(
    *,
    out: Path | None = None,
    paradigm: str = "imagery",
    changes: Changes = None,
    stream: str | None = None,
    channels: Channels = None,
    fullscreen: Fullscreen = False,
    display: DisplayNumber = 0,
    headless: Headless = False,
    seed: Seed = None,
    port: Port = DEFAULT_PORT,
    lan: Lan = False,
    host: Host = LOOPBACK,
    key: KeyFile = None,
    as_json: Json = False,
) -> None:
    """Show cues and record. P pauses after the cue; Escape ends early and keeps what was recorded.

    It uses the loop that runs on the port, and where there is none it starts and ends its own.

    Parameters
    ----------
    out
        The new XDF file. By default one in recordings/, named by date and time.
    paradigm
        imagery, eyes, rest, selfpaced, oddball, flicker, arithmetic, or a Python file.
        'bbci feedback NAME --settings' lists settings.
    stream
        The name or source id of an LSL stream, rda://HOST:PORT, or brainflow://BOARD?OPTION=VALUE.
        By default the only LSL stream of type EEG.
    """
    paradigm = calibration_named(paradigm)
    if not paradigm.endswith(".py") and paradigm not in built_in(PARADIGMS):
        raise unknown("paradigm", paradigm, built_in(PARADIGMS))
    driver = first_run(find_game(paradigm), changes, seed)
    if out and (out.exists() or out.suffix != ".xdf"):
        raise BbciError(
            f"--out takes a new .xdf file, since recordings are never overwritten, and {out} is not one."
        )
    new_file = out or unused(Path("recordings", f"{driver.game.name}-{datetime.now():%Y-%m-%d-%H%M%S}.xdf"))
    rig = Rig.at(port, host, key)
    named = {"--stream": stream, "--channels": channels}
    flags = [f"{flag}={value}" for flag, value in named.items() if value] + ["--lan"] * lan
    if status := _status(rig):
        _check_attachable(status, port, flags, out)
        recorder = _borrowed_loop(rig, status, new_file)
    else:
        recorder = _own_loop(rig, new_file, [*flags, *([f"--key={key}"] if key else [])])
    with recorder as (file, check_loop):
        print(f"Recording to {file}", file=sys.stderr)
        screen = open_display(driver.game.name, fullscreen=fullscreen, display=display, headless=headless)
        with closing(screen), connected([rig]) as connections:
            playing, progress = FrameLoop(driver, screen, connections, once=True), TerminalProgress()

            def after_frame(playing: FrameLoop) -> None:
                check_loop()
                progress(playing)

            playing.run(after_frame)
    outcome = playing.outcome() | {"file": str(file)}
    print(json.dumps(outcome) if as_json else _advice(outcome))


def _status(rig: Rig) -> dict[str, Any] | None:
    """Of the loop that is running. None if there is none on this machine."""
    try:
        rig.request({"get": True}, timeout_s=0.6 if rig.host == LOOPBACK else 3.0)
    except NoAnswer:
        if rig.host == LOOPBACK:
            return None
        raise
    with Link(rig, ()) as link:
        for _ in range(200):
            link.receive(0.05)
            if link.status:
                return link.status
    raise BbciError(f"The loop on port {rig.port} answers, but its bus does not. Check the firewall.")


def _check_attachable(status: dict[str, Any], port: int, flags: list[str], out: Path | None) -> None:
    if flags:
        raise BbciError(
            f"A loop already runs on port {port}, with a stream of its own. "
            f"Leave out {flags[0].partition('=')[0]}, or choose another --port."
        )
    if out and status["record"]:
        raise BbciError(
            f"The loop on port {port} already records to {status['record']['path']}. "
            "Leave out --out to calibrate into that file, or choose another --port."
        )


@contextmanager
def _own_loop(rig: Rig, file: Path, flags: list[str]) -> Recorder:
    def is_receiving() -> bool:
        with suppress(NoAnswer):
            return bool(rig.request({"get": True}, timeout_s=0.3)["stream"] == "receiving")
        return False

    def check() -> None:
        loop.check()
        if not loop.running:  # it was told to stop
            raise KeyboardInterrupt

    with Processes() as processes:
        print("Looking for the stream", file=sys.stderr)
        loop = processes.start("run", f"--record={file}", f"--port={rig.port}", *flags)
        processes.wait_for(is_receiving, loop, timeout_s=60)
        yield file, check


@contextmanager
def _borrowed_loop(rig: Rig, status: dict[str, Any], file: Path) -> Recorder:
    """A loop that records goes on with its file. One that does not is left as it was found."""
    if status["record"]:
        yield Path(status["record"]["path"]), lambda: None
        return
    params = {name: value for name, value in status["params"].items() if not name.startswith("feedback.")}
    as_found = {"model": status["model"] and status["model"]["path"], "params": params}
    rig.request({"start": as_found | {"record": str(file.resolve() if rig.host == LOOPBACK else file)}})
    try:
        yield file, lambda: None
    finally:
        with suppress(NoAnswer):  # a loop that has ended has closed the file itself
            rig.request({"start": as_found})


def _advice(outcome: dict[str, Any]) -> str:
    file, game = outcome["file"], outcome["game"]
    ending = "" if outcome["finished"] else ", ended early"
    done = f"Recorded {outcome.get('trials', 0)} trials to {file}{ending}."
    if game == "rest":
        return f"Recorded the rest to {file}{ending}."
    if not outcome.get("trials"):
        return done
    kind = kind_for_calibration(game)
    flag = "" if kind in (None, "imagery") else f" --paradigm {kind}"
    files = f"CALIBRATION.xdf --eyes {file}" if game == "eyes" else file
    return f"{done}\nNext: bbci train {files}{flag}"
