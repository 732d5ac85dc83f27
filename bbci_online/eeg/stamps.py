"""Reading time stamps: where a marker falls, and where the signal is broken."""

import numpy as np

from bbci_online.eeg.arrays import Floats

TOLERANCE_S = 0.25  # senders that stamp on arrival jitter by less than this
_SAME = 0.2  # stamps this share of a sample apart belong to one burst


def nearest_sample(stamps: Floats, time_s: float, rate_hz: float) -> int:
    """The index of the sample taken nearest to `time_s`, among stamps that do not decrease.

    Where a burst of samples shares one stamp, that is the stamp of its last sample.
    """
    after = min(int(np.searchsorted(stamps, time_s)), len(stamps) - 1)
    burst_end = int(np.searchsorted(stamps, stamps[after] + _SAME / rate_hz, side="right")) - 1
    counted_back = burst_end - round((float(stamps[burst_end]) - time_s) * rate_hz)
    return min(max(counted_back, after - 1, 0), burst_end)


def find_breaks(stamps: Floats, rate_hz: float, burst: int = 1) -> list[tuple[int, float]]:
    """Each index before which time leaps, with the leap: positive for a gap, negative for a jump back.

    A leap that a burst of equal stamps beside it explains is none. `burst` is the length of a burst
    known from earlier stamps.
    """
    leaps = np.diff(stamps) - 1 / rate_hz
    suspects = np.flatnonzero(np.abs(leaps) > TOLERANCE_S)
    if not len(suspects):
        return []
    edges = np.concatenate(([-1], np.flatnonzero(np.abs(np.diff(stamps)) > _SAME / rate_hz), [len(leaps)]))
    breaks = []
    for index in suspects:
        at = int(np.searchsorted(edges, index))
        longest = max(burst, index - edges[at - 1], edges[min(at + 1, len(edges) - 1)] - index)
        if leaps[index] < 0 or leaps[index] - (longest - 1) / rate_hz > TOLERANCE_S:
            breaks.append((int(index) + 1, float(leaps[index])))
    return breaks
