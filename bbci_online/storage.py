"""Putting files on disk without losing what is there."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from secrets import token_hex

from bbci_online.errors import BbciError

_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
_RECORDING_MAGIC = re.compile(rb"XDF:|0 {7}|\xffBIOSEMI|GDF |Brain ?Vision|%OpenBCI")
_MODEL_MAGIC = b"PK\3\4"
_SMALLEST_TABLE = 2048  # bytes; no recording is smaller
_HEAD_BYTES = 32
RECORDING_SUFFIXES = (
    *(".xdf", ".xdfz", ".xdf.gz", ".edf", ".bdf", ".gdf", ".fif", ".fif.gz"),
    *(".vhdr", ".vmrk", ".eeg", ".set", ".fdt", ".mat"),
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
        _check_same_kind(path, scratch)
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
    if _RECORDING_MAGIC.match(_head(path)) or path.name.lower().endswith(RECORDING_SUFFIXES):
        raise BbciError(f"{path} is a recording, and recordings are never overwritten. Choose another name.")
    if any(source.exists() and path.samefile(source) for source in inputs):
        raise BbciError(f"{path} is also an input of this command. Choose another name.")


def _check_same_kind(path: Path, new: Path) -> None:
    """A table may be a recording, so only one that begins alike replaces it; only a model a model."""
    if not path.is_file():
        return
    old_head, new_head = _head(path), _head(new)
    if old_head.startswith(_MODEL_MAGIC) and not new_head.startswith(_MODEL_MAGIC):
        raise BbciError(f"{path} is a model or an archive, and would be lost. Choose another name.")
    is_table = path.suffix.lower() in (".csv", ".tsv", ".txt")
    is_other = old_head.split(b",")[:2] != new_head.split(b",")[:2]
    if is_table and is_other and path.stat().st_size >= _SMALLEST_TABLE:
        raise BbciError(
            f"{path} may be a recording, and recordings are never overwritten. Choose another name."
        )


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_HEAD_BYTES)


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
