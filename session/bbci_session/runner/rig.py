"""The processes that live through a whole session: amplifier, loop and console."""

import socket
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np

from bbci_feedback.driver import SWITCHES
from bbci_online.decoding.model_file import load_model
from bbci_online.decoding.parameters import BAD, channel_names
from bbci_online.eeg.channels import normal_name
from bbci_online.errors import BbciError
from bbci_online.network.control import Rig
from bbci_online.network.link import Link
from bbci_online.processes.children import Child, Processes
from bbci_online.processes.ports import available
from bbci_online.runtime.feedback_state import PREFIX
from bbci_session.command_lines import START_S, options
from bbci_session.folder import SessionFolder
from bbci_session.link import VARIABLE, SessionLink
from bbci_session.protocol import DayProtocol
from bbci_session.runner.carry_over import carried_over
from bbci_session.runner.screen import ParticipantScreen
from bbci_session.session_file.schedule import participant_number
from bbci_session.session_file.schema import RecordedStep, TextStep, Values


class SessionRig:
    """Keeps the loop running with the session's model, and notes what the operator tunes."""

    def __init__(
        self, protocol: DayProtocol, folder: SessionFolder, processes: Processes, player: int = 1
    ) -> None:
        self.protocol, self.folder, self.processes, self._player = protocol, folder, processes, player
        self.partner: SessionRig | None = None  # of the second player, who shares this one's screen
        plan = self.plan = protocol.plan
        self.control = Rig.at(
            available(socket.SOCK_DGRAM, plan.port, "set another 'port' in the session file")
        )
        self.link = Link(self.control, topics=())
        models = folder.entries("model")
        self.model = folder.path / models[-1].file if models else protocol.model
        self.stream = f"bbci-simulator-{self.control.port}" if plan.simulator else plan.amplifier.stream
        self.markers = plan.amplifier.markers
        self._game = ""  # whose settings the loop's `feedback.` parameters are
        self.console: Child | None = None
        self._children: list[Child] = []
        self._run: tuple[str, int] = ("", 0)
        self._params: Values = {}
        self._read: tuple[Path | None, list[str]] = None, []  # a model, and its channels
        index = folder.index
        index.tuning = {name: value for name, value in index.tuning.items() if self._may_keep(name)}
        for game, settings in index.settings.items():
            index.settings[game] = {
                name: value for name, value in settings.items() if self._may_keep(PREFIX + name)
            }

    def start(self, link: SessionLink | None) -> str:
        """Start them all, with a console if there is a `link`, and return the console's address.

        A failure now is a mistake, and ends the session. Whatever fails later is started again.
        """
        console = self.console = self._start_console(link) if link else None
        if simulator := self.plan.simulator:
            flags = {
                "name": self.stream,
                "port": self.control.port,
                "rate": simulator.rate_hz,
                "fault": simulator.faults,
                "player": self._player,
                "seed": simulator.seed + self._listed_before(),
                # Other EEG on each day, and after each new start.
                "session": 1 + 1000 * (self.protocol.day - 1) + len(self.folder.index.entries),
            }
            self._start("simulate", simulator.model_dump(exclude={"rate_hz", "faults"}) | flags)
        self.loop = self._start_loop(self.markers)
        self.processes.wait_for(
            lambda: self._listen() and (console is None or console.output), *self._children, timeout_s=START_S
        )
        for child in self._children:
            child.restart = child.is_permanent = True
        self.start_run(None)
        if self.partner:
            self.partner.start(None)
        has_screen = any(isinstance(step, RecordedStep | TextStep) for step in self.protocol.steps)
        if has_screen and self._player == 1:
            self.screen.open()
        return console.output.strip() if console else ""

    def close(self) -> None:
        for rig in self.players:
            rig.link.close()

    @property
    def players(self) -> list["SessionRig"]:
        """This rig, and the partner's if there is one."""
        return [self, self.partner] if self.partner else [self]

    @cached_property
    def screen(self) -> ParticipantScreen:
        ports = [rig.control.port for rig in self.players]
        return ParticipantScreen(self.processes, self.plan.screen, ports, self.folder.log("feedback"))

    def supervise(self) -> list[str]:
        """Call it often. It returns the commands that had crashed, and have been started again."""
        restarted = [child.words[0] for child in self.processes.restart_crashed()]
        if not self.loop.running:
            raise BbciError(f"The loop keeps ending ({self.loop.last_line}). See {self.loop.log}.")
        self.folder.finish_saving()
        status = self._listen()
        if status and status["loop"] != self._run[0]:
            self.connect(self.stream)
            self.start_idle_run()
        return restarted + (self.partner.supervise() if self.partner else [])

    @property
    def status(self) -> Mapping[str, Any]:
        """The loop's, or nothing while it is away."""
        return self.link.status or {}

    @property
    def is_receiving(self) -> bool:
        return bool(self.status.get("stream", {}).get("state") == "receiving")

    @property
    def model_channels(self) -> list[str]:
        """Those that have a weight in the model's filters."""
        if self.model and self.model != self._read[0]:
            self._read = self.model, []
            with suppress(BbciError):  # a feedback step will say what is wrong with the file
                model = load_model(self.model)
                weights = sum(
                    abs(feature.filters.spatial).sum(axis=(0, 2)) for feature in model.features.values()
                )
                self._read = self.model, list(compress(model.channels, np.atleast_1d(weights)))
        return self._read[1]

    def note(self, text: str) -> None:
        """Keep the operator's note with the day, and in the recording if there is one."""
        record = self.status.get("record")
        self.folder.add_note(text, Path(record["path"]).name if record else "")
        if record:
            with suppress(BbciError):  # the run has just ended
                self.control.request({"note": text})

    def toggle_bad(self, channel: str) -> None:
        """Mark a channel as bad, or as good again, for the model and for training."""
        self.folder.index.bad_channels = sorted({*self.folder.index.bad_channels} ^ {channel})
        self.folder.save()
        with suppress(BbciError):  # the loop has no model
            self.control.set({BAD.name: self._bad_text()})

    def connect(self, stream: str) -> None:
        self.stream = stream
        self.control.request(
            {"connect": {"stream": stream or None, "channels": self.plan.amplifier.channels or None}}
        )

    def take_markers_from(self, sources: list[str]) -> None:
        """Start the loop again with other `--markers`. If it refuses them, it goes on with the old ones."""
        self._keep_changes(self.control.request({"get": True}))
        try:
            self._restart_loop(sources)
            self.markers = sources
        except BbciError:
            self._restart_loop(self.markers)
            raise

    def start_run(self, record: Path | None, tuning: Values | None = None, *, decode: bool = True) -> None:
        """End the current run and begin the next. What the operator tuned outranks the file's `tuning`."""
        self._keep_changes(self.control.request({"get": True}))
        model = str(self.model) if self.model and decode else None
        params = self._params_for(model, self.plan.tuning | (tuning or {})) if model else {}
        answer = self.control.request(
            {"start": {"model": model, "record": record and str(record), "params": params}}
        )
        self._run, self._params, self._game = (answer["loop"], answer["run"]), answer["params"], ""

    def start_idle_run(self, tuning: Values | None = None) -> None:
        """Between runs the model decodes, so that it can be tuned; one that does not fit is no obstacle."""
        try:
            self.start_run(None, tuning)
        except BbciError:
            self.start_run(None, decode=False)

    def use_model(self, model: Path) -> None:
        """Let a newly trained model take over, without the tuning that belongs to the old one."""
        self._keep_changes(self.control.request({"get": True}))
        tuning, self.folder.index.tuning = self.folder.index.tuning, {}
        with suppress(BbciError):  # the old model has been deleted, so nothing is known of its outputs
            if self.model:
                self.folder.index.tuning = carried_over(tuning, load_model(self.model), load_model(model))
        self.folder.save()
        self.model = model
        self.start_idle_run()

    def expect_game(self, game: str, settings: Values) -> None:
        """Say how this run's game begins, so that a change in its first moment is noticed too."""
        self._game = game
        self._params |= {PREFIX + name: value for name, value in settings.items()}

    def _listed_before(self) -> int:
        """So that each participant of the file's list is another simulated person."""
        return (participant_number(self.plan) or 1) - 1 if self.plan.participants else 0

    def _bad_text(self) -> str:
        """Those of the marked channels that the stream has."""
        present = set(map(normal_name, self.status.get("stream", {}).get("channels", ())))
        return ",".join(name for name in self.folder.index.bad_channels if normal_name(name) in present)

    def _may_keep(self, name: str) -> bool:
        """Under the lock, a change with `bbci set` lasts only for its run."""
        return not self.plan.locked or name in (*self.plan.adjustable_names, BAD.name)

    def _keep_changes(self, state: Mapping[str, Any]) -> None:
        """Keep each parameter that differs from the last status or answer of the same run."""
        if (state["loop"], state["run"]) != self._run:
            return
        before, self._params = self._params, self._params | state["params"]
        changes = {name: value for name, value in self._params.items() if before.get(name, value) != value}
        changes = {name: value for name, value in changes.items() if self._may_keep(name)}
        for name, value in changes.items():
            if name == BAD.name:
                absent = set(self.folder.index.bad_channels) - set(channel_names(self._bad_text()))
                self.folder.index.bad_channels = sorted({*absent, *channel_names(value)})
            elif not name.startswith(PREFIX):
                self.folder.index.tuning[name] = value
            elif self._game and name.removeprefix(PREFIX) not in SWITCHES:
                self.folder.index.settings.setdefault(self._game, {})[name.removeprefix(PREFIX)] = value
        if changes:
            self.folder.save()

    def _params_for(self, model: str, tuning: Values) -> Values:
        """Try the parameters on the model: it may lack an output, or an ability, that the last one had."""
        self.control.request({"start": {"model": model, "params": tuning}})
        for name, value in (self.folder.index.tuning | {BAD.name: self._bad_text()}).items():
            with suppress(BbciError):
                self.control.set({name: value})
        return {name: value for name, value in self.control.get().items() if not name.startswith(PREFIX)}

    def _listen(self) -> Mapping[str, Any]:
        for message in self.link.receive():
            self._keep_changes(message.body)
        return self.status

    def _start_loop(self, markers: list[str]) -> Child:
        flags = {"port": self.control.port, "no-record": True, "wait": "inf", "send": self.plan.send}
        chosen = {"stream": self.stream, "markers": markers}
        return self._start("run", flags | self.plan.amplifier.model_dump() | chosen)

    def _restart_loop(self, markers: list[str]) -> None:
        old = self._run[0]
        self.loop.stop()
        self.loop = self._start_loop(markers)
        self.processes.wait_for(lambda: self._listen().get("loop", old) != old, self.loop, timeout_s=START_S)
        self.loop.restart = self.loop.is_permanent = True
        self.start_idle_run()

    def _start_console(self, link: SessionLink) -> Child:
        port = available(
            socket.SOCK_STREAM, self.plan.http_port, "set another 'http_port' in the session file"
        )
        flags = {"port": self.control.port, "http-port": port, "no-browser": True}
        return self._start("console", flags, {VARIABLE: str(link.folder)})

    def _start(
        self, command: str, flags: Mapping[str, object], env: Mapping[str, str] | None = None
    ) -> Child:
        child = self.processes.start(command, *options(flags), log=self.folder.log(command), env=env)
        self._children.append(child)
        return child
