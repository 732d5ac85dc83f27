"""A participant's days: their folders, and which day it is today."""

import re
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from bbci_online.errors import BbciError
from bbci_online.storage import file_name
from bbci_session.index import FileEntry, FileKind, SessionIndex, read_index

_FOLDER = re.compile(r"(\d{4}-\d\d-\d\d)(?:-day(\d+))?")


@dataclass(eq=False)
class DayFolder:
    """One day. Its number is `index.day`."""

    path: Path
    index: SessionIndex

    def entries(self, kind: FileKind) -> list[FileEntry]:
        """Those whose files are still there, oldest first."""
        return [
            entry for entry in self.index.entries if entry.kind == kind and (self.path / entry.file).is_file()
        ]


def stored_days(home: Path, warnings: list[str]) -> list[DayFolder]:
    """The days in a participant's folder, oldest first. A folder in which nothing was recorded is no day."""
    dated = [(found, path) for path in home.glob("*") if (found := _FOLDER.fullmatch(path.name))]
    days: list[DayFolder] = []
    for _, path in sorted(dated, key=lambda pair: (pair[0][1], int(pair[0][2] or 0))):
        index = None
        try:
            index = read_index(path)
        except BbciError as error:
            warnings.append(str(error))
        if any(path.glob("*.xdf")) or (index and index.entries):
            index = index or SessionIndex(participant="")
            index.day = index.day or _next_number(days)
            days.append(DayFolder(path, index))
    return days


class ParticipantDays:
    """Finds today's folder and the earlier days. It makes and changes nothing.

    Today is the day after the last one, unless it has begun already or `number` says otherwise.
    """

    def __init__(self, root: Path, participant: str, today: date, number: int | None = None) -> None:
        self.warnings: list[str] = []
        home, name = root / file_name(participant), today.isoformat()
        days = stored_days(home, self.warnings)
        begun = [day for day in days if day.path.name.startswith(name)]
        going_on = [day for day in begun if number in (None, day.index.day)]
        usual = _next_number(days)
        self.number = going_on[-1].index.day if going_on else number or usual
        self.is_ahead = self.number > usual
        path = going_on[-1].path if going_on else home / (f"{name}-day{number}" if begun else name)
        index = read_index(path) or SessionIndex(participant=participant)
        if index.participant != participant:
            raise BbciError(
                f"{path} belongs to {index.participant!r}, not to {participant!r}. "
                "Spell the name as before, or choose one that differs in its letters or digits."
            )
        if not going_on and index.day != self.number:
            index.checklist, index.next_step = {}, ""
        index.day = self.number
        self.today = DayFolder(path, index)
        self.earlier = [day for day in days if day.index.day < self.number and self._is_theirs(day)]
        if not going_on and self.number != usual:
            self.warnings.append(
                f"By the folders in {home}, this would be day {usual}, not day {self.number}."
            )

    def _is_theirs(self, day: DayFolder) -> bool:
        """Two names can give one folder name."""
        owner = day.index.participant
        if owner not in ("", self.today.index.participant):
            self.warnings.append(
                f"{day.path} belongs to {owner!r}, so nothing of it is used. Check the name."
            )
        return owner == self.today.index.participant


def _next_number(days: list[DayFolder]) -> int:
    return max((day.index.day for day in days), default=0) + 1
