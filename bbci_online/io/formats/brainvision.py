"""BrainVision sets as people keep them: renamed, moved, or edited in Notepad."""

import re
from pathlib import Path, PureWindowsPath

from bbci_online.errors import BbciError
from bbci_online.file_sets import BRAINVISION_DATA, beside, member_name
from bbci_online.io.file_data import check_limits
from bbci_online.io.text.encoding import read_text

MAX_HEADER_BYTES = 10_000_000
MAX_MARKER_BYTES = 200_000_000
# Filter notes, impedances and positions are not needed, and are where edited headers go wrong.
_NEEDED_SECTIONS = ("common infos", "binary infos", "ascii infos", "channel infos")


def mended_header(header: Path, scratch: Path, warnings: list[str]) -> Path:
    """A tidy copy of `header` and its marker file in `scratch`, pointing to the samples where they are."""
    text = read_text(header, max_bytes=MAX_HEADER_BYTES)
    first_line, *sections = re.split(r"^(?=\[.+\]\s*$)", text, flags=re.MULTILINE)
    text = first_line + "".join(each for each in sections if each[1:].lower().startswith(_NEEDED_SECTIONS))
    _check_layout(text, header)

    data = _member(header, _entry(text, "DataFile"), BRAINVISION_DATA, warnings)
    if data is None:
        raise BbciError(
            f"{header} comes without its samples, {_entry(text, 'DataFile') or header.stem + '.eeg'}. "
            "Put the .vhdr, .vmrk and .eeg files in one folder, under one name."
        )
    _check_length(text, data, warnings)
    named = _entry(text, "MarkerFile")
    markers = _member(header, named, (".vmrk",), warnings)
    if markers:
        _write_markers(markers, scratch / "set.vmrk", warnings)
    elif named:
        warnings.append(f"{header} comes without its marker file, {named}, and so has no markers.")

    entries = f"Codepage=UTF-8\nDataFile={data.resolve()}\n" + ("MarkerFile=set.vmrk\n" if markers else "")
    text = re.sub(r"(?im)^(Codepage|DataFile|MarkerFile)\s*=.*\n?", "", text)
    text = re.sub(r"(?im)^\[Common Infos\].*\n", lambda _: f"[Common Infos]\n{entries}", text)
    (scratch / "set.vhdr").write_text(text.replace("μV", "µV"), encoding="utf-8")  # Greek mu to micro sign
    return scratch / "set.vhdr"


def _entry(text: str, key: str) -> str:
    found = re.search(rf"(?im)^{key}[ \t]*=(.*)", text)
    return found[1].strip() if found else ""


def _check_layout(text: str, header: Path) -> None:
    try:
        channels, interval_us = int(_entry(text, "NumberOfChannels")), float(_entry(text, "SamplingInterval"))
        check_limits(str(header), channels, 1e6 / interval_us)
    except (ValueError, ZeroDivisionError) as error:
        raise BbciError(
            f"{header} lacks a valid NumberOfChannels or SamplingInterval. Restore the original header."
        ) from error
    if _entry(text, "DataType").upper().startswith("FREQUENCY"):
        raise BbciError(f"{header} holds spectra, not EEG. Export the data in the time domain.")


def _check_length(text: str, data: Path, warnings: list[str]) -> None:
    points, bits = _entry(text, "DataPoints"), _entry(text, "BinaryFormat")[-2:]
    if not (points.isdecimal() and bits in ("16", "32") and _entry(text, "DataFormat") == "BINARY"):
        return
    share = (
        8 * data.stat().st_size / max(1, int(points[:18]) * int(_entry(text, "NumberOfChannels")) * int(bits))
    )
    if share < 1:
        problem = f"{data} is cut: it has {share:.0%} of the samples that its header declares."
        if _entry(text, "DataOrientation") == "VECTORIZED":  # one channel after another
            raise BbciError(f"{problem} Whole channels are missing; copy it again.")
        warnings.append(problem)


def _member(header: Path, named: str, suffixes: tuple[str, ...], warnings: list[str]) -> Path | None:
    """The file of the header's own name, or else the one that it names.

    Renaming a set leaves the old names in its header, and by now they may belong to another set.
    """
    name = PureWindowsPath(member_name(header, named))
    listed = beside(header, name.name)
    own = (beside(header, header.stem + suffix) for suffix in ([name.suffix] if listed else suffixes))
    member = next(filter(None, own), listed)
    if listed and member and member != listed:
        warnings.append(f"{header} names {listed.name}, but was renamed: {member.name} was read instead.")
    return member


def _write_markers(source: Path, copy: Path, warnings: list[str]) -> None:
    notes: list[str] = []
    text = read_text(source, max_bytes=MAX_MARKER_BYTES, warnings=notes)
    if _entry(text, "Codepage").upper() == "UTF-8":  # without that entry, the format prescribes Windows-1252
        warnings += notes
    lines = re.findall(r"(?m)^Mk\d+=.*", text)
    whole = [line for line in lines if re.match(r"[^,]*,[^,]*, *\d+ *,", line)]
    if len(whole) < len(lines):
        warnings.append(f"{source} is damaged: {len(lines) - len(whole)} of its markers have no position.")
    start = (
        "Brain Vision Data Exchange Marker File, Version 1.0\n[Common Infos]\nCodepage=UTF-8\n[Marker Infos]"
    )
    copy.write_text("\n".join([start, *whole, ""]), encoding="utf-8")
