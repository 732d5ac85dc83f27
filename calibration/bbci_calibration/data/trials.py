"""Cutting cued trials out of recordings."""

from bisect import bisect_right
from dataclasses import dataclass

import numpy as np

from bbci_calibration.data.classes import IMAGERY_CUES, Classes, class_of
from bbci_calibration.data.events import MIN_TRIALS, Events
from bbci_calibration.data.signals import Signals
from bbci_online.eeg.arrays import Floats, Integers
from bbci_online.eeg.markers import TRIAL, TRIAL_ENDS, normal_label
from bbci_online.eeg.recording import Recording
from bbci_online.errors import BbciError

LEAD_S = 1.5  # before the cue, for the filters to settle
INTERVAL_S = (0.5, 4.0)  # after the cue: from when the rhythms have answered, at most until then
MAX_INTERVAL_S = 30.0
FOREIGN_END_S = 2.0  # an unknown marker ends a cue, unless it comes sooner than this
_BOUNDARIES = TRIAL_ENDS | {TRIAL, *IMAGERY_CUES}


@dataclass(frozen=True, eq=False)
class CuedTrials:
    """Trials of equal length, in the order of time. Each starts `LEAD_S` before its cue."""

    signal: Floats  # (trials, channels, samples) in microvolts
    events: Events
    interval_s: tuple[float, float]

    def keeping(self, rows: Integers) -> Floats:
        """The signal of these rising rows, moved up in place to save memory. It spoils `signal`."""
        for place, row in enumerate(rows):
            self.signal[place] = self.signal[row]
        return self.signal[: len(rows)]


def cut_trials(
    signals: Signals, classes: Classes, window_ms: float, interval_s: tuple[float, float] = INTERVAL_S
) -> CuedTrials:
    """The signal of `cued_events`."""
    events, interval_s = cued_events(signals, classes, window_ms, interval_s)
    signal = signals.epochs(events.at, -signals.samples(1000 * LEAD_S), signals.samples(1000 * interval_s[1]))
    return CuedTrials(signal, events, interval_s)


def cued_events(
    signals: Signals, classes: Classes, window_ms: float, interval_s: tuple[float, float]
) -> tuple[Events, tuple[float, float]]:
    """All whole trials that hold a window, and their interval. That ends sooner where the cues do."""
    if not 0 <= interval_s[0] < interval_s[1] <= MAX_INTERVAL_S:
        raise BbciError(f"--interval takes a start and a later end, from 0 to {MAX_INTERVAL_S:g} s: 0.5,3.5.")
    at, labels, _ = signals.markers(classes)
    by_run = enumerate(signals.recordings)
    lengths = np.concatenate([_lengths(each, at.samples[at.runs == run], classes) for run, each in by_run])
    length = _common_length(lengths, labels, classes, signals.rate_hz, window_ms, interval_s)
    end_s = length / signals.rate_hz
    events = signals.events(
        classes, 0, length, [f"shorter than {end_s:.3g} s" * int(n < length) for n in lengths]
    )
    return events, (interval_s[0], end_s)


def _lengths(recording: Recording, cues: Integers, classes: Classes) -> Integers:
    """How many samples each cue lasts."""
    labels = {marker.label for marker in recording.markers}
    ending = {
        label
        for label in labels
        if class_of(label, classes) is not None or normal_label(label) in _BOUNDARIES
    }
    known = [at for at, label in recording.markers if label in ending]
    has_ends = any(normal_label(label) in TRIAL_ENDS for label in labels)
    foreign = [] if has_ends else [marker.sample for marker in recording.markers]
    wait = FOREIGN_END_S * recording.rate_hz - 1
    ends = [min(_next(known, cue, recording), _next(foreign, cue + wait, recording)) for cue in cues]
    lengths: Integers = np.array(ends, int) - cues
    return lengths


def _next(samples: list[int], after: float, recording: Recording) -> int:
    at = bisect_right(samples, after)
    return min([*samples[at : at + 1], len(recording.signal)])


def _common_length(
    lengths: Integers,
    labels: Integers,
    classes: Classes,
    rate_hz: float,
    window_ms: float,
    interval_s: tuple[float, float],
) -> int:
    """Shorter cues are left out and longer ones cut: take the length that keeps most of every class."""
    start, end = (round(time_s * rate_hz) for time_s in interval_s)
    lengths = np.minimum(lengths, end)
    shortest, shares = start + round(window_ms * rate_hz / 1000), np.ones(len(lengths))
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
