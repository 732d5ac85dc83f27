"""How a session and its console talk: through files in a private folder, so that either may restart."""

import os
import time
from contextlib import suppress
from enum import StrEnum
from pathlib import Path
from typing import Literal, Self

from pydantic import BaseModel

from bbci_online.session.folder import Entry
from bbci_online.session.plan import Values

VARIABLE = "BBCI_BOARD"  # the folder, for the console that a session starts


class Phase(StrEnum):
    WAITING = "waiting"
    RUNNING = "running"
    DONE = "done"
    STOPPED = "stopped"
    FAILED = "failed"


class Card(BaseModel):
    """One step, as the operator sees it."""

    kind: str
    title: str
    phase: Phase = Phase.WAITING
    share: float | None = None  # of the work that is done, where that is known
    outcome: str = ""  # or what it is doing now
    remarks: list[str] = []
    is_doubtful: bool = False  # done, but the operator should look before going on
    entry: Entry | None = None
    choices: dict[str, str] = {}  # streams or recordings that it can work on, each with a description
    chosen: list[str] = []  # those that it takes unless told otherwise


class State(BaseModel):
    participant: str
    folder: Path
    cards: list[Card]
    next: int = 0  # the step to take now; past the last when all are done
    is_automatic: bool = False  # each step follows the last without a click
    settings: dict[str, Values] = {}  # that each game would start with now

    @property
    def running(self) -> Card | None:
        return next((card for card in self.cards if card.phase is Phase.RUNNING), None)


class Order(BaseModel):
    """What the operator wants. All but `automatic` and `prepare` stop the step that is running."""

    verb: Literal["start", "feedback", "prepare", "automatic", "stop", "end"]
    step: int = 0  # to start
    chosen: list[str] | None = None  # of its card's choices
    game: str = ""  # to play now, or to prepare
    settings: Values = {}  # to prepare it with


class Board:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._text = ""
        self._state: State | None = None

    @classmethod
    def inherited(cls) -> Self | None:
        """That of the session which started this process."""
        folder = os.environ.get(VARIABLE)
        return cls(Path(folder)) if folder else None

    def post(self, state: State) -> None:
        text = state.model_dump_json()
        with suppress(PermissionError):  # on Windows, while the console reads; the next post mends it
            if text != self._text:
                self._write("state.json", text)
                self._text = text

    def state(self) -> State | None:
        """The same object for as long as nothing changes."""
        with suppress(OSError):
            if (text := (self.folder / "state.json").read_text(encoding="utf-8")) != self._text:
                self._text, self._state = text, State.model_validate_json(text)
        return self._state

    def give(self, order: Order) -> None:
        self._write(f"{time.monotonic_ns():020d}.order", order.model_dump_json())

    def take(self) -> Order | None:
        """The oldest order that has not been taken."""
        if path := min(self.folder.glob("*.order"), default=None):
            text = path.read_text(encoding="utf-8")
            path.unlink()
            return Order.model_validate_json(text)
        return None

    def _write(self, name: str, text: str) -> None:
        scratch = self.folder / f"{name}.part"
        scratch.write_text(text, encoding="utf-8")
        scratch.replace(self.folder / name)
