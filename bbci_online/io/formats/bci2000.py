"""BCI2000's `.dat` files, versions 1.0 and 1.1: a text header, then each sample's channels and states."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Self
from urllib.parse import unquote

import numpy as np
from numpy.typing import NDArray

from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.channels import Channel, channel
from bbci_online.errors import BbciError
from bbci_online.io.file_data import FileData, check_limits
from bbci_online.io.formats.bci2000_states import (
    NO_CHANGES,
    Changes,
    SpellerMatrix,
    is_measurement,
    is_wanted,
    state_events,
)

MAX_HEADER_BYTES = 10_000_000
MAX_STATE_BYTES = 10_000  # for each sample
MAX_STATES = 1000
MAX_CHANGES = 1_000_000  # of all states that become markers
_BLOCK_BYTES = 8_000_000
_SAMPLE_TYPES = {"int16": "<i2", "int32": "<i4", "float32": "<f4"}
_STATE = re.compile(r"(\S+) +(\d{1,9}) +\S+ +(\d{1,9}) +(\d{1,9})")  # name, bits, value, byte, bit
_PARAMETER = re.compile(r"\S+ +\w+ +(\w+)=(.*)")  # after its section and type
_QUANTITY = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)([^\W\d]*)", re.IGNORECASE)
_MICROVOLTS = {"": 1.0, "muv": 1.0, "uv": 1.0, "μv": 1.0, "nv": 1e-3, "mv": 1e3, "v": 1e6}
_HERTZ = {"": 1.0, "hz": 1.0, "khz": 1e3}
_MONTHS = "JanFebMarAprMayJunJulAugSepOctNovDec"


def open_bci2000(path: Path) -> FileData:
    """The signal of a BCI2000 file in microvolts, with its states as events."""
    header, warnings = _Header.read(path), list[str]()
    channels, offsets, gains = _channels(header, warnings)
    samples, rest = divmod(path.stat().st_size - header.length, header.row.itemsize)
    if rest:
        warnings.append(f"{path} is cut in the middle of a sample. All before it was read.")

    def blocks() -> Iterator[Floats]:
        for rows in header.rows(samples):
            with np.errstate(all="ignore"):  # garbage becomes infinite, and so invalid
                block = (rows["signal"] - offsets) * gains
            yield block

    return FileData(
        str(path),
        "BCI2000",
        channels,
        header.rate_hz,
        samples,
        blocks,
        events=state_events(_state_changes(header, samples, warnings), _speller_matrix(header)),
        warnings=tuple(warnings),
        started=_started(header.first("StorageTime")),
    )


@dataclass(frozen=True, slots=True)
class _Header:
    path: Path
    length: int  # bytes
    row: np.dtype[np.void]  # of one sample
    rate_hz: float
    states: dict[str, tuple[int, int]]  # the first bit of each, and how many it has
    parameters: dict[str, list[str]]  # the words after each name, which is in lower case

    @classmethod
    def read(cls, path: Path) -> Self:
        with path.open("rb") as file:
            first = dict(re.findall(r"(\w+)= *(\S+)", file.readline(1000).decode("latin-1").lower()))
            try:
                length, count = int(first["headerlen"]), int(first["sourcech"])
                state_bytes = int(first.get("statevectorlen") or first["statevectorlength"])
            except (KeyError, ValueError) as error:
                raise _damaged(path, "it lacks HeaderLen, SourceCh or StatevectorLen") from error
            if not file.tell() <= length <= min(MAX_HEADER_BYTES, path.stat().st_size):
                raise _damaged(path, f"it cannot be {length:,} bytes long")
            lines = [each.decode("latin-1").strip() for each in file.read(length - file.tell()).splitlines()]
        sample_type = _SAMPLE_TYPES.get(first.get("dataformat", "int16"))
        if sample_type is None:
            raise _damaged(path, f"its DataFormat is none of {', '.join(_SAMPLE_TYPES)}")
        states = {
            found[1]: (8 * int(found[3]) + int(found[4]), int(found[2]))
            for found in filter(None, map(_STATE.fullmatch, lines))
        }
        if not 0 <= state_bytes <= MAX_STATE_BYTES or len(states) > MAX_STATES:
            raise _damaged(path, f"it may have {MAX_STATES:,} states in {MAX_STATE_BYTES:,} bytes at most")
        if outside := [name for name, (start, bits) in states.items() if start + bits > 8 * state_bytes]:
            raise _damaged(path, f"the state {outside[0][:60]} lies outside the state vector")
        parameters = {
            found[1].lower(): found[2].partition(" //")[0].split()
            for found in filter(None, map(_PARAMETER.fullmatch, lines))
        }
        rate, unit = _quantity("".join(parameters.get("samplingrate", [])[:1]))
        if math.isnan(rate) or unit not in _HERTZ:
            raise _damaged(path, "it lacks a valid SamplingRate")
        check_limits(str(path), count, rate * _HERTZ[unit])
        row = np.dtype([("signal", sample_type, (count,)), ("states", "u1", (state_bytes,))])
        return cls(path, length, row, rate * _HERTZ[unit], states, parameters)

    def first(self, name: str) -> str:
        """The value of a parameter that has one."""
        return _unescaped("".join(self.parameters.get(name.lower(), [])[:1]))

    def listed(self, name: str) -> list[str]:
        """The values of a list. Before them stands their number, or their labels in brackets."""
        words = self.parameters.get(name.lower(), [])
        if labelled := re.match(r"[{\[(<]([^}\])>]*)[}\])>](.*)", " ".join(words)):
            count, values = len(labelled[1].split()), labelled[2].split()
        else:
            count, values = _whole("".join(words[:1])), words[1:]
        return [_unescaped(value) for value in values[:count]]

    def rows(self, samples: int) -> Iterator[NDArray[np.void]]:
        step = _BLOCK_BYTES // self.row.itemsize
        with self.path.open("rb") as file:
            file.seek(self.length)
            for start in range(0, samples, step):
                yield np.fromfile(file, self.row, min(step, samples - start))


def _damaged(path: Path, why: str) -> BbciError:
    return BbciError(f"The BCI2000 header of {path} is cut or damaged: {why}. Copy the file again.")


def _unescaped(word: str) -> str:
    """Words are URL-encoded, and a lone `%` is an empty one."""
    if word in ("%", "%0", "%00"):
        return ""
    word = word.replace("%%", "%25")
    try:
        return unquote(word, errors="strict")
    except UnicodeDecodeError:
        return unquote(word, "latin-1")


def _quantity(word: str) -> tuple[float, str]:
    """The number and the unit of `0.1muV`; NaN if there is no number."""
    found = _QUANTITY.fullmatch(word[:60])
    return (float(found[1]), found[2].casefold()) if found else (math.nan, "")


def _whole(word: str) -> int:
    return int(word) if re.fullmatch(r"[0-9]{1,9}", word) else 0


def _channels(header: _Header, warnings: list[str]) -> tuple[tuple[Channel, ...], Floats, Floats]:
    """With the offsets and gains that give microvolts: (value - offset) × gain."""
    count = header.row["signal"].shape[0]

    def for_each(name: str) -> list[str]:
        return (header.listed(name) + [""] * count)[:count]

    names = [name.strip() or f"Ch{number}" for number, name in enumerate(for_each("ChannelNames"), 1)]
    offsets = np.array([_quantity(word)[0] for word in for_each("SourceChOffset")])
    factors, units = zip(*map(_quantity, for_each("SourceChGain")), strict=True)
    gains = np.array(
        [factor * _MICROVOLTS.get(unit, 1.0) for factor, unit in zip(factors, units, strict=True)]
    )
    if unknown := int(np.isnan(gains).sum()):
        warnings.append(
            f"{header.path} gives no SourceChGain for {unknown} of its {count} channels. "
            "Their values are taken for microvolts."
        )
    types = ["" if unit in _MICROVOLTS else "misc" for unit in units]
    return tuple(map(channel, names, types)), np.nan_to_num(offsets), np.nan_to_num(gains, nan=1.0)


def _state_changes(header: _Header, samples: int, warnings: list[str]) -> dict[str, Changes]:
    wanted = {name: place for name, place in header.states.items() if is_wanted(name) and place[1] <= 32}
    changes = dict.fromkeys(wanted, NO_CHANGES)
    first, dropped = 0, []
    for rows in header.rows(samples):
        for name in list(changes):
            changes[name] = changes[name].extended(first, _state_values(rows["states"], *wanted[name]))
            if is_measurement(name, changes[name]):
                dropped.append(name)
                del changes[name]
            if sum(len(each.samples) for each in changes.values()) > MAX_CHANGES:
                raise BbciError(
                    f"The states of {header.path} change over {MAX_CHANGES:,} times. "
                    "Check that the file is whole, or export it to EDF."
                )
        first += len(rows)
    if dropped:
        warnings.append(
            f"{header.path}: states that hold measurements give no markers: {', '.join(dropped)[:200]}."
        )
    return changes


def _state_values(state_bytes: NDArray[np.uint8], start: int, bits: int) -> NDArray[np.int64]:
    """The low bit comes first."""
    values = np.zeros(len(state_bytes), np.int64)
    for shift, byte in enumerate(range(start // 8, (start + bits + 7) // 8)):
        values |= state_bytes[:, byte].astype(np.int64) << 8 * shift
    return (values >> start % 8) & ((1 << bits) - 1)


def _speller_matrix(header: _Header) -> SpellerMatrix | None:
    """The speller of BCI2000 1.x, known by its state `Flashing`, has one menu and counts columns first."""
    if "Flashing" in header.states:
        rows, columns = (_whole(header.first(name)) or 6 for name in ("NumMatrixRows", "NumMatrixColumns"))
        return SpellerMatrix(rows, columns, rows_first=False)
    menu = max(_whole(header.first("FirstActiveMenu")), 1)
    rows, columns = (
        _whole("".join(header.listed(name)[menu - 1 : menu]))
        for name in ("NumMatrixRows", "NumMatrixColumns")
    )
    return SpellerMatrix(rows, columns, rows_first=True) if rows and columns else None


def _started(text: str) -> datetime | None:
    """In ISO form, or as `Thu Sep 04 12:59:22 2008`, in English whatever the locale."""
    if old := re.fullmatch(r"\w+ (\w{3}) +(\d+) (\S+) (\d{4})", text):
        text = f"{old[4]}-{_MONTHS.find(old[1]) // 3 + 1:02}-{old[2]:0>2}T{old[3]}"
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        return None
