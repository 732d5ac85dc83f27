"""What GDF, BrainVision and EEGLAB files mark as bad, as events whose labels start with `BAD`."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymatreader import read_mat

from bbci_online.io.file_data import Event
from bbci_online.io.stretches import flagged_stretches

_TRIAL_START, _REJECTED_TRIAL, _NEW_SEGMENT = 0x300, 0x3FF, 0x7FFE  # in GDF's table of event codes
_ARTIFACTS = range(0x100, 0x110)  # eyes, heart, muscles, movement, electrodes and so on
_END = 0x8000  # added to a code, it ends that event
_BAD_COMMENT = re.compile(r"Comment/(?=BAD)")


def gdf_marks(events: Sequence[Event], rate_hz: float, samples: int) -> Iterator[Event]:
    """A bad stretch for each rejected trial and each artifact."""
    by_code = _by_code(events)

    def following(code: int, sample: int, default: int) -> int:
        at = by_code.get(code, [])
        return next(iter(at[bisect_right(at, sample) :][:1]), default)

    for event in events:
        code, start = _code(event), event.sample or 0
        stop = start + round(event.duration_s * rate_hz)
        has_length = stop > start + 1
        if code == _REJECTED_TRIAL:
            if not has_length:  # then it stands for the whole trial in which it lies
                stop = min(following(each, start, samples) for each in (_TRIAL_START, _END + _TRIAL_START))
                start = max((at for at in by_code.get(_TRIAL_START, []) if at <= start), default=start)
                stop = stop if _TRIAL_START in by_code else following(_END + code, start, start + 1)
            yield Event("BAD rejected trial", start, duration_s=(stop - start) / rate_hz)
        elif code in _ARTIFACTS:
            stop = stop if has_length else following(_END + code, start, start + 1)
            yield Event("BAD artifact", start, duration_s=(stop - start) / rate_hz)


def gdf_segments(events: Sequence[Event]) -> list[int]:
    """The samples at which the recording went on after a pause."""
    return [at for at in _by_code(events).get(_NEW_SEGMENT, []) if at > 0]


def brainvision_marks(events: Sequence[Event], rate_hz: float) -> list[Event]:
    """`events`, of which `Bad Interval/...` are marks already. MNE writes its own as comments."""
    return [
        event._replace(label=_BAD_COMMENT.sub("", event.label, 1))
        if _BAD_COMMENT.match(event.label) and event.duration_s * rate_hz > 1.5
        else event
        for event in events
    ]


def eeglab_marks(path: Path, rate_hz: float, samples: int, channels: int) -> tuple[list[Event], list[int]]:
    """The stretches, and the indices of the channels, that are marked for rejection but still in a set."""
    fields = read_mat(path, variable_names=["EEG", "etc", "marks"])
    fields = fields.get("EEG", fields)
    is_bad = _flagged(fields, "clean_sample_mask", "time_info", samples)
    events = flagged_stretches(is_bad, "BAD rejected", rate_hz)
    return events, np.flatnonzero(_flagged(fields, "clean_channel_mask", "chan_info", channels)).tolist()


def _flagged(fields: Mapping[str, Any], mask: str, marks: str, count: int) -> NDArray[np.bool_]:
    """By clean_rawdata's mask of what to keep, or by the manual marks of Vised Marks.

    A mask of another length than `count` tells of data that has been removed already.
    """
    is_bad = np.zeros(count, bool)
    if np.shape(kept := _field(fields, "etc", mask)) == (count,):
        is_bad |= np.asarray(kept) == 0
    labels, flags = (_field(fields, "marks", marks, name) for name in ("label", "flags"))
    pairs = zip(labels, flags, strict=False) if isinstance(labels, list) else [(labels, flags)]
    for label, flagged in pairs:
        if str(label) == "manual" and np.shape(flagged) == (count,):
            is_bad |= np.asarray(flagged) != 0
    return is_bad


def _field(value: Any, *names: str) -> Any:
    for name in names:
        value = value.get(name) if isinstance(value, Mapping) else None
    return value


def _code(event: Event) -> int:
    return int(event.label) if event.label.isdecimal() else -1


def _by_code(events: Sequence[Event]) -> dict[int, list[int]]:
    samples: dict[int, list[int]] = {}
    for event in events:
        samples.setdefault(_code(event), []).append(event.sample or 0)
    return samples
