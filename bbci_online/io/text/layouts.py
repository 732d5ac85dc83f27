"""The tables of particular programs, translated into the usual column names."""

import re
from dataclasses import dataclass
from itertools import pairwise

from bbci_online.errors import BbciError
from bbci_online.io.text import numerals
from bbci_online.io.text.table import Table

_UNICORN_HZ = 250.0
_UNICORN_PLACES = ("Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8")
_UNICORN_FLAG = re.compile(r"valid(ation ?indicator)?", re.IGNORECASE)
_UNICORN_COUNTER = re.compile(r"counter|cnt", re.IGNORECASE)
_UNICORN_SENSOR = re.compile(r"(acc|gyr|bat).*|dt|delta ?time.*", re.IGNORECASE)
_EMOTIV_PREFIX = re.compile(r"^EEG\.(?=[a-z])", re.IGNORECASE)
_EMOTIV_STATUS = re.compile(
    r"(CQ|EQ|MOT|PM|POW|FE|MC)[._].*|(EEG\.)?(Raw.?Cq|Cq|Battery|Flex).*|Marker.?Type|GYRO.|SYNC|TIME_STAMP_m?s",
    re.IGNORECASE,
)
_BRAINFLOW_UNICORN = 19  # columns
_BRAINFLOW_CHANNELS = {  # of EEG, by the number of columns; where boards differ, the commonest comes first
    4: (1,),
    6: (2,),
    **dict.fromkeys((7, 8, 15), (4,)),  # Muse, Ganglion
    **dict.fromkeys((11, 12), (8, 4)),  # PiEEG, Crown, Explore; Muse Athena, BrainBit
    **dict.fromkeys((13, 14, 24), (8,)),  # Knight, eego, Cyton
    22: (16, 8),
    25: (4, 8),
    32: (16,),  # Cyton with Daisy
    34: (24,),
    **dict.fromkeys((35, 36, 38, 62), (32,)),
    **dict.fromkeys((70, 94), (64,)),
    131: (128,),
}


@dataclass(frozen=True, slots=True)
class Layout:
    """What a table's columns are called. One without a name is left out."""

    format: str
    names: list[str]
    rate_hz: float | None = None  # where only the program tells it


def find_layout(table: Table, warnings: list[str]) -> Layout:
    """Of the program that wrote `table`, or else its header as it is."""
    format = "OpenBCI text" if "openbci" in table.notes.lower() else "CSV"
    if known := _emotiv(table) or _openvibe(table) or _unicorn(table):
        return known
    if table.names:
        return Layout(format, table.names)
    if known := _openbci_gui_4(table, format) or _brainflow(table, warnings):
        return known
    raise BbciError(
        f"{table.where} has no header row that fits its {table.width} columns. "
        "Name them in the first line, as in: time,C3,Cz,C4,marker."
    )


def _emotiv(table: Table) -> Layout | None:
    """EmotivPRO puts `EEG.` before its channels. Older programs list the columns in their first line."""
    listed = re.search(r"\blabels: ?(COUNTER [^,;\t\n\"]*)", table.notes)
    names = listed[1].split() if listed else table.names
    if not (listed or any(_EMOTIV_PREFIX.match(name) for name in names)):
        return None
    rate = re.search(r"\bsampling(?: rate)?: ?(?:eeg_)?(\d+(?:\.\d+)?)", table.notes)
    names = ["" if _EMOTIV_STATUS.fullmatch(name) else _EMOTIV_PREFIX.sub("", name) for name in names]
    return Layout("Emotiv CSV", _padded(names, table.width), float(rate[1]) if rate else None)


def _openvibe(table: Table) -> Layout | None:
    """Its event columns are known by their names. Before version 2, a last column had the rate."""
    names = table.names
    if names[1:2] == ["End Time"] and names[0].startswith("Time:"):
        raise BbciError(
            f"{table.where} holds OpenViBE's features or spectra, not EEG. Write a signal to the file."
        )
    if names and names[-1].lower() == "sampling rate" and (cells := table.sampled(len(names) - 1)):
        rate_hz = numerals.number(cells[0], table.mark) if cells[0].strip().isdecimal() else None
        return Layout("OpenViBE CSV", [*names[:-1], ""], rate_hz)
    return Layout("OpenViBE CSV", names) if "event date" in map(str.lower, names) else None


def _unicorn(table: Table) -> Layout | None:
    """8 of EEG, 6 of motion, battery, counter and a flag; then perhaps the interval and a trigger."""
    if table.names:
        sensors = [name for name in table.names if _UNICORN_SENSOR.fullmatch(name)]
        has_flag = any(map(_UNICORN_FLAG.fullmatch, table.names))
        is_named_so = {"accelerometer x", "battery level", "counter"} <= set(map(str.lower, table.names))
        if not ((has_flag and len(sensors) >= 7) or is_named_so):
            return None
        return Layout("Unicorn CSV", list(map(_unicorn_name, table.names)), _UNICORN_HZ)
    if not 16 <= table.width <= 19 or _is_unix(table.sampled(table.width - 2)):
        return None
    battery, counts, flags, last = (_first_numbers(table, column) for column in (14, 15, 16, table.width - 1))
    is_counting = sum(after == before + 1 for before, after in pairwise(counts)) > len(counts) / 2
    if not (is_counting and all(0 <= level <= 100 for level in battery) and set(flags) <= {0, 1}):
        return None
    names = [*(f"EEG {number}" for number in range(1, 9)), *[""] * 7, "Counter", "Validation Indicator"]
    names = _padded(names, table.width)
    if table.width == 19 or (table.width == 18 and last.count(0) > len(last) / 2):
        names[-1] = "Trigger"
    return Layout("Unicorn CSV", names, _UNICORN_HZ)


def _unicorn_name(name: str) -> str:
    if _UNICORN_FLAG.fullmatch(name):
        return "Validation Indicator"
    return "Counter" if _UNICORN_COUNTER.fullmatch(name) else "" if _UNICORN_SENSOR.fullmatch(name) else name


def _openbci_gui_4(table: Table, format: str) -> Layout | None:
    declared = re.search(r"number of channels\s*=\s*(\d{1,3})\b", table.notes, re.IGNORECASE)
    if not (declared and int(declared[1]) < table.width):
        return None
    last = table.sampled(table.width - 1)
    end = ["Timestamp"] * (_is_unix(last) or any(map(numerals.is_time, last[:1])))
    return Layout(format, _padded(_openbci_names(int(declared[1])), table.width - len(end)) + end)


def _brainflow(table: Table, warnings: list[str]) -> Layout | None:
    """Its files do not name the board, so their width must tell."""
    if not _is_unix(table.sampled(table.width - 2)):
        return None
    if table.width == _BRAINFLOW_UNICORN:
        names = [*_UNICORN_PLACES, *[""] * 7, "Counter", "Validation Indicator"]
    elif table.width in _BRAINFLOW_CHANNELS:
        count, *others = _BRAINFLOW_CHANNELS[table.width]
        names = _openbci_names(count)
        if others:
            warnings.append(
                f"{table.where} was read as BrainFlow's, with {count} EEG channels. Some boards with "
                f"{table.width} columns have {others[0]}: for those, name the columns in a first line."
            )
    else:
        return None
    return Layout("BrainFlow CSV", [*_padded(names, table.width - 2), "Timestamp", "Marker"])


def _openbci_names(channels: int) -> list[str]:
    return ["Sample Index", *(f"EXG Channel {number}" for number in range(channels))]


def _padded(names: list[str], width: int) -> list[str]:
    return (names + [""] * width)[:width]


def _first_numbers(table: Table, column: int) -> list[float]:
    """None at all if one is no number."""
    try:
        return [numerals.number(cell, table.mark) for cell in table.sampled(column)]
    except ValueError:
        return []


def _is_unix(cells: list[str]) -> bool:
    return bool(cells and re.fullmatch(r"1\d{9}(\d{3})?([.,]\d*)?", cells[0].strip()))
