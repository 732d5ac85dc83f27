"""Cutting cued trials out of recordings."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from bbci_calibration.training.classes import IMAGERY_CUES, Classes, class_of
from bbci_calibration.training.result import LeftOut
from bbci_calibration.training.validation import MIN_TRIALS
from bbci_online.decoding.model import RATE_TOLERANCE
from bbci_online.eeg.arrays import Floats, Integers
from bbci_online.eeg.channels import find_channels, normal_name
from bbci_online.eeg.markers import TRIAL, TRIAL_ENDS, normal_label
from bbci_online.eeg.recording import Recording
from bbci_online.errors import BbciError

LEAD_S = 1.5  # before the cue, for the filters to settle
INTERVAL_S = (0.5, 4.0)  # after the cue: from when the rhythms have answered, at most until then
FOREIGN_END_S = 2.0  # an unknown marker ends a cue, unless it comes sooner than this
_BOUNDARIES = TRIAL_ENDS | {TRIAL, *IMAGERY_CUES}


class Cue(NamedTuple):
    recording: Recording
    sample: int
    length: int  # samples
    label: int

    def left_out(self, classes: Classes, reason: str) -> LeftOut:
        time_s = self.sample / self.recording.rate_hz
        return LeftOut(self.recording.name, time_s, list(classes)[self.label], reason)


@dataclass(frozen=True, eq=False)
class Trials:
    """Trials of equal length, in the order of time. Each starts `LEAD_S` before its cue."""

    signal: Floats  # (trials, channels, samples)
    channels: tuple[str, ...]
    rate_hz: float
    interval_s: tuple[float, float]
    cues: tuple[Cue, ...]
    left_out: tuple[LeftOut, ...]

    def keeping(self, rows: Integers) -> Floats:
        """The signal of these rising rows, moved up in place to save memory. It spoils `signal`."""
        for place, row in enumerate(rows):
            self.signal[place] = self.signal[row]
        return self.signal[: len(rows)]

    @property
    def labels(self) -> Integers:
        return np.array([cue.label for cue in self.cues])


def shared_channels(recordings: Sequence[Recording]) -> tuple[str, ...]:
    """The EEG channels that all the recordings have. They must also share a rate."""
    first = recordings[0]
    channels = first.eeg_channels
    for other in recordings[1:]:
        if abs(other.rate_hz / first.rate_hz - 1) > RATE_TOLERANCE:
            raise BbciError(
                f"{first.name} runs at {first.rate_hz:g} Hz, but {other.name} at {other.rate_hz:g} Hz. "
                "Train on recordings of one rate."
            )
        present = set(map(normal_name, other.eeg_channels))
        channels = tuple(name for name in channels if normal_name(name) in present)
    if not channels:
        raise BbciError("No EEG channel is in every recording. Correct the names with --channels.")
    return channels


def cut_trials(
    recordings: Sequence[Recording],
    classes: Classes,
    channels: tuple[str, ...],
    window_ms: float,
    interval_s: tuple[float, float] = INTERVAL_S,
) -> Trials:
    """All whole trials. They end with the interval, or sooner where the cues do."""
    rate_hz = recordings[0].rate_hz
    _check_distinct(recordings)
    cues = [cue for recording in recordings for cue in _cues(recording, classes)]
    lead, length = round(LEAD_S * rate_hz), _common_length(cues, classes, window_ms, interval_s)
    columns = {each: find_channels(channels, each.channels, each.name) for each in recordings}
    signal = np.empty((len(cues), len(channels), lead + length), recordings[0].signal.dtype)
    kept: list[Cue] = []
    left_out = []
    for cue in cues:
        if reason := _cut(cue, columns[cue.recording], lead, signal[len(kept)]):
            left_out.append(cue.left_out(classes, reason))
        else:
            kept.append(cue)
    end_s = length / rate_hz
    return Trials(
        signal[: len(kept)], channels, rate_hz, (interval_s[0], end_s), tuple(kept), tuple(left_out)
    )


def check_enough(labels: Integers, classes: Classes, left_out: Sequence[LeftOut] = ()) -> None:
    """Refuse a class with too few trials to validate."""
    for index, name in enumerate(classes):
        if (count := np.count_nonzero(labels == index)) < MIN_TRIALS:
            reasons = sorted({each.reason for each in left_out if each.label == name})
            lost = f" (others were left out: {'; '.join(reasons)})" if reasons else ""
            remedy = "Record more, or leave it out with --classes." if len(classes) > 2 else "Record more."
            raise BbciError(
                f"The class {name!r} has {count} of the {MIN_TRIALS} whole trials that training needs{lost}. "
                + remedy
            )


def _check_distinct(recordings: Sequence[Recording]) -> None:
    """A trial that is both learned and tested would flatter the estimate."""
    for first, second in combinations(recordings, 2):
        if first.markers == second.markers and np.array_equal(first.signal, second.signal, equal_nan=True):
            raise BbciError(f"{first.name} and {second.name} are the same recording. Give it once.")


def _cues(recording: Recording, classes: Classes) -> Iterator[Cue]:
    markers = recording.markers
    labels = {label: class_of(label, classes) for label in {marker.label for marker in markers}}
    known = [at for at, label in markers if labels[label] is not None or normal_label(label) in _BOUNDARIES]
    has_ends = any(normal_label(label) in TRIAL_ENDS for label in labels)
    foreign = [] if has_ends else [marker.sample for marker in markers]
    for sample, label in dict.fromkeys(markers):
        if (index := labels[label]) is not None:
            earliest = sample + FOREIGN_END_S * recording.rate_hz
            end = min(_next(known, sample, recording), _next(foreign, earliest - 1, recording))
            yield Cue(recording, sample, end - sample, index)


def _next(samples: list[int], after: float, recording: Recording) -> int:
    at = bisect_right(samples, after)
    return min([*samples[at : at + 1], len(recording.signal)])


def _common_length(
    cues: list[Cue], classes: Classes, window_ms: float, interval_s: tuple[float, float]
) -> int:
    """Shorter cues are left out and longer ones cut: take the length that keeps most of every class."""
    rate_hz = cues[0].recording.rate_hz
    start, end = (round(time_s * rate_hz) for time_s in interval_s)
    lengths, labels = np.minimum([cue.length for cue in cues], end), np.array([cue.label for cue in cues])
    shortest, shares = start + round(window_ms * rate_hz / 1000), np.ones(len(cues))
    for label, name in enumerate(classes):
        own = lengths[labels == label]
        if np.count_nonzero(own >= shortest) < min(MIN_TRIALS, len(own) / 2):
            raise BbciError(
                f"A window of {window_ms:g} ms does not fit between {interval_s[0]:g} s and "
                f"{np.median(own) / rate_hz:.3g} s after the cue {name!r}, where the next marker or "
                "--interval ends it. Shorten --window, or change --interval. "
                "For flashes or tones use --paradigm erp, and for key presses --paradigm selfpaced."
            )
        shares = np.minimum(shares, np.mean(own[:, None] >= lengths, axis=0))
    merits = shares**2 * (lengths - start) * (lengths >= shortest)  # a trial is worth more than its length
    return int(lengths[merits.argmax()])


def _cut(cue: Cue, columns: list[int], lead: int, out: Floats) -> str:
    """Fill `out` with a trial, or say why it cannot be used."""
    start, stop = cue.sample - lead, cue.sample - lead + out.shape[1]
    if cue.sample < 0 or cue.sample + cue.length < stop:
        return f"shorter than {(stop - cue.sample) / cue.recording.rate_hz:.3g} s"
    if any(cue.sample < at < stop for at in cue.recording.breaks):
        return "a break in the signal"
    first = max(0, start, *(at for at in cue.recording.breaks if at <= cue.sample))
    block = cue.recording.signal[first:stop, columns]
    unusable = np.flatnonzero(~(np.abs(block) < 1e15).all(axis=1))
    block = block[unusable[-1] + 1 :] if len(unusable) else block
    if len(block) < stop - cue.sample:
        return "samples that are not numbers"
    if (block[-1] == block[cue.sample - stop :]).all():
        return "no signal"
    # After a break the live filters start as if the first sample had always been there.
    out[:, : -len(block)] = block[0, :, None]
    out[:, -len(block) :] = block.T
    return ""
