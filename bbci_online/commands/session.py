"""`bbci session`."""

import sys
from contextlib import closing
from datetime import date
from json import dumps
from pathlib import Path

from bbci_online.acquisition import lsl
from bbci_online.commands.options import Json
from bbci_online.eeg.header import printable
from bbci_online.session.board import Board, State
from bbci_online.session.browser import open_page
from bbci_online.session.conductor import Conductor
from bbci_online.session.crew import Crew
from bbci_online.session.folder import Folder
from bbci_online.session.plan_file import read_plan
from bbci_online.session.processes import Processes


def session(
    file: Path,
    /,
    *,
    participant: str | None = None,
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
    unattended
        Take every step in turn, with no console, and end after the last.
    check
        Only read the file, and list its steps.
    no_browser
        Print the console's address, and do not open it.
    """
    warnings: list[str] = []
    plan = read_plan(file, warnings)
    for warning in warnings:
        _say(f"Warning: {warning}")
    if participant:
        plan = plan.model_copy(update={"participant": participant})
    if check:
        titles = ", ".join(step.title for step in plan.steps)
        print(
            dumps(plan.model_dump(mode="json"))
            if json
            else printable(f"{file} is in order. {plan.participant}: {titles}.")
        )
        return
    if plan.amplifier.lan:
        lsl.use_lan()
    folder = Folder(plan.folder, plan.participant, date.today())
    folder.keep_copy(file)
    with Processes() as processes:
        crew = Crew(plan, folder, processes)
        with closing(crew.link):
            state = _conduct(crew, None if unattended else Board(processes.scratch), opens=not no_browser)
    print(_as_json(state) if json else f"The files are in {folder.path}")


def _conduct(crew: Crew, board: Board | None, *, opens: bool) -> State:
    conductor = Conductor(crew, board, _say)
    if board:
        board.post(conductor.state)
    if address := crew.start(board):
        _say(f"The console is at {address}")
        if opens:
            open_page(address)
    try:
        conductor.lead()
    except KeyboardInterrupt:
        if board is None:  # an attended session has no other end than the operator's
            raise
    return conductor.state


def _as_json(state: State) -> str:
    told = {"title", "phase", "outcome", "remarks", "entry"}
    steps = [card.model_dump(mode="json", include=told) for card in state.cards]
    return dumps({"participant": state.participant, "folder": str(state.folder), "steps": steps})


def _say(text: str) -> None:
    print(*map(printable, text.split("\n")), sep="\n", file=sys.stderr, flush=True)
