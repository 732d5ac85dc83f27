"""How a session and its console talk: through files in a private folder, so that either may restart."""

import os
import time
from contextlib import suppress
from pathlib import Path
from typing import Self

from bbci_session.state import OperatorRequest, SessionState

VARIABLE = "BBCI_SESSION_LINK"  # the folder, for the console that a session starts


class SessionLink:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._text = ""
        self._state: SessionState | None = None
        self._sent_ns = 0

    @classmethod
    def inherited(cls) -> Self | None:
        """That of the session which started this process."""
        folder = os.environ.get(VARIABLE)
        return cls(Path(folder)) if folder else None

    def publish(self, state: SessionState) -> None:
        text = state.model_dump_json()
        with suppress(PermissionError):  # on Windows, while the console reads; the next post mends it
            if text != self._text:
                self._write("state.json", text)
                self._text = text

    def state(self) -> SessionState | None:
        """The same object for as long as nothing changes."""
        with suppress(OSError):
            if (text := (self.folder / "state.json").read_text(encoding="utf-8")) != self._text:
                self._text, self._state = text, SessionState.model_validate_json(text)
        return self._state

    def send_request(self, request: OperatorRequest) -> None:
        self._sent_ns = max(time.monotonic_ns(), self._sent_ns + 1)  # on Windows it ticks every 15.6 ms
        self._write(f"{self._sent_ns:020d}.request", request.model_dump_json())

    def next_request(self) -> OperatorRequest | None:
        """The oldest order that has not been taken."""
        if path := min(self.folder.glob("*.request"), default=None):
            text = path.read_text(encoding="utf-8")
            path.unlink()
            return OperatorRequest.model_validate_json(text)
        return None

    def _write(self, name: str, text: str) -> None:
        scratch = self.folder / f"{name}.part"
        scratch.write_text(text, encoding="utf-8")
        scratch.replace(self.folder / name)
