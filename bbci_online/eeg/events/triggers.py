"""Markers from all the trigger lines of an amplifier."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from bbci_online.eeg.arrays import Floats, Samples
from bbci_online.eeg.channels import Channel
from bbci_online.eeg.events.analog import AnalogLine
from bbci_online.eeg.events.digital import DigitalLine
from bbci_online.eeg.markers import Marker

_SUM_OF_OTHERS = re.compile(r"sti ?(014|101)$|status$", re.IGNORECASE)
_MAIN = re.compile(r"marker", re.IGNORECASE)
_NUMBERED = re.compile(r"(.*?)[ _.-]*(\d{1,3})")
_BIT_NAMES = re.compile(r"sti|.*(bit|din|dio|ttl|line|digital).*", re.IGNORECASE)
_BIT_LEVELS = (1, 5)  # a logical one, and a TTL line's volts
_TELLING = 24  # samples, to tell a noisy line from a clean one
_RESTS = (0, -1)  # of a line that neither its name nor its type gives away
_MOST_EDGES = 0.25  # for each sample; a line with more carries a signal


class SourcedMarker(NamedTuple):
    """A marker, with the name of the stream or trigger line that it came from."""

    sample: int
    label: str
    source: str


def main_line(names: Iterable[str]) -> str | None:
    """Of several lines or columns, the one whose codes are plain. The others' are `NAME/code`."""
    names = list(names)
    ranked = [*filter(_SUM_OF_OTHERS.match, names), *filter(_MAIN.search, names), *names]
    return ranked[0] if ranked else None


class _Line:
    """Decodes one line as digital or as analog, whichever its first samples suggest."""

    def __init__(self, name: str, rate_hz: float) -> None:
        self.name, self._rate_hz = name, rate_hz
        self.decoder: DigitalLine | AnalogLine | None = None
        self.markers = self.samples = 0
        self.is_signal = False
        self._first: Floats = np.empty(0)

    def push(self, values: Floats, is_last: bool) -> list[Marker]:
        if self.decoder is None:
            values = self._first = np.concatenate((self._first, values))
            if len(values) < _TELLING and not is_last:
                return []
            is_noisy = np.count_nonzero(np.diff(np.nan_to_num(values[:_TELLING]))) > _TELLING / 3
            self.decoder = (AnalogLine if is_noisy else DigitalLine)(self._rate_hz)
        if self.is_signal:
            return []
        markers = self.decoder.push(values) + (self.decoder.finish() if is_last else [])
        self.markers, self.samples = self.markers + len(markers), self.samples + len(values)
        self.is_signal = self.markers > _MOST_EDGES * self.samples + 10 * _TELLING
        return [] if self.is_signal else markers


class TriggerDecoder:
    """Finds the markers in an amplifier's samples, live and in files alike.

    It reads the channels of kind `trigger`, and any supposed EEG channel that rests at 0 or -1 and otherwise
    holds whole codes. Numbered lines that each carry one bit are joined to one code.

    Parameters
    ----------
    channels
        All of the amplifier's.
    rate_hz
        Its sampling rate.
    """

    def __init__(self, channels: Sequence[Channel], rate_hz: float) -> None:
        self._channels, self._rate_hz = channels, rate_hz
        declared = {column: one.name for column, one in enumerate(channels) if one.kind == "trigger"}
        has_sum = any(map(_SUM_OF_OTHERS.match, declared.values()))
        self._bits = [] if has_sum else _bit_columns(declared)
        self._lines = {column: _Line(name, rate_hz) for column, name in declared.items()}
        self._joined = _Line("+".join(declared[column] for column in self._bits), rate_hz)
        others = (name for column, name in declared.items() if column not in self._bits)
        self._main = self._joined.name if self._bits else main_line(others)
        self._has_sum, self._main_onsets = has_sum, set[int]()
        self._suspects: dict[int, Floats] = {}  # by column, the last values of each
        self._first: list[Samples] | None = []  # until they tell which channels may be lines
        self.found: list[int] = []  # the columns of supposed EEG that have given markers

    @property
    def is_idle(self) -> bool:
        """Whether no sample to come can give a marker."""
        return self._first is None and not self._lines

    @property
    def signals(self) -> set[str]:
        """The names of the lines that changed too often to hold codes, and are followed no further."""
        return {line.name for line in self._lines.values() if line.is_signal}

    def push(self, samples: Samples, *, is_last: bool = False) -> list[SourcedMarker]:
        """Take the next (samples, channels) as sent. Markers count from the first sample that was pushed."""
        if self._first is not None:
            samples = np.concatenate([*self._first, samples])
            if len(samples) < _TELLING and not is_last:
                self._first = [samples]
                return []
            self._first = None
            self._find_suspects(samples[:_TELLING])
        markers = []
        for column, line in list(self._lines.items()):
            values = samples[:, column].astype(float)
            if column in self._bits:
                values[np.isin(np.rint(values), _BIT_LEVELS)] = 0  # the joined line tells of those
            if column in self._suspects:
                values = self._while_codes(column, values)
            markers += [(marker, line.name, column) for marker in line.push(values, is_last)]
        if self._bits:
            codes = np.isin(np.rint(samples[:, self._bits]), _BIT_LEVELS) @ 2.0 ** np.arange(len(self._bits))
            markers += [(marker, self._joined.name, -1) for marker in self._joined.push(codes, is_last)]
        return self._labelled(sorted(markers, key=lambda found: (found[0].sample, found[1] != self._main)))

    def finish(self) -> list[SourcedMarker]:
        """The markers that still waited for the samples after them."""
        return self.push(np.empty((0, len(self._channels))), is_last=True)

    def warnings(self, where: str) -> dict[str, str]:
        """What the user should know of the lines of `where`, a stream or file, by the name of each."""
        told = {}
        for line in self._lines.values():
            is_analog = isinstance(line.decoder, AnalogLine)
            if line.is_signal or (is_analog and not line.markers and line.samples > 2 * self._rate_hz):
                told[line.name] = (
                    f"{where}: the channel {line.name} holds a signal, not codes, and gives no markers."
                )
            elif is_analog and line.markers:
                told[line.name] = (
                    f"{where}: the trigger channel {line.name} is analog; each pulse is a marker."
                )
        for name in (self._channels[column].name for column in self.found):
            told[name] = (
                f"{where}: the channel {name} holds codes, not EEG, and is read as a trigger channel."
            )
        return told

    def _find_suspects(self, first: Samples) -> None:
        for column in (
            np.flatnonzero(np.isin(first, _RESTS).mean(axis=0) >= 0.5).tolist() if len(first) else ()
        ):
            if self._channels[column].kind == "eeg":
                self._lines[column] = _Line(self._channels[column].name, self._rate_hz)
                self._lines[column].decoder = DigitalLine(self._rate_hz)
                self._suspects[column] = np.empty(0)

    def _while_codes(self, column: int, values: Floats) -> Floats:
        """A dead electrode also rests at 0. Once it shows anything but codes, it is followed no further."""
        joined = np.concatenate((self._suspects[column], values))
        is_code = (np.abs(values - np.rint(values)) < 1e-3) & (values >= -1) & (values < 2**16)
        changes = np.cumsum(np.diff(joined, prepend=joined[:1]) != 0)
        if is_code.all() and not (changes[5:] - changes[:-5] == 5).any():
            self._suspects[column] = joined[-5:]
            return values
        del self._suspects[column], self._lines[column]
        self.found = [found for found in self.found if found != column]
        return np.empty(0)

    def _labelled(self, markers: list[tuple[Marker, str, int]]) -> list[SourcedMarker]:
        labelled = []
        for (sample, code), name, column in markers:
            if column >= 0 and column not in self._lines:
                continue
            if column in self._suspects and column not in self.found:
                self.found.append(column)
                self._main = self._main or name
            if name == self._main:
                self._main_onsets = {at for at in self._main_onsets if at > sample - _TELLING} | {sample}
                labelled.append(SourcedMarker(sample, code, name))
            elif not (self._has_sum and sample in self._main_onsets):  # such lines repeat the sum's bits
                labelled.append(SourcedMarker(sample, f"{name}/{code}", name))
        return labelled


def _bit_columns(lines: dict[int, str]) -> list[int]:
    """The columns of lines that differ only in their number, lowest bit first."""
    by_stem: dict[str, list[tuple[int, int]]] = {}
    for column, name in lines.items():
        if parts := _NUMBERED.fullmatch(name):
            by_stem.setdefault(parts[1], []).append((int(parts[2]), column))
    for stem, members in by_stem.items():
        if len(members) >= (2 if _BIT_NAMES.fullmatch(stem) else 3):
            return [column for _, column in sorted(members)[:16]]
    return []
