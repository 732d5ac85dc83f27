"""The scalp patterns of blinks and eye movements, from a short calibration (Parra et al. 2005)."""

from itertools import pairwise

import numpy as np

from bbci_calibration.data.epochs import band_pass
from bbci_online.decoding.filters import causal_filter
from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.markers import CUE_END, normal_label
from bbci_online.eeg.recording import Recording
from bbci_online.errors import BbciError

SACCADE_S = 0.5  # from the cue until the eyes rest on it
BLINK_BAND = (1.0, 8.0)
GAZES = (("left", "right"), ("up", "down"))


def eye_patterns(recording: Recording) -> Floats:
    """(channels, sources), each of unit length: blinks, and horizontal and vertical gaze, as recorded."""
    stretches = _stretches(recording)
    found = [_blinks([signal for task, signal in stretches if task == "blink"], recording.rate_hz)]
    found += [_gaze(stretches, pair, round(SACCADE_S * recording.rate_hz)) for pair in GAZES]
    patterns = [each / np.linalg.norm(each) for each in found if each is not None and each.any()]
    if not patterns:
        raise BbciError(
            f"{recording.name} holds no eye calibration. Record one with 'bbci calibrate --paradigm eyes'."
        )
    if len(patterns) >= len(recording.channels):
        raise BbciError("Subtracting the eyes would leave nothing of so few channels. Leave out --eyes.")
    return np.column_stack(patterns)


def subtraction(patterns: Floats) -> Floats:
    """The montage that removes sources with these (channels, sources) patterns (Parra et al. 2005)."""
    montage: Floats = np.eye(len(patterns)) - patterns @ np.linalg.pinv(patterns)
    return montage


def _stretches(recording: Recording) -> list[tuple[str, Floats]]:
    """Each whole stretch of signal, with the task that the eyes had in it."""
    markers = [(at, normal_label(label)) for at, label in recording.markers]
    edges = [(at, label) for at, label in markers if label.startswith("eyes/") or label == CUE_END]
    return [
        (label.removeprefix("eyes/"), recording.signal[start:stop].astype(float))
        for (start, label), (stop, _) in pairwise(edges)
        if stop - start > SACCADE_S * recording.rate_hz + 1
        and np.isfinite(recording.signal[start:stop]).all()
        and not any(start < at < stop for at in recording.breaks)
    ]


def _blinks(signals: list[Floats], rate_hz: float) -> Floats | None:
    """The direction of most power."""
    if not signals:
        return None
    joined = np.concatenate(
        [causal_filter(band_pass(BLINK_BAND, rate_hz, order=2), each) for each in signals]
    )
    pattern: Floats = np.linalg.eigh(joined.T @ joined).eigenvectors[:, -1]
    return pattern


def _gaze(stretches: list[tuple[str, Floats]], pair: tuple[str, str], settled: int) -> Floats | None:
    """The difference between opposite gazes. Taken between neighbours in time, it is free of drift."""
    jumps = [
        (after[settled:].mean(axis=0) - before[settled:].mean(axis=0)) * (1 if first == pair[0] else -1)
        for (first, before), (second, after) in pairwise(stretches)
        if {first, second} == set(pair)
    ]
    return np.mean(jumps, axis=0) if jumps else None
