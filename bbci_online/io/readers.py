"""Telling a file's format, and calling its reader."""

from pathlib import Path

from bbci_online.errors import BbciError
from bbci_online.file_sets import files_of, header_of
from bbci_online.io.file_data import FileData
from bbci_online.io.formats.bci2000 import open_bci2000
from bbci_online.io.formats.edf import BDF_MAGIC, EDF_MAGIC
from bbci_online.io.text.reader import open_table
from bbci_online.io.xdf.chunks import MAGIC as XDF_MAGIC
from bbci_online.io.xdf.compressed import open_compressed
from bbci_online.io.xdf.reader import open_xdf

__all__ = ["FORMATS", "files_of", "read_file"]

FORMATS = "XDF, EDF, BDF, GDF, BrainVision, FIF, EEGLAB, BCI2000, or CSV"
_GZIP_MAGIC = b"\x1f\x8b"
_BCI2000_MAGIC = (b"BCI2000V=", b"HeaderLen=")
_BY_MAGIC = {
    XDF_MAGIC: "XDF",
    EDF_MAGIC: "EDF",
    BDF_MAGIC: "BDF",
    b"GDF ": "GDF",
    **dict.fromkeys(_BCI2000_MAGIC, "BCI2000"),
    b"\0\0\0\x64\0\0\0\x1f": "FIF",
}
_BY_SUFFIX = {".vhdr": "BrainVision", ".set": "EEGLAB", ".mat": "MATLAB"}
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


def read_file(path: Path, stream: str | None, may_guess: bool) -> FileData:
    """All that a file holds. `stream` and `may_guess` choose among the amplifiers of an XDF file."""
    path = _main_file(path)
    format = _format(path)
    if format == "XDF":
        return open_xdf(path, str(path), stream, may_guess=may_guess)
    if format == "XDFZ":
        return open_compressed(path, stream, may_guess)
    if format == "text":
        return open_table(path)
    if format == "BCI2000":
        return open_bci2000(path)
    if format == "MATLAB":
        from bbci_online.io.formats.berlin import open_berlin

        return open_berlin(path)
    from bbci_online.io.formats.mne_formats import open_with_mne  # MNE takes a second to import

    return open_with_mne(path, format)


def _main_file(path: Path) -> Path:
    """Any file of a set stands for the set."""
    if path.is_dir():
        raise BbciError(f"{path} is a folder. Name a recording in it.")
    if not path.is_file():
        raise BbciError(f"There is no file {path}. Check the path.")
    header = header_of(path)
    # BCI2000's converter leaves a BrainVision header beside the original .dat file.
    return path if header == path or _head(path).startswith(_BCI2000_MAGIC) else header


def _head(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(64)
    except OSError as error:
        raise BbciError(f"Cannot read {path}: {error.strerror}. Check its permissions.") from error


def _format(path: Path) -> str:
    """By content where a format has a signature, since files get renamed."""
    head, name, suffix = _head(path), path.name.lower(), path.suffix.lower()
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
    if head.startswith(b"MATLAB "):
        return "MATLAB"
    if suffix in _TEXT_SUFFIXES:
        return "text"
    if suffix[1:].upper() in _BY_MAGIC.values():
        raise BbciError(f"{path} does not start as {suffix[1:].upper()} files do. Copy or download it again.")
    advice = _ADVICE.get(suffix, f"is in no format that can be read. Convert it to {FORMATS}.")
    raise BbciError(f"{path} {advice}")
