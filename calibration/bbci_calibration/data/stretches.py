"""The stretches of a recording in which the live loop would give valid outputs."""

from itertools import pairwise
from math import ceil

import numpy as np

from bbci_calibration.data.quality import LARGEST_UV
from bbci_online.decoding.engine import FLAT_S
from bbci_online.eeg.recording import Recording

_CHECKED_AT_ONCE = 2**14  # samples


def usable_stretches(recording: Recording, columns: list[int]) -> list[tuple[int, int]]:
    """From where up to where the signal is usable and unbroken. The filters start anew on each."""
    signal = recording.signal
    is_usable, is_repeat = np.ones(len(signal), bool), np.zeros(len(signal) + 1, bool)
    for first in range(0, len(signal), _CHECKED_AT_ONCE):
        block = signal[first : first + _CHECKED_AT_ONCE + 1].take(columns, axis=1)
        is_usable[first : first + len(block)] = (np.abs(block) < LARGEST_UV).all(axis=1)
        is_repeat[first + 1 : first + len(block)] = (block[1:] == block[:-1]).all(axis=1)
    still = np.flatnonzero(np.diff(is_repeat)).reshape(-1, 2) + 1
    flat = still[still[:, 1] - still[:, 0] >= ceil(FLAT_S * recording.rate_hz)]
    for first, last in (*flat, *recording.bad_spans):
        is_usable[max(first, 0) : max(last, 0)] = False
    edges = sorted({0, *(np.flatnonzero(np.diff(is_usable)) + 1).tolist(), *recording.breaks, len(signal)})
    return [(first, last) for first, last in pairwise(edges) if is_usable[first]]
