"""Wildcards in the files of a command line, which the shells of Windows leave to the program."""

import glob
import os
from inspect import BoundArguments
from pathlib import Path

from bbci_online.errors import BbciError


def expand_paths(arguments: BoundArguments) -> None:
    """Expand a command's lists of files, and its first argument if that is one file.

    No other argument is touched, since a `*` or `?` may belong to a label, an address or a name to write.
    """
    first = next(iter(arguments.signature.parameters), None)
    for name, value in arguments.arguments.items():
        if isinstance(value, list | tuple) and all(isinstance(item, Path) for item in value):
            arguments.arguments[name] = type(value)(path for pattern in value for path in _matches(pattern))
        elif name == first and isinstance(value, Path):
            arguments.arguments[name] = _only_match(value)


def _only_match(pattern: Path) -> Path:
    found = _matches(pattern)
    if len(found) > 1:
        raise BbciError(f"{pattern} matches {len(found)} files, and this command takes one. Name that one.")
    return found[0]


def _matches(pattern: Path) -> list[Path]:
    """In the order of their names, as a POSIX shell gives them."""
    text = str(pattern)
    if os.path.lexists(text):
        return [pattern]
    # Brackets are more often part of a folder's name than a range of characters.
    for reading in (text.replace("[", "[[]"), text):
        if found := glob.glob(reading):  # noqa: PTH207
            return [Path(name) for name in sorted(found)]
    if {"*", "?"} & set(text.removeprefix(pattern.drive)):
        raise BbciError(f"No file matches {pattern}. Check the folder and the pattern.")
    return [pattern]
