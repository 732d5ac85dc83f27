"""What all pages of one console share."""

import asyncio
import os
from pathlib import Path
from time import perf_counter

from bbci_feedback.driver import SWITCHES, declarations
from bbci_feedback.game import game_names, named_game
from bbci_online.decoding.parameters import BAD, channel_names
from bbci_online.eeg.header import printable
from bbci_online.errors import BbciError
from bbci_online.network.control import Rig
from bbci_online.network.datagrams import is_loopback
from bbci_online.processes.children import CHILD_VARIABLE, Processes
from bbci_online.runtime.feedback_state import PREFIX
from bbci_session.command_lines import START_S, feedback_words
from bbci_session.console.control import LoopControl
from bbci_session.console.listener import LoopListener
from bbci_session.link import SessionLink
from bbci_session.session_file.schema import Values
from bbci_session.state import OperatorRequest

PAUSED = f"{PREFIX}paused"


class ConsoleContext:
    """In a session the session starts and stops the feedback; otherwise the console does."""

    def __init__(self, rig: Rig, key_file: Path | None, processes: Processes) -> None:
        self.rig = rig
        self.games = {name: declarations(named_game(name)) for name in game_names()}  # with their settings
        self.loop = LoopListener(rig)
        self.control = LoopControl(self.loop, self.may_change)
        self.session_link = SessionLink.inherited()
        self.session = self.session_link.state() if self.session_link else None
        self._key_file, self._processes = key_file, processes
        self._starting = asyncio.Lock()
        self._prepared: dict[str, Values] = {}

    def listen(self) -> None:
        self.loop.listen()
        self.session = self.session_link.state() if self.session_link else None
        if running := self.loop.feedback:  # so that a restart keeps what was set
            values = running["values"].items()
            self._prepared[running["game"]] = {name: value for name, value in values if name not in SWITCHES}

    def may_change(self, name: str) -> bool:
        """Whether a session's lock leaves this parameter to the operator."""
        return self.session is None or self.session.may_change(name)

    async def add_note(self, text: str) -> None:
        if self.session_link:
            self.session_link.send_request(OperatorRequest(action="note", text=text))
        else:
            await self.control.ask({"note": text})

    def notes(self) -> list[tuple[str, str]]:
        """The time of day and text of each, newest first. A session's are those of the whole day."""
        kept = (
            [(note.time[11:19], printable(note.text)) for note in self.session.notes] if self.session else []
        )
        texts = {text for _, text in kept}
        others = [note for note in self.loop.notes if note[1] not in texts]
        return sorted([*reversed(kept), *others], key=lambda note: note[0], reverse=True)

    @property
    def bad_channels(self) -> list[str]:
        return (
            self.session.bad_channels if self.session else channel_names(self.loop.params.get(BAD.name, ""))
        )

    async def toggle_bad(self, channel: str) -> None:
        if self.session_link:
            self.session_link.send_request(OperatorRequest(action="bad", text=channel))
        else:
            await self.control.ask({"set": {BAD.name: ",".join(sorted({*self.bad_channels} ^ {channel}))}})

    async def toggle_pause(self) -> None:
        await self.control.ask({"set": {PAUSED: not self.loop.params.get(PAUSED)}})

    async def begin_run(self) -> None:
        """Leave the instructions, as the participant's Space does."""
        await self.control.ask({"set": {f"{PREFIX}ready": True}})

    @property
    def is_paused(self) -> bool:
        return bool(self.loop.feedback and self.loop.params.get(PAUSED))

    def prepared(self, game: str) -> Values:
        """The settings that a game will start with, where they are not its defaults."""
        return (self.session.settings if self.session else self._prepared).get(game, {})

    def prepare(self, game: str, changes: Values) -> None:
        if self.session_link:
            self.session_link.send_request(OperatorRequest(action="prepare", game=game, settings=changes))
        else:
            self._prepared[game] = self.prepared(game) | changes

    async def start_feedback(self, game: str) -> None:
        """In place of the one that is running, if any."""
        if self.session_link:
            self.session_link.send_request(OperatorRequest(action="feedback", game=game))
        elif not self._starting.locked():  # a double click starts one
            async with self._starting:
                await self._launch(game, self.prepared(game))

    async def stop_feedback(self) -> None:
        if self.session_link and self.session and self.session.running:
            self.session_link.send_request(OperatorRequest(action="stop"))
        else:
            await self.control.ask({"set": {"feedback.stopped": True}})

    def reports(self) -> dict[str, Path]:
        """The training reports that may be served, by the file name of their model."""
        models = []
        if (path := (self.loop.status.get("model") or {}).get("path")) and is_loopback(self.rig.host):
            models.append(Path(path))
        if self.session:
            entries = [
                step_state.entry
                for step_state in self.session.steps
                if step_state.entry and step_state.entry.kind == "model"
            ]
            models += [self.session.folder / entry.file for entry in entries]
        return {model.name: report for model in models if (report := model.with_suffix(".html")).is_file()}

    async def _launch(self, game: str, settings: Values) -> None:
        deadline_s = perf_counter() + START_S
        if self.loop.feedback:
            await self.stop_feedback()
        while self.loop.feedback and perf_counter() < deadline_s:
            await asyncio.sleep(0.05)
        flags = {"port": self.rig.port, "host": self.rig.host, "key": self._key_file}
        # Closing the console must not end a run, unless the console is itself part of something that ends.
        is_free = CHILD_VARIABLE not in os.environ
        screen = self._processes.start(*feedback_words(game, settings, flags), detached=is_free)
        while screen.running and not self.loop.feedback:
            if perf_counter() > deadline_s:
                raise BbciError(
                    f"The feedback has not found the loop. Try 'bbci feedback {game}' in a terminal."
                )
            await asyncio.sleep(0.05)
        screen.check()
