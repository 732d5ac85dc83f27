"""`session.json`: what happened on one day of one participant."""

from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ValidationError

from bbci_online.errors import BbciError
from bbci_session.session_file.schema import Values

INDEX = "session.json"
NEWER_INDEX = "session-newer.json"  # waits while another program has the index open
VERSION: Literal[2] = 2

FileKind = Literal["calibration", "rest", "model", "feedback"]
RunStatus = Literal["complete", "aborted", "interrupted"]


class FileEntry(BaseModel):
    """One file that a step made."""

    file: str
    kind: FileKind
    name: str  # of the game or method
    step: str = ""
    condition: str = ""
    repetition: int = 1
    seed: int | None = None
    sham: str = ""
    shared_with: str = ""  # the other player and their file, as in P02/03-brainpong.xdf
    started: str = ""
    status: RunStatus = "interrupted"  # until its end is entered, which a crash prevents
    complete: bool = False  # the game reached its end
    redone_by: str = ""
    result: dict[str, Any] = {}

    @property
    def counts(self) -> bool:
        """Whether it reached its end, and no later run replaces it."""
        return self.complete and not self.redone_by


class Note(BaseModel):
    time: str
    text: str
    file: str = ""  # that was being recorded


class StepRecord(BaseModel):
    """A step as the operator last saw it."""

    shown: dict[str, Any]
    file: str = ""
    extra: str = ""  # for a step that the operator added: `train`, or the game
    follows: str = ""  # and the key of the step before it


class SessionIndex(BaseModel):
    version: Literal[1, 2] = VERSION
    participant: str
    day: int = 0  # not known in version 1
    order: list[str] = []  # of the counterbalanced conditions
    entries: list[FileEntry] = []
    notes: list[Note] = []
    bad_channels: list[str] = []
    tuning: Values = {}  # the loop's parameters that the operator changed
    settings: dict[str, Values] = {}  # the same for each game
    checklist: dict[str, StepRecord] = {}
    next_step: str = ""  # its key in the checklist


def read_index(folder: Path) -> SessionIndex | None:
    """That of a day's folder, brought up to the present version. None if the folder has none."""
    path = folder / (NEWER_INDEX if (folder / NEWER_INDEX).exists() else INDEX)
    if not path.exists():
        return None
    try:
        index = SessionIndex.model_validate_json(path.read_bytes())
    except ValidationError as error:
        raise BbciError(
            f"{path} is damaged, or from a newer version. Move it away to start afresh."
        ) from error
    if index.version == 1:
        _upgrade(index)
    return index


def _upgrade(index: SessionIndex) -> None:
    index.version = VERSION
    for number, entry in enumerate(index.entries):
        entry.step = entry.name
        entry.repetition = sum(other.name == entry.name for other in index.entries[: number + 1])
        entry.status = "complete" if entry.complete else "aborted" if entry.result else "interrupted"
