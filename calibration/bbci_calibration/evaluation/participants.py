"""Whose recordings are whose, and reading them past those that are bad."""

import re
from collections.abc import Iterable, Sequence
from os.path import normpath
from pathlib import Path

import numpy as np

from bbci_calibration.training.classes import Classes, class_of, find_classes
from bbci_calibration.training.quality import bad_channels
from bbci_calibration.training.trials import shared_channels
from bbci_online.eeg.recording import Recording
from bbci_online.errors import BbciError
from bbci_online.files.reading import read_recording

_USUAL = re.compile(r"sub-[A-Za-z0-9]+|^S\d+(?=R\d)")  # BIDS, and PhysioNet


def group_files(files: Iterable[str | Path], group: str = "auto") -> dict[str, list[Path]]:
    """Each participant's files, in the order given.

    `group` is `file`, `folder`, a regular expression whose match in the path is the participant, or
    `auto`: by BIDS or PhysioNet name, else by folder.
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
        return named[0] if named else normpath(path.parent if path.parent.name else path.resolve().parent)
    try:
        named = re.search(group, path.as_posix())
    except re.error as error:
        raise BbciError(
            f"--group {group!r} is no regular expression ({error}). Try auto, file or folder."
        ) from error
    if not named:
        raise BbciError(f"--group {group!r} does not match {path}. Give a pattern that every path holds.")
    return named[0]


def read_usable(
    files: Sequence[Path],
    classes: Classes | None,
    stream: str | None,
    channels: Sequence[str] | dict[str, str] | None,
) -> tuple[list[Recording], list[str]]:
    """The recordings that can be used together, and what was wrong with the others."""
    recordings: list[Recording] = []
    problems, errors = [], []
    for path in files:
        try:
            recording = read_recording(path, stream=stream, channels=channels)
            if classes and all(class_of(each.label, classes) is None for each in recording.markers):
                find_classes([recording], classes, {})  # raises, with the labels that there are
            if any(np.array_equal(each.signal, recording.signal, equal_nan=True) for each in recordings):
                raise BbciError("It repeats another recording, and would be tested on what was learned.")
            bad_channels([recording], shared_channels([*recordings, recording]))
        except BbciError as error:
            errors.append(error)
            problems.append(f"{path.name} is left out. {error}")
        else:
            recordings.append(recording)
            problems += recording.warnings
    if not recordings:
        raise errors[0]
    return recordings, problems
