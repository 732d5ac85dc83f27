"""The folder of one participant and day: numbered files, and what carries over from run to run."""

import re
from datetime import date
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ValidationError

from bbci_online.errors import BbciError
from bbci_online.session.plan import Values
from bbci_online.storage import file_name, replacing, unused

LEDGER = "session.json"

Kind = Literal["calibration", "model", "feedback"]


class Entry(BaseModel):
    """One file that a step made."""

    file: str
    kind: Kind
    name: str  # of the game or method
    complete: bool = False  # false: stopped early, or cut short by a crash
    result: dict[str, Any] = {}


class Ledger(BaseModel):
    version: Literal[1] = 1
    participant: str
    entries: list[Entry] = []
    tuning: Values = {}  # the loop's parameters that the operator changed
    settings: dict[str, Values] = {}  # the same for each game


class Folder:
    """A session that is started again on the same day goes on where the last one ended."""

    def __init__(self, root: Path, participant: str, day: date) -> None:
        self.path = root / file_name(participant) / day.isoformat()
        try:
            (self.path / "logs").mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise BbciError(f"Cannot make {self.path}: {error.strerror}. Choose another folder.") from error
        self.ledger = self._read(participant)

    def log(self, name: str) -> Path:
        return self.path / "logs" / f"{name}.log"

    def next_file(self, name: str, suffix: str) -> Path:
        """The path with the next number. That of a deleted file is not given out again."""
        names = [path.name for path in self.path.iterdir()] + [entry.file for entry in self.ledger.entries]
        numbers = [int(found[1]) for each in names if (found := re.match(r"([0-9]{2,3})-", each))]
        return self.path / f"{max(numbers, default=0) + 1:02d}-{file_name(name)}{suffix}"

    def add(self, path: Path, kind: Kind, name: str, result: dict[str, Any] | None = None) -> Entry:
        """Enter a file. With its `result` it is complete."""
        entry = Entry(file=path.name, kind=kind, name=name, complete=result is not None, result=result or {})
        self.ledger.entries.append(entry)
        self.save()
        return entry

    def entries(self, kind: Kind) -> list[Entry]:
        """Those whose files are still there, oldest first."""
        return [
            each for each in self.ledger.entries if each.kind == kind and (self.path / each.file).is_file()
        ]

    def keep_copy(self, session_file: Path) -> None:
        """Keep the session file beside its results, once for each version of it."""
        content = session_file.read_bytes()
        if all(copy.read_bytes() != content for copy in self.path.glob("session*.yaml")):
            with replacing(unused(self.path / "session.yaml")) as scratch:
                scratch.write_bytes(content)

    def save(self) -> None:
        with replacing(self.path / LEDGER) as scratch:
            scratch.write_text(self.ledger.model_dump_json(indent=2), encoding="utf-8")

    def _read(self, participant: str) -> Ledger:
        path = self.path / LEDGER
        if not path.exists():
            return Ledger(participant=participant)
        try:
            ledger = Ledger.model_validate_json(path.read_bytes())
        except ValidationError as error:
            raise BbciError(
                f"{path} is damaged, or from a newer version. Move it away to start afresh."
            ) from error
        if ledger.participant != participant:
            raise BbciError(
                f"{self.path} belongs to {ledger.participant!r}, not to {participant!r}. "
                "Spell the name as before, or choose one that differs in its letters or digits."
            )
        return ledger
