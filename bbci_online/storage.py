"""Putting files on disk without losing what is there."""

import os
import re
import shutil
import time
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from secrets import token_hex

from bbci_online.errors import BbciError
from bbci_online.file_sets import files_of, has_header

_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
_RECORDING_MAGIC = re.compile(
    rb"XDF:|0 {7}|\xffBIOSEMI|GDF |(\xef\xbb\xbf)?(Brain ?Vision|%OpenBCI)|BCI2000V=|HeaderLen=|MATLAB \d"
    rb"|version https://git-lfs"
)
_BIDS_FILE = re.compile(
    r"(.+_)?(events|channels|electrodes|scans|sessions|participants)\.tsv|dataset_description\.json"
    r"|.+_(eeg|ieeg|meg|events|channels|coordsystem)\.json"
)
_ARCHIVE_MAGIC = b"PK\3\4"
_PICTURE_MAGIC = re.compile(rb"\x89PNG|%PDF|%!PS|\xff\xd8\xff")
_DOCUMENT = re.compile(rb'\s*(<|\{|\[\s*[{"\]])')  # HTML, SVG and JSON
_NOT_TEXT = re.compile(rb"[\0-\x08\x0e-\x19\x1c-\x1f]")
_OWN_TABLE = re.compile(rb"(time,raw,control|channel|component|method|participant),")
_CELL = re.compile(rb'[^\s,;|"]+')
_NUMBER = re.compile(rb"[+-]?\.?\d[\d.:eE+-]*")
_HEAD_BYTES = 1 << 17
_BUSY_WAITS_S = (0.01, 0.05, 0.2, 0.5)
_BUSY_ON_WINDOWS = (5, 32)  # its errors for a file that is open: access denied, and sharing violation
RECORDING_SUFFIXES = (
    *(".xdf", ".xdfz", ".xdf.gz", ".edf", ".bdf", ".gdf", ".fif", ".fif.gz"),
    *(".vhdr", ".vmrk", ".eeg", ".set", ".fdt", ".mat"),
)


@contextmanager
def replacing(path: Path, *, inputs: tuple[Path, ...] = ()) -> Iterator[Path]:
    """Yield a scratch path that becomes `path` in one move once it is whole.

    No recording is ever replaced, nor one of the command's own `inputs`, nor a file that belongs to either.
    """
    check_replaceable(path, inputs=inputs)
    scratch = path.with_name(f".{token_hex(4)}-{path.name}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with scratch.open("r+b") as file:
            os.fsync(file.fileno())
        _check_same_kind(path, scratch)
        _move(scratch, path)
    except OSError as error:
        raise BbciError(f"Cannot write {path}: {error.strerror or error}. Choose another place.") from error
    finally:
        if scratch.exists():
            scratch.unlink()


@contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """Yield a new hidden folder in `parent`, and remove it afterwards. Raises `OSError` if none can be made.

    On Windows `tempfile` tries without end where it may not write, and files that are moved out of its
    folders stay closed to every other user.
    """
    folder = parent / f".bbci-{token_hex(4)}"
    folder.mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def check_replaceable(path: Path, *, inputs: tuple[Path, ...] = ()) -> None:
    """Refuse a result's path that holds a recording, a part of one, or an input. Call it before long work."""
    if path.is_dir():
        raise BbciError(f"{path} is a folder. Name a file.")
    if not path.is_file():
        return
    head = _head(path)
    for place in dict.fromkeys((path, path.resolve())):  # a link stands for what it points to
        if _RECORDING_MAGIC.match(head) or place.name.lower().endswith(RECORDING_SUFFIXES):
            raise _never_overwritten(path, "is a recording")
        if has_header(place) or _BIDS_FILE.fullmatch(place.name.lower()):
            raise _never_overwritten(path, "belongs to a recording")
    if any(each.exists() and path.samefile(each) for source in inputs for each in files_of(source)):
        raise BbciError(f"{path} is also an input of this command. Choose another name.")
    # Whether a CSV file is an earlier result shows only beside the new one.
    if path.suffix.lower() != ".csv" and _may_be_recording(path, head):
        raise _never_overwritten(path, "may be a recording")


def keep_backup(path: Path) -> Path | None:
    """Copy a file that is about to be replaced, as `model.bbci` to `model-backup.bbci`.

    Returns
    -------
    The copy, under a name that was unused; None if there is no file at `path`.
    """
    check_replaceable(path)
    if not path.is_file():
        return None
    if _may_be_recording(path, _head(path)):
        raise _never_overwritten(path, "may be a recording")
    backup = unused(path.with_stem(f"{path.stem}-backup"))
    with replacing(backup) as scratch:
        shutil.copyfile(path, scratch)
    return backup


def _move(new: Path, path: Path) -> None:
    """Windows moves no file that is open, and a virus scanner opens each new one for a moment."""
    for wait_s in _BUSY_WAITS_S:
        try:
            new.replace(path)
            return
        except PermissionError as error:
            if getattr(error, "winerror", None) not in _BUSY_ON_WINDOWS:
                raise
            time.sleep(wait_s)
    raise BbciError(
        f"Cannot replace {path}: another program has it open, or it is read-only. "
        "Close it there, or choose another name."
    )


def _check_same_kind(path: Path, new: Path) -> None:
    """Only a model replaces a model, and only a table with the same first columns a table."""
    if not path.is_file():
        return
    old_head, new_head = _head(path), _head(new)
    if old_head.startswith(_ARCHIVE_MAGIC) and not new_head.startswith(_ARCHIVE_MAGIC):
        raise BbciError(f"{path} is a model or an archive, and would be lost. Choose another name.")
    old_titles, new_titles = (head.partition(b"\n")[0].split(b",")[:3] for head in (old_head, new_head))
    if old_titles != new_titles and _may_be_recording(path, old_head):
        raise _never_overwritten(path, "may be a recording")


def _may_be_recording(path: Path, head: bytes) -> bool:
    """Samples have no signature, so any unknown binary file may hold them, and so may any rows of numbers."""
    if head.startswith(_ARCHIVE_MAGIC):
        return _is_other_archive(path)
    if _PICTURE_MAGIC.match(head) or _OWN_TABLE.match(head):
        return False
    if _NOT_TEXT.search(head):
        return True
    rows = [] if _DOCUMENT.match(head) else list(filter(None, map(_CELL.findall, head.splitlines())))
    numeric = sum(sum(bool(_NUMBER.fullmatch(each)) for each in row) >= min(2, len(row)) for row in rows)
    return numeric >= max(2, len(rows) / 4)


def _is_other_archive(path: Path) -> bool:
    """Than a model; a workbook, say, or NumPy's arrays."""
    try:
        with zipfile.ZipFile(path) as archive:
            return "model.json" not in archive.namelist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return False


def _never_overwritten(path: Path, why: str) -> BbciError:
    return BbciError(f"{path} {why}, and recordings are never overwritten. Choose another name.")


def _head(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(_HEAD_BYTES)
    except OSError as error:
        raise BbciError(
            f"{path} exists and cannot be read: {error.strerror}. Choose another name."
        ) from error


def unused(path: Path) -> Path:
    """`path`, or the first of `name-2`, `name-3`, ... that does not exist."""
    candidate, number = path, 1
    while os.path.lexists(candidate):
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
