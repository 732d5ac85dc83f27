"""A recording from any file that people have."""

import gzip
import os
import weakref
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from shutil import rmtree
from tempfile import mkdtemp

import numpy as np

from bbci_online.eeg.recording import Recording
from bbci_online.errors import BbciError
from bbci_online.files.brainvision import beside
from bbci_online.files.contents import Contents
from bbci_online.files.edf import BDF_MAGIC, EDF_MAGIC
from bbci_online.files.headsets import open_table
from bbci_online.files.xdf import open_xdf
from bbci_online.files.xdf_chunks import MAGIC as XDF_MAGIC

FORMATS = "XDF, EDF, BDF, GDF, BrainVision, FIF, EEGLAB, or Muse or OpenBCI text"
MAX_COMPRESSION = 100  # EEG shrinks to a tenth at the very best
_GZIP_MAGIC = b"\x1f\x8b"
_BY_MAGIC = {
    XDF_MAGIC: "XDF",
    EDF_MAGIC: "EDF",
    BDF_MAGIC: "BDF",
    b"GDF ": "GDF",
    b"\0\0\0\x64\0\0\0\x1f": "FIF",
}
_BY_SUFFIX = {".vhdr": "BrainVision", ".set": "EEGLAB"}
_HEADER_OF = {".eeg": ".vhdr", ".vmrk": ".vhdr", ".dat": ".vhdr", ".seg": ".vhdr", ".fdt": ".set"}
_TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".asc", ".dat", "")
_ADVICE = {
    ".bbci": "is a model, not a recording. Give the file of a run or a calibration.",
    **dict.fromkeys((".xlsx", ".xls", ".ods"), "is a spreadsheet. Save it as CSV."),
    **dict.fromkeys((".zip", ".7z", ".tar"), "is an archive. Unpack it first."),
    **dict.fromkeys(
        (".eeg", ".vmrk"), "comes without its header. Put the .vhdr file of the same name beside it."
    ),
    ".fdt": "comes without its header. Put the .set file of the same name beside it.",
}
_PLAUSIBLE_MICROVOLTS = (0.01, 3000.0)  # the typical change from one sample to the next


def read_recording(
    path: str | os.PathLike[str],
    *,
    stream: str | None = None,
    channels: Sequence[str] | Mapping[str, str] | None = None,
) -> Recording:
    """The EEG and the markers of a file, with what was wrong with it in `warnings`.

    `stream` is the name or number of one in an XDF file. `channels` gives all channels new names in
    order, or maps some from old to new.
    """
    return open_recording(path, stream=stream, channels=channels).load()


def open_recording(
    path: str | os.PathLike[str],
    *,
    stream: str | None = None,
    channels: Sequence[str] | Mapping[str, str] | None = None,
    may_guess: bool = False,
) -> Contents:
    """As `read_recording`, but the samples stay on disk. `may_guess` picks among several amplifiers."""
    path = _main_file(Path(path))
    format = _format(path)
    if format == "XDF":
        contents = open_xdf(path, str(path), stream, may_guess=may_guess)
    elif format == "XDFZ":
        contents = _open_compressed(path, stream, may_guess)
    elif format == "text":
        contents = open_table(path)
    else:
        from bbci_online.files.mne_formats import open_with_mne  # MNE takes a second to import

        contents = open_with_mne(path, format)
    contents = contents.rename(channels) if channels else contents
    return replace(contents, warnings=contents.warnings + _amplitude_warning(contents))


def _main_file(path: Path) -> Path:
    """Any file of a set stands for the set."""
    if path.is_dir():
        raise BbciError(f"{path} is a folder. Name a recording in it.")
    if not path.is_file():
        raise BbciError(f"There is no file {path}. Check the path.")
    suffix = _HEADER_OF.get(path.suffix.lower())
    return (suffix and beside(path, path.stem + suffix)) or path


def _format(path: Path) -> str:
    """By content where a format has a signature, since files get renamed."""
    try:
        with path.open("rb") as file:
            head = file.read(64)
    except OSError as error:
        raise BbciError(f"Cannot read {path}: {error.strerror}. Check its permissions.") from error
    name, suffix = path.name.lower(), path.suffix.lower()
    if not head:
        raise BbciError(f"{path} is empty. Copy it again, or record anew.")
    if head.startswith((b"version https://git-lfs", b"/annex/objects", b"../../.git/annex")):
        raise BbciError(f"{path} is only a placeholder. Fetch the real file with git lfs or git annex.")
    if head.startswith(_GZIP_MAGIC) and name.endswith((".xdfz", ".xdf.gz", ".xdf", ".fif.gz")):
        return "FIF" if name.endswith(".fif.gz") else "XDFZ"
    for magic, format in _BY_MAGIC.items():
        if head.startswith(magic) and not (format == "EDF" and suffix in (".csv", ".tsv", ".txt")):
            return format
    if suffix in _BY_SUFFIX:
        return _BY_SUFFIX[suffix]
    if suffix in _TEXT_SUFFIXES:
        return "text"
    if suffix[1:].upper() in _BY_MAGIC.values():
        raise BbciError(f"{path} does not start as {suffix[1:].upper()} files do. Copy or download it again.")
    advice = _ADVICE.get(suffix, f"is in no format that can be read. Convert it to {FORMATS}.")
    raise BbciError(f"{path} {advice}")


def _open_compressed(path: Path, stream: str | None, may_guess: bool) -> Contents:
    """Unpacked into a scratch folder, which lasts as long as the samples can be asked for."""
    folder = Path(mkdtemp(prefix="bbci-"))
    try:
        _unpack(path, folder / "unpacked.xdf")
        contents = open_xdf(folder / "unpacked.xdf", str(path), stream, may_guess=may_guess)
    except BaseException:
        rmtree(folder)
        raise
    weakref.finalize(contents.blocks, rmtree, folder, ignore_errors=True)
    return contents


def _unpack(path: Path, copy: Path) -> None:
    limit = MAX_COMPRESSION * path.stat().st_size + 10_000_000
    with gzip.open(path) as packed, copy.open("wb") as file:
        try:
            while data := packed.read1(1 << 20):
                if file.tell() + file.write(data) > limit:
                    raise BbciError(
                        f"{path} unpacks to over {MAX_COMPRESSION} times its size. Unpack it first."
                    )
        except (EOFError, gzip.BadGzipFile, zlib.error):
            pass  # what came before the damage is an XDF file that is cut, and is reported as one
    with copy.open("rb") as file:
        if file.read(len(XDF_MAGIC)) != XDF_MAGIC:
            raise BbciError(f"{path} does not unpack to an XDF file. Copy or download it again.")


def _amplitude_warning(contents: Contents) -> tuple[str, ...]:
    """A wrong unit shows in the first samples. They are never rescaled on a guess."""
    columns = [i for i, kind in enumerate(contents.kinds) if kind == "eeg"]
    with np.errstate(all="ignore"):
        changes = np.abs(np.diff(contents.head(1000)[:, columns], axis=0))
    changes = changes[np.isfinite(changes) & (changes > 0)]
    typical = float(np.median(changes)) if len(changes) > 100 else 1.0
    if _PLAUSIBLE_MICROVOLTS[0] <= typical <= _PLAUSIBLE_MICROVOLTS[1]:
        return ()
    return (
        f"{contents.name} varies by about {typical:.2g} µV, which is an implausible amplitude for EEG. "
        "It is not rescaled: check the unit that the file declares.",
    )
