"""Finding the days in a folder of sessions, and whose they are."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from bbci_online.errors import BbciError
from bbci_online.recording.session_info import read_session_info
from bbci_online.storage import file_name
from bbci_session.days import DayFolder
from bbci_session.index import INDEX, SessionIndex, read_index


def find_days(root: Path, warnings: list[str]) -> list[DayFolder]:
    """Every folder with recordings, by participant and day. Each one's index tells both."""
    if not root.is_dir():
        what = "is a file" if root.exists() else "does not exist"
        raise BbciError(
            f"{root} {what}. Name the folder that holds the participants' folders, such as sessions."
        )
    by_participant: dict[str, list[DayFolder]] = defaultdict(list)
    for path in _folders(root, warnings):
        if day := _day(path, root, warnings):
            by_participant[day.index.participant].append(day)
    if not by_participant:
        raise BbciError(f"{root} holds no recordings of 'bbci session'. Name the folder that it wrote to.")
    for participant, days in by_participant.items():
        days.sort(key=lambda day: natural(day.path.name))
        _number(participant, days, warnings)
    return [
        day
        for participant in sorted(by_participant, key=natural)
        for day in sorted(by_participant[participant], key=lambda day: day.index.day)
    ]


def recordings_in(folder: Path) -> list[Path]:
    """In the order of their numbers."""
    found = (path for path in folder.glob("*.xdf") if not path.name.startswith("."))
    return sorted(found, key=lambda path: natural(path.name))


def natural(text: str) -> list[tuple[int, str]]:
    """A key by which P2 comes before P10."""
    return [
        (len(digits), digits + rest) for digits, rest in re.findall(r"0*([0-9]*)([^0-9]*)", text.casefold())
    ]


def _folders(root: Path, warnings: list[str]) -> Iterator[Path]:
    """Links are followed, since a participant's folder may lie on another disk."""
    seen: set[Path] = set()

    def unreadable(error: OSError) -> None:
        warnings.append(f"{error.filename} cannot be read, and is left out: {error.strerror}.")

    for folder, inner, files in os.walk(root, onerror=unreadable, followlinks=True):
        place = Path(folder).resolve()
        inner[:] = [] if place in seen else sorted(name for name in inner if not name.startswith("."))
        if place not in seen and any(name == INDEX or name.endswith(".xdf") for name in files):
            yield Path(folder)
        seen.add(place)


def _day(path: Path, root: Path, warnings: list[str]) -> DayFolder | None:
    index, recordings = None, recordings_in(path)
    try:
        index = read_index(path)
    except (BbciError, OSError):
        warnings.append(
            f"{path / INDEX} cannot be read, so the recordings alone tell what happened that day."
        )
    if not (recordings or (index and index.entries)):
        return None
    index = index or _told_by(recordings)
    home = Path(os.path.abspath(path)).parent.name  # noqa: PTH100 (a link keeps its own name)
    is_in_home = path != root and path.parent != root
    if index.participant and is_in_home and file_name(index.participant).casefold() != home.casefold():
        warnings.append(
            f"{path} was recorded as {index.participant!r}. It counts for {home!r}, where it lies."
        )
        index.participant = home
    index.participant = index.participant or home
    return DayFolder(path, index)


def _told_by(recordings: list[Path]) -> SessionIndex:
    for path in recordings:
        try:
            info = read_session_info(path)
        except (BbciError, OSError):
            continue  # it is reported when the runs are read
        if isinstance(info.get("participant"), str) and isinstance(info.get("day"), int):
            return SessionIndex(participant=info["participant"], day=info["day"])
    return SessionIndex(participant="")


def _number(participant: str, days: list[DayFolder], warnings: list[str]) -> None:
    """A day keeps the number that it was run under, unless two folders would then be one day."""
    for count, day in enumerate(days):
        day.index.day = day.index.day or max((other.index.day for other in days[:count]), default=0) + 1
    numbers = [day.index.day for day in days]
    if len(set(numbers)) < len(numbers):
        warnings.append(
            f"The folders of {participant} were run as days {', '.join(map(str, numbers))}. "
            f"They are numbered 1 to {len(days)} here, by their dates."
        )
        for number, day in enumerate(days, 1):
            day.index.day = number
