"""Events from a flag that a file keeps for each sample."""

import numpy as np
from numpy.typing import NDArray

from bbci_online.io.file_data import Event


def flagged_stretches(
    is_flagged: NDArray[np.bool_], label: str, rate_hz: float, shortest_s: float = 0.0
) -> list[Event]:
    """An event with a duration for each run of flagged samples that lasts at least `shortest_s`."""
    spans = np.flatnonzero(np.diff(is_flagged, prepend=False, append=False)).reshape(-1, 2).tolist()
    events = (Event(label, start, duration_s=(stop - start) / rate_hz) for start, stop in spans)
    return [event for event in events if event.duration_s >= shortest_s]
