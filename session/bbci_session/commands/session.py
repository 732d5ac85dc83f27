"""`bbci session`."""

import sys
from contextlib import closing, redirect_stdout
from datetime import date
from json import dumps
from pathlib import Path

from bbci_online.acquisition import lsl
from bbci_online.commands.options import Json
from bbci_online.eeg.header import printable
from bbci_online.errors import BbciError
from bbci_online.processes.browser import open_page
from bbci_online.processes.children import Processes
from bbci_session.folder import SessionFolder
from bbci_session.link import SessionLink
from bbci_session.protocol import DayProtocol
from bbci_session.runner.rig import SessionRig
from bbci_session.runner.runner import SessionRunner
from bbci_session.session_file.reader import read_plan
from bbci_session.session_file.schema import MAX_DAYS
from bbci_session.state import SessionState


def session(
    file: Path,
    /,
    *,
    participant: str | None = None,
    day: int | None = None,
    unattended: bool = False,
    check: bool = False,
    no_browser: bool = False,
    json: Json = False,
) -> None:
    """Take a participant from cap to feedback, led by the console. Ctrl-C ends the session.

    Parameters
    ----------
    file
        A session file, as 'bbci init' writes one.
    participant
        In place of the name in the file.
    day
        Which of the participant's days this is. By default their folders tell.
    unattended
        Take every step in turn, with no console, and end after the last.
    check
        Only read the file, and list the steps that this participant would take.
    no_browser
        Print the console's address, and do not open it.
    """
    warnings: list[str] = []
    plan = read_plan(file, warnings)
    if participant:
        plan = plan.model_copy(update={"participant": participant})
    if day is not None and not 1 <= day <= MAX_DAYS:
        raise BbciError(f"--day takes a number from 1 to {MAX_DAYS}, not {day}.")
    protocol = DayProtocol(plan, date.today(), day)
    partner = protocol.of_partner()
    if not (check and protocol.days.is_ahead):  # a look ahead cannot know the files of the days between
        protocol.check_earlier_files()
        if partner:
            partner.check_earlier_files()
            warnings += partner.warnings
    for warning in (*warnings, *protocol.warnings, *_display_warnings(plan.screen.display)):
        _say(f"Warning: {warning}")
    if check:
        steps = [step.model_dump(mode="json") for step in protocol.steps]
        titles = ", ".join(step.title for step in protocol.steps)
        print(
            dumps(plan.model_dump(mode="json") | {"day": protocol.day, "steps": steps})
            if json
            else printable(f"{file} is in order. {plan.participant}, day {protocol.day}: {titles}.")
        )
        return
    if plan.amplifier.lan:
        lsl.use_lan()
    folder = SessionFolder(protocol.days.today)
    folder.keep_copy(file)
    with Processes() as processes:
        rig = SessionRig(protocol, folder, processes)
        if partner:
            rig.partner = SessionRig(partner, SessionFolder(partner.days.today), processes, player=2)
        _say(
            f"{plan.participant}, day {protocol.day}" + (f", with the model {rig.model}" if rig.model else "")
        )
        with closing(rig):
            state = _run(rig, None if unattended else SessionLink(processes.scratch), opens=not no_browser)
    print(_as_json(state) if json else f"The files are in {folder.path}")


def _display_warnings(display: int) -> list[str]:
    """Refuse now a display on which the first run would fail to open."""
    if not display:
        return []
    with redirect_stdout(None):  # pygame greets
        from bbci_feedback.window.display import count_displays  # slow to import
    if not (count := count_displays()):
        return [f"This machine has no display, so there is no display {display}, and no window will open."]
    if display >= count:
        raise BbciError(
            f"There is no display {display}. Connect the participant's screen, or choose one from 0 to "
            f"{count - 1} under 'screen'."
        )
    return []


def _run(rig: SessionRig, session_link: SessionLink | None, *, opens: bool) -> SessionState:
    runner = SessionRunner(rig, session_link, _say)
    if session_link:
        session_link.publish(runner.state)
    if address := rig.start(session_link):
        _say(f"The console is at {address}")
        if opens:
            open_page(address)
    try:
        runner.run()
    except KeyboardInterrupt:
        if session_link is None:  # an attended session has no other end than the operator's
            raise
    runner.take_leave()
    return runner.state


def _as_json(state: SessionState) -> str:
    told = {"title", "phase", "outcome", "remarks", "warnings", "entry"}
    steps = [step_state.model_dump(mode="json", include=told) for step_state in state.steps]
    return dumps(
        {"participant": state.participant, "day": state.day, "folder": str(state.folder), "steps": steps}
    )


def _say(text: str) -> None:
    print(*map(printable, text.split("\n")), sep="\n", file=sys.stderr, flush=True)
