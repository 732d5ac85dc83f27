"""The participant's window, which stays up from the first step to the last."""

import time
from dataclasses import replace
from pathlib import Path
from typing import Any

from bbci_feedback.run_queue import RunQueue, RunRequest
from bbci_online.errors import BbciError
from bbci_online.processes.children import Child, Processes
from bbci_online.processes.ending import GRACE_S
from bbci_session.command_lines import feedback_words
from bbci_session.session_file.schema import ScreenSection, Values


class ParticipantScreen:
    """It shows one run at a time. A window that was closed opens again for the next."""

    def __init__(self, processes: Processes, section: ScreenSection, ports: list[int], log: Path) -> None:
        folder = processes.scratch / "screen"
        folder.mkdir()
        flags = {"queue": folder, "port": ports, **section.model_dump(exclude={"settings"})}
        self._words = feedback_words("", section.settings, flags)
        self._processes, self._log, self._queue = processes, log, RunQueue(folder)
        self._child: Child | None = None
        self._request = RunRequest(0, "", {})
        self._restarts_before = 0

    def open(self) -> Child:
        if not (self._child and self._child.running):
            self._child = self._processes.start(*self._words, log=self._log, restart=True)
        return self._child

    def play(
        self, game: str, settings: Values, seed: int | None = None, sham: str = "", players: int = 1
    ) -> None:
        child = self.open()
        child.restart = False  # a game that fails before it has shown anything would only fail again
        self._request = RunRequest(self._request.number + 1, game, settings, seed, sham, players)
        self._restarts_before = child.restarts
        self._queue.ask(self._request)

    def restart_with(self, settings: Values) -> None:
        """From now on, a screen that crashes begins this run again, with these settings."""
        assert self._child
        self._child.restart |= self._child.running
        if settings != self._request.settings:
            self._request = replace(self._request, settings=settings)
            self._queue.ask(self._request)

    @property
    def is_playing(self) -> bool:
        return bool(self._child and self._child.running) and self._answer is None

    @property
    def restarts(self) -> int:
        """During this run."""
        return self._child.restarts - self._restarts_before if self._child else 0

    @property
    def result(self) -> dict[str, Any]:
        """As `bbci feedback --json` prints it. A run that failed or crashed has none."""
        return answer if "finished" in (answer := self._answer or {}) else {}

    def check(self) -> None:
        """Raise the screen's own message if the run has failed."""
        if self._child and not self.result:
            if self._answer is None:
                self._child.check()
            raise BbciError((self._answer or {}).get("error", "The window was closed. Take the step again."))

    def stop(self) -> None:
        """End the run, and wait for its result. Only a screen that hangs is ended too."""
        assert self._child
        self._queue.withdraw(self._request.number)
        deadline_s = time.monotonic() + GRACE_S
        while self.is_playing and time.monotonic() < deadline_s:
            self._child.restart = False
            time.sleep(0.02)
        if self._answer is None:
            self._child.stop()
        if self._answer is None:
            self._queue.answer(self._request.number, {})
        self._child.restart = self._child.running

    @property
    def _answer(self) -> dict[str, Any] | None:
        return self._queue.answer_to(self._request.number)
