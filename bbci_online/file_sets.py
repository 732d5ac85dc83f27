"""Which files make up one recording: its header, samples and markers, and its BIDS tables."""

import re
from collections.abc import Iterator
from pathlib import Path, PureWindowsPath

BRAINVISION_DATA = (".eeg", ".dat", ".seg")
_HEADER_OF = {**dict.fromkeys((*BRAINVISION_DATA, ".vmrk"), ".vhdr"), ".fdt": ".set"}
_MEMBERS_OF = {".vhdr": (*BRAINVISION_DATA, ".vmrk"), ".set": (".fdt", ".dat")}
_NAMED_MEMBER = re.compile(r"(?im)^(?:Data|Marker)File[ \t]*=(.*)")
_HEADER_BYTES = 1 << 16  # a BrainVision header names its files first
_BIDS_RECORDING = re.compile(r"(.+)_(eeg|ieeg|meg)(\.\w+)+")
_BIDS_FOLDER = re.compile(r"eeg|ieeg|meg|(ses|sub)-\w+")
_FIF = re.compile(r"(?i)(.+?)([-_]raw)?\.fif(\.gz)?")
_FIF_PART = re.compile(r"-\d+(?=\.fif)|_split-\d+")


def files_of(path: Path) -> list[Path]:
    """Every file that reading `path` may read: itself, its header, samples, markers and BIDS tables."""
    if not path.is_file():
        return [path]
    header = header_of(path)
    tables = (*(bids_table(header, kind) for kind in ("events", "channels")), mne_events_file(header))
    return list(dict.fromkeys([path, header, *_members(header), *filter(None, tables)]))


def header_of(path: Path) -> Path:
    """The file that stands for the set to which `path` belongs; `path` itself if there is no other."""
    suffix = _HEADER_OF.get(path.suffix.lower())
    return (suffix and beside(path, path.stem + suffix)) or path


def has_header(path: Path) -> bool:
    """Whether a header in the folder of `path` counts it among its files."""
    headers = (each for each in _files_in(path.parent) if each.suffix.lower() in _MEMBERS_OF)
    return any(path.name.casefold() == name.casefold() for each in headers for name in _member_names(each))


def _members(header: Path) -> Iterator[Path]:
    yield from filter(None, (beside(header, name) for name in _member_names(header)))
    if header.suffix.lower() == ".fif":  # a long one is split into parts
        whole = {header.name, _FIF_PART.sub("", header.name)}
        yield from (each for each in _files_in(header.parent) if _FIF_PART.sub("", each.name) in whole)


def _member_names(header: Path) -> list[str]:
    """Of the files that have the header's own name, and of those that it names."""
    suffix = header.suffix.lower()
    named = sorted(_named_members(header)) if suffix == ".vhdr" else []
    own = [header.stem + each for each in _MEMBERS_OF.get(suffix, ())]
    return own + [member_name(header, each) for each in named]


def member_name(header: Path, named: str) -> str:
    """The name of the file that an entry of a BrainVision header means, without its old folder."""
    return PureWindowsPath(named.strip().replace("$b", header.stem)).name


def mne_events_file(recording: Path) -> Path | None:
    """The `NAME-eve.fif` in which MNE keeps the events of `NAME_raw.fif`, if there is one."""
    if not (named := _FIF.fullmatch(recording.name)):
        return None
    stems = named[1] + (named[2] or ""), named[1]
    found = (beside(recording, f"{stem}{joint}eve.fif") for stem in stems for joint in "-_")
    return next(filter(None, found), None)


def bids_table(recording: Path, kind: str) -> Path | None:
    """The table of `events` or `channels` that applies to a recording: the nearest, as BIDS inherits them."""
    named = _BIDS_RECORDING.fullmatch(recording.name)
    if not named:
        return None
    if own := beside(recording, f"{named[1]}_{kind}.tsv"):
        return own
    if not named[1].startswith("sub-"):
        return None
    entities, ending = set(named[1].split("_")), f"{kind}.tsv"
    for folder in (recording.parent.resolve(), *recording.parent.resolve().parents):
        tables = {each: each.name.split("_") for each in _files_in(folder)}
        fitting = [each for each, (*own, last) in tables.items() if last == ending and entities >= set(own)]
        if fitting or not _BIDS_FOLDER.fullmatch(folder.name):
            return max(fitting, key=lambda each: len(tables[each]), default=None)
    return None


def beside(path: Path, name: str) -> Path | None:
    """The file `name` in the folder of `path`, in any letter case, as on Windows."""
    matches = (each for each in _files_in(path.parent) if each.name.casefold() == name.casefold())
    return min(filter(Path.is_file, matches), key=lambda each: each.name != name, default=None)


def _files_in(folder: Path) -> list[Path]:
    """What a folder holds, by name; nothing if it cannot be listed."""
    try:
        return sorted(folder.iterdir())
    except OSError:
        return []


def _named_members(header: Path) -> set[str]:
    """In each encoding that a text editor may have saved the header in."""
    try:
        with header.open("rb") as file:
            head = file.read(_HEADER_BYTES)
    except OSError:
        return set()
    texts = (head.decode(encoding, "replace") for encoding in ("utf-8", "cp1252", "utf-16-le", "utf-16-be"))
    return {name for text in texts for name in _NAMED_MEMBER.findall(text)}
