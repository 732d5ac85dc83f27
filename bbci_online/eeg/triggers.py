"""Markers from the edges in a trigger channel."""

import numpy as np

from bbci_online.eeg.arrays import Samples
from bbci_online.eeg.markers import Marker

_CODE_BITS = 0xFFFF  # BioSemi's higher bits tell of the battery and the reference


def trigger_markers(values: Samples, before: float = 0.0) -> list[Marker]:
    """A marker wherever the code changes to something other than zero. `before` precedes the values."""
    joined = np.nan_to_num(np.concatenate(([before], values)), posinf=0, neginf=0)
    codes = np.rint(joined.clip(-(2**31), 2**31)).astype(np.int64) & _CODE_BITS
    edges = np.flatnonzero((codes[1:] != codes[:-1]) & (codes[1:] != 0))
    return [Marker(int(sample), str(codes[sample + 1])) for sample in edges]
