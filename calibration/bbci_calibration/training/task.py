"""Recordings made ready for learning: good channels, whole trials, and what else was recorded for them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.base import clone

from bbci_calibration.methods.decoder import WINDOW_MS, Decoder
from bbci_calibration.methods.epochs import Epochs, band_pass
from bbci_calibration.methods.front import BROAD_BAND
from bbci_calibration.methods.spatial import matrix_function, shrunk
from bbci_calibration.training.classes import IMAGERY_CUES, Classes, ClassesLike, find_classes
from bbci_calibration.training.eyes import eye_patterns
from bbci_calibration.training.quality import bad_channels
from bbci_calibration.training.trials import (
    INTERVAL_S,
    LEAD_S,
    Trials,
    check_enough,
    cut_trials,
    shared_channels,
)
from bbci_online.decoding.filters import causal_filter
from bbci_online.decoding.model import MAX_STEP, STEP_MS, default_step
from bbci_online.eeg.arrays import Floats, Integers
from bbci_online.eeg.recording import Recording
from bbci_online.errors import BbciError

MAX_INTERVAL_S = 30.0
_ALIGNING_TRIALS = 60


@dataclass(frozen=True, eq=False)
class Task:
    classes: Classes
    trials: Trials
    epochs: Epochs  # of `trials`
    runs: Integers  # each trial's recording; negative for those of earlier days
    bad_channels: dict[str, str]
    template: Decoder

    def decoder(self, method: str, classifier: Any = None) -> Decoder:
        """One that can learn from `epochs`."""
        decoder: Decoder = clone(self.template).set_params(method=method, classifier=classifier)
        return decoder


def prepare(
    recordings: Sequence[Recording],
    classes: ClassesLike | None = None,
    *,
    window_ms: float | None = None,
    step_ms: float = STEP_MS,
    interval_s: tuple[float, float] | None = None,
    earlier: Sequence[Recording] = (),
    eyes: Recording | None = None,
    disturbance: Recording | None = None,
) -> Task:
    """Nothing here depends on which class a trial has."""
    window_ms, interval_s = window_ms or WINDOW_MS, interval_s or INTERVAL_S
    if not 0 <= interval_s[0] < interval_s[1] <= MAX_INTERVAL_S:
        raise BbciError(f"--interval takes a start and a later end, from 0 to {MAX_INTERVAL_S:g} s: 0.5,3.5.")
    found = find_classes(recordings, classes, {cue: (cue,) for cue in IMAGERY_CUES})
    if default_step(recordings[0].rate_hz, step_ms) > MAX_STEP:
        raise BbciError(f"A step holds {MAX_STEP} samples at most. Shorten --step.")
    cued = [*earlier, *recordings]
    shared = shared_channels([*recordings, *earlier, *filter(None, (eyes, disturbance))])
    bad = bad_channels(cued, shared)
    channels = tuple(name for name in shared if name not in bad)
    trials = cut_trials(cued, found, channels, window_ms, interval_s)
    runs = np.array([cued.index(cue.recording) - len(earlier) for cue in trials.cues], int)
    check_enough(trials.labels[runs >= 0], found, trials.left_out)
    _align(trials, runs)
    template = Decoder(
        rate_hz=trials.rate_hz,
        channels=channels,
        tmin_s=-LEAD_S,
        start_s=interval_s[0],
        window_ms=window_ms,
        step_ms=step_ms,
        eyes=eye_patterns(eyes.pick(channels)) if eyes else None,
        disturbance=_numbers(disturbance.pick(channels)) if disturbance else None,
    )
    return Task(found, trials, template.epochs(trials.signal, trials.labels), runs, bad, template)


def _align(trials: Trials, runs: Integers) -> None:
    """Give each earlier recording today's covariance, which undoes much of a new cap fit (He and Wu 2020)."""

    def covariance(rows: Integers) -> Floats:
        sos, some = band_pass(BROAD_BAND, trials.rate_hz), rows[:: 1 + len(rows) // _ALIGNING_TRIALS]
        each = np.array([np.cov(causal_filter(sos, trials.signal[row], axis=1)) for row in some])
        each = each.reshape(len(some), len(trials.channels), -1)
        power = np.trace(each, axis1=1, axis2=2)[:, None, None]
        return shrunk(np.mean(each / power, axis=0) * np.median(power), 0.05)

    if runs.min() < 0:
        today = matrix_function(covariance(np.flatnonzero(runs >= 0)), np.sqrt)
        for run in np.unique(runs[runs < 0]):
            rows = np.flatnonzero(runs == run)
            matrix = today @ matrix_function(covariance(rows), lambda values: values**-0.5)
            for row in rows:
                trials.signal[row] = matrix @ (trials.signal[row] - trials.signal[row, :, :1])


def _numbers(recording: Recording) -> Floats:
    signal: Floats = recording.signal[np.isfinite(recording.signal).all(axis=1)].T
    if signal.shape[1] < recording.rate_hz:
        raise BbciError(f"{recording.name} holds under a second of signal. Record the disturbance again.")
    return signal
