"""Senders that stamp with another clock than LSL's."""

import time
from typing import NamedTuple

_DAY_S = 86_400.0
_SAME_WALL_CLOCK_S = 1.0


class TimeBase(NamedTuple):
    """How a stream's stamps become LSL time here: stamp × `unit_s` + offset."""

    unit_s: float = 1.0
    offset_s: float | None = None  # None: LSL's own measurement holds
    remark: str = ""

    def offset(self, measured_s: float) -> float:
        return measured_s if self.offset_s is None else self.offset_s

    def time(self, stamp: float, measured_s: float) -> float:
        return stamp * self.unit_s + self.offset(measured_s)


def find_time_base(stamp: float, measured_s: float, now_s: float, tolerance_s: float) -> TimeBase:
    """Decide once, by a stamp that has just arrived and the clock offset that LSL measured."""
    if abs(stamp + measured_s - now_s) <= tolerance_s:
        return TimeBase()
    unix_s = time.time()
    for unit_s, unit in ((1.0, "seconds"), (1e-3, "milliseconds"), (1e-6, "microseconds")):
        age_s = unix_s - stamp * unit_s
        if abs(age_s) < _DAY_S:
            is_our_wall_clock = abs(age_s) < _SAME_WALL_CLOCK_S
            offset_s = now_s - (unix_s if is_our_wall_clock else stamp * unit_s)
            return TimeBase(unit_s, offset_s, f"stamps in Unix {unit}; they are corrected")
    return TimeBase(1.0, now_s - stamp, "stamps on a clock of its own; they are aligned by their arrival")
