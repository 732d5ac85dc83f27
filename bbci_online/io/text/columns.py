"""Which columns of a table are time, signal and markers."""

import re
from dataclasses import dataclass, field

from bbci_online.eeg.channels import Channel, channel, channel_kind
from bbci_online.errors import BbciError
from bbci_online.io.text import numerals
from bbci_online.io.text.table import Table

_TIME = re.compile(
    r"((unix|lsl|local|original|elapsed)[ _]?)?(time[ _]?stamps?|(date[ _]?)?times?|t|zeit|seconds?|secs?|ms)"
    r"([ _](s|sec|ms|us|unix)|:.*hz| ?\(formatted\))?",
    re.IGNORECASE,
)
_COUNTER = re.compile(r"sample[ _]?(index|number)?|index|counter|pack(age|et)[ _]?num(ber)?", re.IGNORECASE)
_MARKER = re.compile(
    r"event.?id|marker.?(value.?int|hardware)|elements|labels?|class|annotations?|cues?|condition",
    re.IGNORECASE,
)
_IGNORED = re.compile(r"|unnamed: \d+|not used|other|epoch", re.IGNORECASE)
_ROLES = ("eventdate", "eventduration", "markerindex", "interpolated", "validationindicator")
# Where a file has such columns, its other numbers are band powers, motion or pins.
_ONLY_SIGNALS = re.compile(r"exg channel \d+|raw_(tp|af|fp)\d+", re.IGNORECASE)
_NAME_AND_UNIT = re.compile(r"(.+?) ?[(\[]([µμumn]?[vs]|sec)[)\]]", re.IGNORECASE)


@dataclass(slots=True)
class Columns:
    signals: dict[int, Channel] = field(default_factory=dict)
    markers: dict[int, str] = field(default_factory=dict)
    time: int | None = None
    time_unit: str = ""
    roles: dict[str, int] = field(default_factory=dict)  # the `counter`, and those named in `_ROLES`


def is_title(cell: str) -> bool:
    """Whether a cell can only be the name of a column."""
    return bool(_TIME.fullmatch(_name_and_unit(cell.strip(), "")[0]))


def plain_title(name: str) -> str:
    """The form in which the names of columns are compared."""
    return re.sub(r"[ _]", "", name.lower())


def find_columns(table: Table, names: list[str], warnings: list[str]) -> Columns:
    """What each column holds, by its name among `names` and by its first cells."""
    only_signals = any(map(_ONLY_SIGNALS.fullmatch, names))
    columns, times, skipped = Columns(), [], []
    for index, (name, unit) in enumerate(map(_name_and_unit, names, table.units)):
        cells = table.sampled(index)
        if _IGNORED.fullmatch(name):
            continue
        if _TIME.fullmatch(name):
            times.append((not cells, not all(map(numerals.is_number, cells)), index, unit or _unit_in(name)))
        elif _COUNTER.fullmatch(name):
            columns.roles["counter"] = index
        elif plain_title(name) in _ROLES:
            columns.roles[plain_title(name)] = index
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
