"""Putting files on disk without losing what is there."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from secrets import token_hex

from bbci_online.errors import BbciError

_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
_RECORDING_MAGIC = (
    b"XDF:",
    b"0       ",
    b"\xffBIOSEMI",
    b"GDF ",
    b"Brain Vision",
    b"BrainVision",
    b"%OpenBCI",
)
_RECORDING_SUFFIXES = (
    ".xdf",
    ".xdfz",
    ".edf",
    ".bdf",
    ".gdf",
    ".fif",
    ".vhdr",
    ".vmrk",
    ".eeg",
    ".set",
    ".fdt",
)


@contextmanager
def replacing(path: Path, *, inputs: tuple[Path, ...] = ()) -> Iterator[Path]:
    """Yield a scratch path that becomes `path` in one move once it is whole.

    Neither a recording nor one of the command's own `inputs` is ever replaced.
    """
    check_replaceable(path, inputs=inputs)
    scratch = path.with_name(f".{token_hex(4)}-{path.name}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with scratch.open("r+b") as file:
            os.fsync(file.fileno())
        scratch.replace(path)
    except OSError as error:
        raise BbciError(f"Cannot write {path}: {error.strerror or error}. Choose another place.") from error
    finally:
        if scratch.exists():
            scratch.unlink()


def check_replaceable(path: Path, *, inputs: tuple[Path, ...] = ()) -> None:
    """Refuse a result's path that holds a recording or an input. Call it before long work."""
    if path.is_dir():
        raise BbciError(f"{path} is a folder. Name a file.")
    if not path.is_file():
        return
    with path.open("rb") as file:
        is_recording = file.read(16).startswith(_RECORDING_MAGIC)
    if is_recording or path.suffix.lower() in _RECORDING_SUFFIXES:
        raise BbciError(f"{path} is a recording, and recordings are never overwritten. Choose another name.")
    if any(source.exists() and path.samefile(source) for source in inputs):
        raise BbciError(f"{path} is also an input of this command. Choose another name.")


def unused(path: Path) -> Path:
    """`path`, or the first of `name-2`, `name-3`, ... that does not exist."""
    candidate, number = path, 1
    while candidate.exists():
        number += 1
        candidate = path.with_name(f"{path.stem}-{number}{path.suffix}")
    return candidate


def file_name(text: str) -> str:
    """A user's text as one harmless file or folder name, on any platform."""
    name = re.sub(r"[^\w.-]+", "_", text)[:60].strip("._-") or "unnamed"
    return f"_{name}" if _RESERVED_ON_WINDOWS.match(name) else name


def cell(text: str) -> str:
    """A user's text as a CSV cell that no spreadsheet takes for a formula."""
    is_formula = text.lstrip().startswith(("=", "+", "-", "@")) and not re.fullmatch(r"[+-][\d.]+", text)
    return f"'{text}" if is_formula else text
