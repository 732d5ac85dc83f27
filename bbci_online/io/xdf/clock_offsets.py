"""From a sender's clock to the recorder's, by the offsets that an XDF file holds."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bbci_online.eeg.arrays import Floats

_RESET_S = 1.0  # no network delay moves an offset this far
_USUAL_INTERVAL_S = 30.0  # recorders measure more often than this
_FOREIGN_S = 60.0  # a clock is measured more often than this while its stream runs
_MOST_DRIFT = 1e-3
_FARTHEST_S = 1e14  # a stamp or offset beyond this is damage
_UNIX_MS = 1e11  # no clock in seconds shows more


class Offset(NamedTuple):
    time_s: float  # on the sender's clock
    offset_s: float
    samples: int  # that the stream had by then


def synchronize(stamps: Floats, offsets: Sequence[Offset]) -> None:
    """Correct `stamps` in place: by one robust line for each stretch between resets of the clock."""
    if not len(stamps):
        return
    _mend(stamps)
    if stamps[len(stamps) // 2] > _UNIX_MS:
        stamps /= 1000
    if is_foreign_to(stamps, offsets):
        return
    stretches = _stretches([each for each in offsets if abs(each.time_s) + abs(each.offset_s) < _FARTHEST_S])
    start = 0
    for number, stretch in enumerate(stretches, 1):
        stop = (
            _reset_at(stamps, start, stretch[-1], stretches[number][0]) if number < len(stretches) else None
        )
        time_s, offset_s, drift = _line(stretch)
        part = stamps[start:stop]
        part *= 1 + drift
        part += offset_s - drift * time_s
        start += len(part)


def in_seconds(stamp: float) -> float:
    return stamp / 1000 if stamp > _UNIX_MS else stamp


def is_foreign_to(stamps: Floats, offsets: Sequence[Offset]) -> bool:
    """Whether the sender stamped with another clock, such as Unix time, than the one that was measured."""
    times = [
        time_s
        for one in offsets
        if one.time_s
        for time_s in (one.time_s, one.time_s + one.offset_s, one.time_s - one.offset_s)
    ]
    if len(offsets) < 2 or not times or not len(stamps):
        return False
    first_s, last_s = stamps.min() - _FOREIGN_S, stamps.max() + _FOREIGN_S
    return not any(first_s < time_s < last_s for time_s in times)


def _mend(stamps: Floats) -> None:
    """Give a sample whose stamp is no number one between its neighbours'."""
    if not (stamps.min() > -_FARTHEST_S and stamps.max() < _FARTHEST_S):
        good = np.flatnonzero(np.abs(stamps) < _FARTHEST_S)
        stamps[:] = np.interp(np.arange(len(stamps)), good, stamps[good]) if len(good) else 0.0


def _stretches(offsets: list[Offset]) -> list[list[Offset]]:
    stretches: list[list[Offset]] = []
    for index, each in enumerate(offsets):
        last = stretches[-1][-1] if stretches else None
        if last and each.time_s >= last.time_s and abs(each.offset_s - last.offset_s) < _RESET_S:
            stretches[-1].append(each)
        elif not (last and _is_stray(last, each, offsets[index + 1 : index + 2])):
            stretches.append([each])
    return stretches


def _is_stray(last: Offset, each: Offset, following: list[Offset]) -> bool:
    """A lone outlier while the sender's clock runs on, as liblsl gives when a sender closes."""
    is_confirmed = any(abs(other.offset_s - each.offset_s) < _RESET_S for other in following)
    return not is_confirmed and 0 <= each.time_s - last.time_s < _USUAL_INTERVAL_S


def _reset_at(stamps: Floats, start: int, before: Offset, after: Offset) -> int:
    """The first sample on the new clock: the first whose stamp is nearer to `after` than to `before`."""
    middle_s = (before.time_s + after.time_s) / 2
    # The new clock may show times that the old one did, so the order within the file counts first.
    for first in (max(start, before.samples), start):
        is_new = stamps[first:] >= middle_s if after.time_s > before.time_s else stamps[first:] <= middle_s
        if is_new.any():
            return first + int(is_new.argmax())
        if before.samples < after.samples:
            break
    return len(stamps)


def _line(stretch: list[Offset]) -> tuple[float, float, float]:
    """A time, the offset then, and its drift; medians, because a slow reply spoils single offsets."""
    times, offsets, _ = np.array(stretch).T
    lag = (len(times) + 1) // 2
    spans, changes = times[lag:] - times[:-lag], offsets[lag:] - offsets[:-lag]
    drifts = changes[spans > 1] / spans[spans > 1]
    drift = float(np.clip(np.median(drifts), -_MOST_DRIFT, _MOST_DRIFT)) if len(drifts) else 0.0
    return float(times[0]), float(np.median(offsets - drift * (times - times[0]))), drift
