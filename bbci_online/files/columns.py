"""Which columns of a table are time, signal and markers, in the files of Muse, OpenBCI and others."""

import re
from dataclasses import dataclass, field

from bbci_online.eeg.channels import Channel, channel, channel_kind
from bbci_online.errors import BbciError
from bbci_online.files import numerals
from bbci_online.files.table import Table

_TIME = re.compile(
    r"((unix|lsl|local|original|elapsed)[ _]?)?(time[ _]?stamps?|(date[ _]?)?times?|t|zeit|seconds?|secs?|ms)"
    r"([ _](s|sec|ms|us|unix)|:.*hz| ?\(formatted\))?",
    re.IGNORECASE,
)
_COUNTER = re.compile(r"sample[ _]?(index|number)?|index|counter|pack(age|et)[ _]?num(ber)?", re.IGNORECASE)
_MARKER = re.compile(r"elements|labels?|class|annotations?|cues?|condition", re.IGNORECASE)
_IGNORED = re.compile(r"|unnamed: \d+|not used|other|epoch|event (date|duration)", re.IGNORECASE)
# Where a file has such columns, its other numbers are band powers, motion or pins.
_ONLY_SIGNALS = re.compile(r"exg channel \d+|raw_(tp|af|fp)\d+", re.IGNORECASE)
_NAME_AND_UNIT = re.compile(r"(.+?) ?[(\[]([µμumn]?[vs]|sec)[)\]]", re.IGNORECASE)
_BRAINFLOW_CHANNELS = {15: 4, 24: 8, 32: 16}  # by the number of columns: Ganglion, Cyton, Cyton and Daisy


@dataclass(slots=True)
class Columns:
    signals: dict[int, Channel] = field(default_factory=dict)
    markers: dict[int, str] = field(default_factory=dict)
    time: int | None = None
    time_unit: str = ""
    counter: int | None = None


def is_title(cell: str) -> bool:
    """Whether a cell can only be the name of a column."""
    return bool(_TIME.fullmatch(_name_and_unit(cell.strip(), "")[0]))


def find_columns(table: Table, warnings: list[str]) -> Columns:
    names = table.names or _usual_names(table)
    only_signals = any(map(_ONLY_SIGNALS.fullmatch, names))
    columns, times, skipped = Columns(), [], []
    for index, (name, unit) in enumerate(map(_name_and_unit, names, table.units)):
        cells = table.sampled(index)
        if _IGNORED.fullmatch(name):
            continue
        if _TIME.fullmatch(name):
            times.append((not cells, not all(map(numerals.is_number, cells)), index, unit or _unit_in(name)))
        elif _COUNTER.fullmatch(name):
            columns.counter = index
        elif _MARKER.fullmatch(name) or channel_kind(name) == "trigger":
            columns.markers[index] = name
        elif only_signals and not _ONLY_SIGNALS.fullmatch(name):
            continue
        elif only_signals or 2 * sum(map(numerals.is_number, cells)) > len(cells):
            columns.signals[index] = channel(name, unit=unit)
        else:
            skipped.append(name)
    if times:
        columns.time, columns.time_unit = min(times)[2:]  # numbers before formatted times
    if not columns.signals:
        raise BbciError(f"{table.where} has no column of samples. Name the channels in a header row.")
    if skipped:
        warnings.append(f"{table.where}: columns without numbers were left out: {', '.join(skipped)[:200]}.")
    return columns


def _name_and_unit(title: str, unit: str) -> tuple[str, str]:
    both = _NAME_AND_UNIT.fullmatch(title[:200])
    return (both[1], both[2]) if both else (title, unit.strip("()[]"))


def _unit_in(name: str) -> str:
    unit = re.search(r"(?:^|[ _])(s|secs?|seconds?|ms|us)$", name.lower())
    return unit[1] if unit else ""


def _usual_names(table: Table) -> list[str]:
    """The columns of OpenBCI's files that have no header row: those of GUI 4 and of BrainFlow."""
    first = (table.sample[0].cells + [""] * table.width)[: table.width]
    declared = re.search(r"number of channels\s*=\s*(\d{1,3})\b", table.notes, re.IGNORECASE)
    if declared and int(declared[1]) < table.width:
        count, end = int(declared[1]), ["Timestamp"] * (_is_unix(first[-1]) or numerals.is_time(first[-1]))
    elif table.width in _BRAINFLOW_CHANNELS and _is_unix(first[-2]):
        count, end = _BRAINFLOW_CHANNELS[table.width], ["Timestamp", "Marker"]
    else:
        raise BbciError(
            f"{table.where} has no header row that fits its {table.width} columns. "
            "Name them in the first line, as in: time,C3,Cz,C4,marker."
        )
    start = ["Sample Index", *(f"EXG Channel {number}" for number in range(count))]
    return (start + [""] * (table.width - len(start) - len(end)) + end)[: table.width]


def _is_unix(cell: str) -> bool:
    return bool(re.fullmatch(r"1\d{9}(\d{3})?([.,]\d*)?", cell.strip()))
