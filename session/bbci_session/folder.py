"""Today's folder: numbered files, and what carries over from run to run."""

import re
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from bbci_online.errors import BbciError
from bbci_online.storage import file_name, replacing, unused
from bbci_session.days import DayFolder
from bbci_session.index import INDEX, NEWER_INDEX, FileEntry, FileKind, Note


class SessionFolder(DayFolder):
    """A session that is started again on the same day goes on where the last one ended."""

    def __init__(self, day: DayFolder) -> None:
        super().__init__(day.path, day.index)
        try:
            (self.path / "logs").mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise BbciError(f"Cannot make {self.path}: {error.strerror}. Choose another folder.") from error

    def log(self, name: str) -> Path:
        return self.path / "logs" / f"{name}.log"

    def next_file(self, name: str, suffix: str) -> Path:
        """The path with the next number. That of a deleted file is not given out again."""
        names = [path.name for path in self.path.iterdir()] + [entry.file for entry in self.index.entries]
        numbers = [int(found[1]) for name in names if (found := re.match(r"([0-9]{2,3})-", name))]
        return self.path / f"{max(numbers, default=0) + 1:02d}-{file_name(name)}{suffix}"

    def next_repetition(self, step: str, condition: str) -> int:
        alike = (entry for entry in self.index.entries if (entry.step, entry.condition) == (step, condition))
        return max((entry.repetition for entry in alike if entry.kind != "model"), default=0) + 1

    def add(
        self, path: Path, kind: FileKind, name: str, result: dict[str, Any] | None = None, **more: Any
    ) -> FileEntry:
        """Enter a file. With its `result` it is complete. `more` are further fields of the entry."""
        entry = FileEntry(file=path.name, kind=kind, name=name, started=_now(), **more)
        if result is not None:
            entry.result, entry.complete, entry.status = result, True, "complete"
        self.index.entries.append(entry)
        self.save()
        return entry

    def add_note(self, text: str, file: str) -> None:
        self.index.notes.append(Note(time=_now(), text=text, file=file))
        self.save()

    def keep_copy(self, session_file: Path) -> None:
        """Keep the session file beside its results, once for each version of it."""
        content = session_file.read_bytes()
        if all(copy.read_bytes() != content for copy in self.path.glob("session*.yaml")):
            with replacing(unused(self.path / "session.yaml")) as scratch:
                scratch.write_bytes(content)

    def save(self) -> None:
        with replacing(self.path / NEWER_INDEX) as scratch:
            scratch.write_text(self.index.model_dump_json(indent=2), encoding="utf-8")
        self.finish_saving()

    def finish_saving(self) -> None:
        """Put the newest index in place. Call it often: Windows replaces no file while it is open."""
        with suppress(FileNotFoundError, PermissionError):
            (self.path / NEWER_INDEX).replace(self.path / INDEX)


def _now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")
