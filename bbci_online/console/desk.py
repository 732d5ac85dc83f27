"""What all pages of one console share."""

import asyncio
import os
from pathlib import Path
from time import perf_counter

from bbci_online.console.remote import Remote
from bbci_online.console.watch import Watch
from bbci_online.errors import BbciError
from bbci_online.session import tether
from bbci_online.session.board import Board, Order
from bbci_online.session.catalog import SWITCHES
from bbci_online.session.crew import START_S, feedback_words
from bbci_online.session.plan import Values
from bbci_online.session.processes import Processes
from bbci_online.wire.control import Rig
from bbci_online.wire.datagrams import is_loopback


class Desk:
    """In a session the session starts and stops the feedback; otherwise the console does."""

    def __init__(self, rig: Rig, key_file: Path | None, processes: Processes) -> None:
        self.rig = rig
        self.watch = Watch(rig)
        self.remote = Remote(self.watch)
        self.board = Board.inherited()
        self.session = self.board.state() if self.board else None
        self._key_file, self._processes = key_file, processes
        self._starting = asyncio.Lock()
        self._prepared: dict[str, Values] = {}

    def listen(self) -> None:
        self.watch.listen()
        self.session = self.board.state() if self.board else None
        if running := self.watch.feedback:  # so that a restart keeps what was set
            values = running["values"].items()
            self._prepared[running["game"]] = {name: value for name, value in values if name not in SWITCHES}

    def prepared(self, game: str) -> Values:
        """The settings that a game will start with, where they are not its defaults."""
        return (self.session.settings if self.session else self._prepared).get(game, {})

    def prepare(self, game: str, changes: Values) -> None:
        if self.board:
            self.board.give(Order(verb="prepare", game=game, settings=changes))
        else:
            self._prepared[game] = self.prepared(game) | changes

    async def start_feedback(self, game: str) -> None:
        """In place of the one that is running, if any."""
        if self.board:
            self.board.give(Order(verb="feedback", game=game))
        elif not self._starting.locked():  # a double click starts one
            async with self._starting:
                await self._launch(game, self.prepared(game))

    async def stop_feedback(self) -> None:
        if self.board and self.session and self.session.running:
            self.board.give(Order(verb="stop"))
        else:
            await self.remote.ask({"set": {"feedback.stopped": True}})

    def reports(self) -> dict[str, Path]:
        """The training reports that may be served, by the file name of their model."""
        models = []
        if (path := (self.watch.status.get("model") or {}).get("path")) and is_loopback(self.rig.host):
            models.append(Path(path))
        if self.session:
            entries = [card.entry for card in self.session.cards if card.entry and card.entry.kind == "model"]
            models += [self.session.folder / entry.file for entry in entries]
        return {model.name: report for model in models if (report := model.with_suffix(".html")).is_file()}

    async def _launch(self, game: str, settings: Values) -> None:
        deadline_s = perf_counter() + START_S
        if self.watch.feedback:
            await self.stop_feedback()
        while self.watch.feedback and perf_counter() < deadline_s:
            await asyncio.sleep(0.05)
        flags = {"port": self.rig.port, "host": self.rig.host, "key": self._key_file}
        # Closing the console must not end a run, unless the console is itself part of something that ends.
        is_free = tether.VARIABLE not in os.environ
        screen = self._processes.start(*feedback_words(game, settings, flags), detached=is_free)
        while screen.running and not self.watch.feedback:
            if perf_counter() > deadline_s:
                raise BbciError(
                    f"The feedback has not found the loop. Try 'bbci feedback {game}' in a terminal."
                )
            await asyncio.sleep(0.05)
        screen.check()
