"""What a session tells its console, and what the operator can ask of it."""

from enum import StrEnum
from pathlib import Path
from typing import Literal, Self

from pydantic import BaseModel

from bbci_feedback.driver import SWITCHES
from bbci_online.decoding.parameters import BAD
from bbci_online.runtime.feedback_state import PREFIX
from bbci_session.index import FileEntry, Note
from bbci_session.session_file.schema import Values

_COMMANDS = [PREFIX + name for name in SWITCHES] + [BAD.name]


class StepPhase(StrEnum):
    WAITING = "waiting"
    RUNNING = "running"
    DONE = "done"
    STOPPED = "stopped"
    INTERRUPTED = "interrupted"  # the session ended while it ran
    FAILED = "failed"


class StepState(BaseModel):
    """One step, as the operator sees it."""

    kind: str
    title: str
    phase: StepPhase = StepPhase.WAITING
    share: float | None = None  # of the work that is done, where that is known
    outcome: str = ""  # or what it is doing now
    remarks: list[str] = []
    warnings: list[str] = []  # worth a look, but no reason to halt
    is_doubtful: bool = False  # done, but the operator should look before going on
    entry: FileEntry | None = None
    choices: dict[str, str] = {}  # streams or recordings that it can work on, each with a description
    chosen: list[str] = []  # those that it takes unless told otherwise
    options: dict[str, str] = {}  # what the operator may type for it, such as a band, by name
    may_start: bool = True

    @property
    def is_past(self) -> bool:
        """Stopping is the only end that free spelling has."""
        return self.phase is StepPhase.DONE or (self.phase is StepPhase.STOPPED and self.kind == "feedback")

    @property
    def is_text(self) -> bool:
        """An instruction or a pause, which the operator ends by going on."""
        return self.kind in ("instruction", "pause")

    @property
    def told(self) -> list[str]:
        return [*self.warnings, *self.remarks]

    def begun(self, chosen: list[str] | None) -> Self:
        """As it is when it starts anew. It keeps the `entry` of the last time until it has its own."""
        kept = {name: getattr(self, name) for name in ("kind", "title", "entry", "choices", "options")}
        taken = self.chosen if chosen is None else [name for name in self.choices if name in chosen]
        return type(self)(phase=StepPhase.RUNNING, chosen=taken, **kept)

    def interrupt(self) -> None:
        self.phase, self.outcome = StepPhase.INTERRUPTED, "The session ended during this step"


class SessionState(BaseModel):
    participant: str
    day: int = 1
    folder: Path
    steps: list[StepState]
    next: int = 0  # the step to take now; past the last when all are done
    is_automatic: bool = False  # each step follows the last without a click
    settings: dict[str, Values] = {}  # that each game would start with now
    notes: list[Note] = []
    bad_channels: list[str] = []  # that the operator has marked
    is_locked: bool = False
    adjustable: list[str] = []  # the parameters that the lock leaves free
    is_over: bool = False

    def may_change(self, name: str) -> bool:
        """Whether the operator may set one of the loop's parameters, or `feedback.NAME`."""
        return not self.is_locked or name in self.adjustable or name in _COMMANDS

    @property
    def running(self) -> StepState | None:
        return next((step_state for step_state in self.steps if step_state.phase is StepPhase.RUNNING), None)


class OperatorRequest(BaseModel):
    """What the operator wants. `start`, `feedback`, `retrain`, `stop` and `end` stop the running step."""

    action: Literal[
        "start", "feedback", "retrain", "stop", "end", "automatic", "prepare", "options", "note", "bad"
    ]
    step: int = 0  # to start, or to give options
    chosen: list[str] | None = None  # of that step's choices
    options: dict[str, str] = {}
    game: str = ""  # to play now, or to prepare
    settings: Values = {}  # to prepare it with
    text: str = ""  # of a note, or the channel to mark as bad or as good again
