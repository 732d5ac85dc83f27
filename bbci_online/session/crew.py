"""The processes that live through a whole session: amplifier, loop and console."""

import socket
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from bbci_online.errors import BbciError
from bbci_online.runtime.feedback_state import PREFIX
from bbci_online.session import board
from bbci_online.session.catalog import SWITCHES
from bbci_online.session.folder import Folder
from bbci_online.session.plan import Plan, Values
from bbci_online.session.ports import available
from bbci_online.session.processes import Child, Processes
from bbci_online.wire.control import Rig
from bbci_online.wire.link import Link

START_S = 90.0  # a first start compiles the libraries, and a virus scanner may read them all
_OF_ONE_MODEL = ("bias", "window_ms")


class Crew:
    """Keeps the loop running with the session's model, and notes what the operator tunes."""

    def __init__(self, plan: Plan, folder: Folder, processes: Processes) -> None:
        self.plan, self.folder, self.processes = plan, folder, processes
        self.rig = Rig.at(available(socket.SOCK_DGRAM, plan.port, "set another 'port' in the session file"))
        self.link = Link(self.rig, topics=())
        models = folder.entries("model")
        self.model = folder.path / models[-1].file if models else plan.model
        self.stream = f"bbci-simulator-{self.rig.port}" if plan.simulator else plan.amplifier.stream
        self._game = ""  # whose settings the loop's `feedback.` parameters are
        self.console: Child | None = None
        self._hired: list[Child] = []
        self._run: tuple[str, int] = ("", 0)
        self._params: Values = {}

    def start(self, orders: board.Board | None) -> str:
        """Start them all, with a console if there is a board, and return the console's address.

        A failure now is a mistake, and ends the session. Whatever fails later is started again.
        """
        console = self.console = self._hire_console(orders) if orders else None
        if simulator := self.plan.simulator:
            flags = {
                "name": self.stream,
                "port": self.rig.port,
                "rate": simulator.rate_hz,
                "fault": simulator.faults,
            }
            self._hire("simulate", flags | simulator.model_dump(exclude={"rate_hz", "faults"}))
        flags = {"port": self.rig.port, "no-record": True, "wait": "inf", "send": self.plan.send}
        self.loop = self._hire("run", flags | self.plan.amplifier.model_dump() | {"stream": self.stream})
        self.processes.wait_for(
            lambda: self._listen() and (console is None or console.output), *self._hired, timeout_s=START_S
        )
        for child in self._hired:
            child.restart = child.is_permanent = True
        self.begin(None)
        return console.output.strip() if console else ""

    def watch(self) -> list[str]:
        """Call it often. It returns the commands that had crashed, and have been started again."""
        restarted = [child.words[0] for child in self.processes.watch()]
        if not self.loop.running:
            raise BbciError(f"The loop keeps ending ({self.loop.last_line}). See {self.loop.log}.")
        status = self._listen()
        if status and status["loop"] != self._run[0]:
            self.connect(self.stream)
            self.rest()
        return restarted

    @property
    def status(self) -> Mapping[str, Any]:
        """The loop's, or nothing while it is away."""
        return self.link.status or {}

    def connect(self, stream: str) -> None:
        self.stream = stream
        self.rig.request(
            {"connect": {"stream": stream or None, "channels": self.plan.amplifier.channels or None}}
        )

    def begin(self, record: Path | None, tuning: Values | None = None, *, decode: bool = True) -> None:
        """End the current run and begin the next. What the operator tuned outranks the file's `tuning`."""
        self._notice(self.rig.request({"get": True}))
        model = str(self.model) if self.model and decode else None
        params = self._fitting(model, self.plan.tuning | (tuning or {})) if model else {}
        answer = self.rig.request(
            {"start": {"model": model, "record": record and str(record), "params": params}}
        )
        self._run, self._params, self._game = (answer["loop"], answer["run"]), answer["params"], ""

    def rest(self, tuning: Values | None = None) -> None:
        """Between runs the model decodes, so that it can be tuned; one that does not fit is no obstacle."""
        try:
            self.begin(None, tuning)
        except BbciError:
            self.begin(None, decode=False)

    def adopt(self, model: Path) -> None:
        """Let a newly trained model take over, without the tuning that belongs to the old one."""
        self._notice(self.rig.request({"get": True}))
        ledger = self.folder.ledger
        ledger.tuning = {
            name: value
            for name, value in ledger.tuning.items()
            if name.rpartition(".")[2] not in _OF_ONE_MODEL
        }
        self.folder.save()
        self.model = model
        self.rest()

    def expect(self, game: str, settings: Values) -> None:
        """Say how this run's game begins, so that a change in its first moment is noticed too."""
        self._game = game
        self._params |= {PREFIX + name: value for name, value in settings.items()}

    def _notice(self, state: Mapping[str, Any]) -> None:
        """Keep each parameter that differs from the last status or answer of the same run."""
        if (state["loop"], state["run"]) != self._run:
            return
        before, self._params = self._params, self._params | state["params"]
        changes = {name: value for name, value in self._params.items() if before.get(name, value) != value}
        for name, value in changes.items():
            if not name.startswith(PREFIX):
                self.folder.ledger.tuning[name] = value
            elif self._game and name.removeprefix(PREFIX) not in SWITCHES:
                self.folder.ledger.settings.setdefault(self._game, {})[name.removeprefix(PREFIX)] = value
        if changes:
            self.folder.save()

    def _fitting(self, model: str, tuning: Values) -> Values:
        """Try the parameters on the model: it may lack an output, or an ability, that the last one had."""
        self.rig.request({"start": {"model": model, "params": tuning}})
        for name, value in self.folder.ledger.tuning.items():
            with suppress(BbciError):
                self.rig.set({name: value})
        return {name: value for name, value in self.rig.get().items() if not name.startswith(PREFIX)}

    def _listen(self) -> Mapping[str, Any]:
        for message in self.link.receive():
            self._notice(message.body)
        return self.status

    def _hire_console(self, orders: board.Board) -> Child:
        port = available(
            socket.SOCK_STREAM, self.plan.http_port, "set another 'http_port' in the session file"
        )
        flags = {"port": self.rig.port, "http-port": port, "no-browser": True}
        return self._hire("console", flags, {board.VARIABLE: str(orders.folder)})

    def _hire(self, command: str, flags: Mapping[str, object], env: Mapping[str, str] | None = None) -> Child:
        child = self.processes.start(command, *options(flags), log=self.folder.log(command), env=env)
        self._hired.append(child)
        return child


def options(flags: Mapping[str, object]) -> list[str]:
    """Command-line words. A list repeats its flag; true gives the bare flag; false, None and "" give none."""
    words = []
    for flag, given in flags.items():
        for value in given if isinstance(given, list) else [given]:
            if value is True:
                words.append(f"--{flag}")
            elif value is not False and value not in (None, ""):
                words.append(f"--{flag}={value}")
    return words


def feedback_words(game: str, settings: Values, flags: Mapping[str, object]) -> list[str]:
    """The words of `bbci feedback`. Quotes keep text from being read as a number."""
    pairs = [
        f'{name}="{value}"' if isinstance(value, str) else f"{name}={value}"
        for name, value in settings.items()
    ]
    return ["feedback", game, *options({**flags, "set": pairs})]
