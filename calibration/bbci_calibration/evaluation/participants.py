"""Whose recordings are whose, and reading them past those that are bad."""

import re
from collections.abc import Callable, Iterable, Sequence
from os.path import normpath
from pathlib import Path
from typing import Any

from bbci_calibration.data.classes import Classes, class_of, find_classes
from bbci_calibration.data.quality import choose_channels, shared_channels
from bbci_calibration.data.repeats import check_not_repeated
from bbci_online.eeg.recording import Recording
from bbci_online.errors import BbciError, explained_by
from bbci_online.io.reading import read_recording

_USUAL = re.compile(r"sub-[A-Za-z0-9]+|^S\d+(?=R\d)|^Subject\d+")  # BIDS, and PhysioNet
_BIDS_SESSION = re.compile(r"ses-[A-Za-z0-9]+")
_DAY_FOLDER = re.compile(r"\d{4}-\d\d-\d\d(-day\d+)?")


def group_files(files: Iterable[str | Path], group: str = "auto") -> dict[str, list[Path]]:
    """Each participant's files, in the order given.

    `group` is `file`, `folder`, a regular expression whose match in the path is the participant, or
    `auto`: by BIDS or PhysioNet name, else by folder. The days of `bbci session` join their participant.
    """
    groups: dict[str, list[Path]] = {}
    for path in map(Path, files):
        groups.setdefault(_participant(path, group), []).append(path)
    return groups


def _participant(path: Path, group: str) -> str:
    if group == "file":
        return str(path)
    if group in ("auto", "folder"):
        named = _USUAL.search(path.name) if group == "auto" else None
        folder = path.parent if path.parent.name not in ("", "..") else path.resolve().parent
        if group == "auto" and _is_day(folder):
            folder = folder.parent if folder.parent.name else folder.resolve().parent
        return named[0] if named else normpath(folder)
    try:
        named = re.search(group, path.as_posix())
    except re.error as error:
        raise BbciError(
            f"--group {group!r} is no regular expression ({error}). Try auto, file or folder."
        ) from error
    if not named:
        raise BbciError(f"--group {group!r} does not match {path}. Give a pattern that every path holds.")
    return named[0]


def day_of(path: Path) -> str:
    """A day's folder of `bbci session`, or a BIDS session. Any other file is a day of its own."""
    named = _BIDS_SESSION.search(path.name)
    return named[0] if named else str(path.parent if _is_day(path.parent) else path)


def _is_day(folder: Path) -> bool:
    return (folder / "session.json").is_file() or bool(_DAY_FOLDER.fullmatch(folder.name))


def read_usable(
    files: Sequence[Path],
    classes: Classes | None,
    marked: Callable[[Recording, Classes], Recording] = lambda recording, classes: recording,
    **reading: Any,
) -> tuple[dict[Path, Recording], list[str]]:
    """The recordings that can be used together, and what was wrong.

    `marked` is that of a `Trainer`, and `reading` goes to `read_recording`.
    """
    usable: dict[Path, Recording] = {}
    problems, errors = [], []
    for path in files:
        recordings = list(usable.values())
        try:
            recording = read_recording(path, **reading)
            recording = marked(recording, classes) if classes else recording
            with explained_by(recording.warnings):
                if classes and all(class_of(each.label, classes) is None for each in recording.markers):
                    find_classes([recording], classes, {})  # raises, with the labels that there are
                choose_channels([recording], recordings, None, None, keeps_noisy=True)
                check_not_repeated([*recordings, recording], shared_channels([*recordings, recording]))
        except BbciError as error:
            errors.append(error)
            problems.append(f"{path.name} is left out. {error}")
        else:
            usable[path] = recording
            problems += recording.warnings
    if not usable:
        raise errors[0]
    return usable, problems
