"""The tables of a BIDS data set, which outrank what a recording's own file says of events and channels."""

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

import numpy as np

from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.channels import microvolts_per, normal_name
from bbci_online.eeg.header import printable
from bbci_online.errors import BbciError
from bbci_online.file_sets import bids_table
from bbci_online.io.contents import BREAK_LABEL
from bbci_online.io.file_data import Event
from bbci_online.io.text.encoding import read_text
from bbci_online.storage import cell

MAX_TABLE_BYTES = 200_000_000
NOT_GIVEN = "n/a"
EXACT_LABEL = "exact_label"  # our column for a label that `trial_type` cannot hold as it is
_MISSING = ("", NOT_GIVEN, "nan")
_CELL = re.compile(r'\t(?:"((?:[^"]|"")*+)"(?=\t|$)|([^\t]*))')  # a stray quote is a letter
_VOLTS = re.compile(r"[nuµμm]?v|(nano|micro|milli)?volts?", re.IGNORECASE)
_PLAUSIBLE_STEP_UV = (0.01, 3000.0)  # from one sample to the next
_TYPES = {"trig": "stim", "veog": "eog", "heog": "eog", "dbs": "eeg"}  # the others mean what they say


class ListedChannel(NamedTuple):
    """A row of `channels.tsv`. What it does not tell is empty."""

    type: str = ""
    unit: str = ""
    is_bad: bool = False


def bids_events(path: Path, rate_hz: float, warnings: list[str]) -> list[Event]:
    """Those of a recording's `events.tsv`, if it has one, labelled by `trial_type` or else by `value`."""
    table, events, unplaced = bids_table(path, "events"), [], 0
    for line, row in _rows(table, "onset", warnings):
        label = row.get("trial_type", row.get("value"))
        if label is None or "onset" not in row:
            unplaced += 1
            continue
        if EXACT_LABEL in row and plain_cell(exact := unquote(row[EXACT_LABEL])) == label:
            label = exact
        onset_s, duration_s = (_seconds(row, key, f"{table}, line {line}") for key in ("onset", "duration"))
        events.append(Event(label, round(onset_s * rate_hz), duration_s=max(duration_s, 0.0)))
    if unplaced:
        warnings.append(f"{table}: {unplaced} events have no onset or no label, and were left out.")
    return events


def listed_codes(table: Path) -> Iterator[tuple[str, int]]:
    """The `trial_type` and the `value` of each row of an `events.tsv` whose value is a code."""
    for _, row in _rows(table, "onset", []):
        if "trial_type" in row and re.fullmatch(r"[0-9]{1,9}", row.get("value", "")):
            yield row["trial_type"], int(row["value"])


def bids_channels(path: Path, names: Sequence[str], warnings: list[str]) -> list[ListedChannel]:
    """What a recording's `channels.tsv`, if it has one, says of each of the channels `names`."""
    table, listed = bids_table(path, "channels"), {}
    for _, row in _rows(table, "name", warnings):
        type, unit, status = (row.get(key, "").strip() for key in ("type", "units", "status"))
        entry = ListedChannel(_TYPES.get(type.lower(), type.lower()), unit, status.lower() == "bad")
        listed[row.get("name", "").strip()] = entry
    by_normal_name = {normal_name(name): entry for name, entry in listed.items()}
    found = [listed.get(name) or by_normal_name.get(normal_name(name)) for name in names]
    if table and (absent := [name for name, entry in zip(names, found, strict=True) if entry is None]):
        warnings.append(
            f"{table} does not list the channels {', '.join(absent)[:200]}, so it cannot tell their type or "
            "whether they are bad."
        )
    return [entry or ListedChannel() for entry in found]


def outranked(own: list[Event], listed: list[Event]) -> list[Event]:
    """The events of `events.tsv` replace a file's own, but for bad stretches and breaks that it lacks."""

    def meaning(event: Event) -> tuple[int | None, str]:
        if BREAK_LABEL.match(event.label):
            return event.sample, "break"
        return event.sample, "bad" if event.label.lower().startswith("bad") else ""

    known = set(map(meaning, listed))
    return listed + [each for each in own if not listed or (meaning(each)[1] and meaning(each) not in known)]


def unit_corrections(
    listed: Sequence[ListedChannel],
    units: Sequence[str],
    first_samples: Floats,
    path: Path,
    warnings: list[str],
) -> Floats:
    """For each channel, the factor that puts the unit of `channels.tsv` in place of the file's own `units`.

    Converters often list the volts that they work in beside a file in microvolts. So the table counts only
    where the file names no unit, or where only the table's gives plausible `first_samples`.
    """
    is_voltage = np.array([bool(_VOLTS.fullmatch(row.unit)) and row.type != "stim" for row in listed])
    ratios = np.array(
        [microvolts_per(row.unit) / microvolts_per(unit) for row, unit in zip(listed, units, strict=True)]
    )
    counts = is_voltage & (np.array(units) == "")
    is_disputed = is_voltage & ~counts & (ratios != 1)
    if is_disputed.any():
        steps = np.abs(np.diff(first_samples[:, is_disputed], axis=0))
        low, high = _PLAUSIBLE_STEP_UV
        if (
            not low <= np.nanmedian(steps) <= high
            and low <= np.nanmedian(steps * ratios[is_disputed]) <= high
        ):
            warnings.append(f"The units in {path} cannot be right, so those of its channels.tsv were used.")
            counts |= is_disputed
    return np.where(counts, ratios, 1.0)


def plain_cell(text: str) -> str:
    """Text as a cell that no reader takes for a formula, a quotation, a missing value or several cells."""
    text = cell(printable(text))
    return f"'{text}" if text.startswith('"') or text.strip().lower() in _MISSING else text


def exact_cell(label: str) -> str:
    """The cell of the column `EXACT_LABEL`: the label in URL encoding, if `plain_cell` changes it."""
    return NOT_GIVEN if plain_cell(label) == label else "".join(f"%{byte:02X}" for byte in label.encode())


def _rows(table: Path | None, needed: str, warnings: list[str]) -> Iterator[tuple[int, dict[str, str]]]:
    """The number of each line, and those of its cells that have a value."""
    text = read_text(table, max_bytes=MAX_TABLE_BYTES, warnings=warnings) if table else ""
    titles: list[str] = []
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip():
            continue
        cells = [plain or quoted.replace('""', '"') for quoted, plain in _CELL.findall(f"\t{line}")]
        if titles:
            pairs = zip(titles, cells, strict=False)
            yield number, {title: value for title, value in pairs if value.strip().lower() not in _MISSING}
        elif needed not in (titles := [title.strip().lower() for title in cells]):
            raise BbciError(f"{table} has no column {needed!r}. Name its columns, with tabs between them.")


def _seconds(row: dict[str, str], key: str, where: str) -> float:
    try:
        value = float(row.get(key, 0))
    except ValueError:
        value = math.nan
    if not abs(value) < 1e12:
        raise BbciError(f"{where}: there is no {key} in seconds. Mend the line.")
    return value
