"""Markers from the codes on one trigger line."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from bbci_online.eeg.arrays import Floats, Integers
from bbci_online.eeg.markers import Marker

_CODE_BITS = 0xFFFF  # BioSemi's higher bits tell of the battery and the reference
_ALL_BITS = (0xFF, 0xFFFF)  # of a port with nothing driving it; -1 is the second
_UNSETTLED = -1  # in place of a code, while a voltage is on its way from one level to another
_GLITCH_S, _RAMP_S, _PULSE_S = 0.002, 0.02, 1.0
_RESTING_SHARE = 0.75  # of the time so far


@dataclass(slots=True)
class _Level:
    code: int
    start: int  # sample
    length: int


class DigitalLine:
    """Gives a marker for each change to a code, as soon as it cannot be a glitch.

    A return to rest is no marker. The line rests at 0, at the level with all bits set if it starts there, at
    a level that it has held most of the time, and at the level from which a short pulse set out.
    The level at the first sample is no marker either: nobody saw it begin.
    """

    def __init__(self, rate_hz: float) -> None:
        self._glitch = max(1, int(_GLITCH_S * rate_hz))
        self._ramp = max(self._glitch, round(_RAMP_S * rate_hz))
        self._pulse = _PULSE_S * rate_hz
        self._samples = 0
        self._held: Floats = np.empty(0)  # a last value that is no whole number, until the next tells more
        self._last_value = np.nan
        self._open: list[_Level] = []  # not judged yet
        self._past: list[_Level] = []  # the newest of those judged
        self._first_code = 0
        self._time_at: Counter[int] = Counter()

    def push(self, values: Floats) -> list[Marker]:
        """Take the next (samples,) values. Markers count samples from the first that was pushed."""
        if not len(values):
            return []
        if not self._open and self._past and not len(self._held) and (values == self._last_value).all():
            self._past[-1].length += len(values)
            self._samples += len(values)
            return []
        self._extend(self._codes(values))
        return self._judge(is_last=False)

    def finish(self) -> list[Marker]:
        """The markers that still waited for the samples after them."""
        if len(self._held):
            self._extend(self._codes(self._held))
        return self._judge(is_last=True)

    def _codes(self, values: Floats) -> Integers:
        values = np.concatenate((self._held, np.nan_to_num(values, posinf=0, neginf=0))).clip(-(2**31), 2**31)
        whole = np.rint(values)
        is_level = np.abs(values - whole) <= 0.05
        is_same = values[1:] == values[:-1]
        is_level[1:] |= is_same
        is_level[:-1] |= is_same
        is_level[0] |= values[0] == self._last_value
        count = len(values) - (not is_level[-1])
        self._held = values[count:]
        self._last_value = values[count - 1] if count else self._last_value
        return np.where(is_level, whole.astype(np.int64) & _CODE_BITS, _UNSETTLED)[:count]

    def _extend(self, codes: Integers) -> None:
        starts = np.flatnonzero(np.diff(codes, prepend=_UNSETTLED - 1))
        lengths = np.diff(starts, append=len(codes))
        for start, length in zip(starts.tolist(), lengths.tolist(), strict=True):
            code, newest = int(codes[start]), self._open or self._past
            if newest and newest[-1].code == code:
                newest[-1].length += length
            elif newest:
                self._open.append(_Level(code, self._samples + start, length))
            else:
                self._past.append(_Level(code, 0, length))
                self._first_code = code
        self._samples += len(codes)

    def _judge(self, is_last: bool) -> list[Marker]:
        markers, levels, index = [], self._open, 0
        while index < len(levels):
            level, later = levels[index], levels[index + 1 : index + 3]
            is_passage = self._is_passage(level, later, is_last)
            if is_passage is None:
                break
            index += 1
            if is_passage:  # the edge began here
                later[0].start, later[0].length = level.start, later[0].length + level.length
                continue
            self._time_at[self._past[-1].code] += self._past[-1].length
            markers += self._markers(level)
            self._past = [*self._past[-7:], level]
        del levels[:index]
        return markers

    def _is_passage(self, level: _Level, later: list[_Level], is_last: bool) -> bool | None:
        """Whether the line only passed through a level on an edge; None while that is open."""
        before = self._past[-1]
        if level.length > (self._ramp if level.code == _UNSETTLED else self._glitch):
            return False
        if not later:
            return False if is_last else None
        after = later[0]
        if before.code == after.code:
            return False
        if level.code == _UNSETTLED:
            return True
        common, either = before.code & after.code, before.code | after.code
        if level.code & common != common or level.code | either != either:
            return False
        # Bits that switch one after the other show a code in between, more briefly than a real one.
        if before.length <= level.length:
            return False
        if after.length > level.length:
            return True
        return False if len(later) > 1 or is_last else None

    def _markers(self, level: _Level) -> list[Marker]:
        before, code = self._past[-1], level.code
        if code == _UNSETTLED:  # a pulse with a noisy top
            return [Marker(level.start, "1")] if before.code in (0, self._first_code) else []
        if code == 0 or (code in _ALL_BITS and self._is_first_rest(code)):
            return self._low_pulse(level)
        is_resting = self._time_at[code] >= _RESTING_SHARE * level.start and code == self._first_code
        if before.code == 0:
            return self._low_pulse(level) or [Marker(level.start, str(code))]
        return [] if is_resting or self._ends_pulse(code) else [Marker(level.start, str(code))]

    def _is_first_rest(self, code: int) -> bool:
        """Whether the line began at this level, or came to it from a pulse that was cut by the start."""
        if len(self._past) == 1 and self._first_code and self._past[0].length < self._pulse:
            self._first_code = code
        return code == self._first_code

    def _ends_pulse(self, code: int) -> bool:
        away = 0
        for level in reversed(self._past):
            if level.code == code:
                return away < min(level.length, self._pulse)
            if level.code == 0:
                break
            away += level.length
        return False

    def _low_pulse(self, level: _Level) -> list[Marker]:
        """A line that rests high may signal by dropping to 0 for a moment."""
        low = self._past[-1]
        if low.code or level.code != self._first_code or len(self._past) < 2:
            return []
        high = self._past[-2]
        is_low_pulse = high.code == level.code and low.length < min(high.length, self._pulse / 2)
        is_sure = level.code in _ALL_BITS or {code for code, time in self._time_at.items() if time} == {
            0,
            level.code,
        }
        return [Marker(low.start, "0")] if is_low_pulse and is_sure else []
