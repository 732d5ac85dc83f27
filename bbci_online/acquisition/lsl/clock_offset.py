"""How far the clock of an LSL sender is from ours."""

import ctypes
import math
from typing import Any

from bbci_online.acquisition import lsl


class ClockOffset:
    """What to add to a sender's stamps. A measurement that was held up on its way moves it little.

    liblsl takes the way there and back to be equally long, so a delay on one of them is an error of half
    that delay. Of the offsets that this allows, the one nearest to the last is kept.
    """

    def __init__(self) -> None:
        self.seconds = 0.0
        self._shortest_trip_s = math.inf

    def measure(self, inlet: Any, timeout_s: float) -> None:
        """Take liblsl's newest measurement. It raises what pylsl's `time_correction` does."""
        pylsl = lsl.library()
        function = pylsl.lib.lib.lsl_time_correction_ex  # pylsl's own call drops the round trip
        function.restype = ctypes.c_double
        remote_s, trip_s, error = ctypes.c_double(), ctypes.c_double(), ctypes.c_int()
        pointers = ctypes.byref(remote_s), ctypes.byref(trip_s)
        offset_s = function(inlet.obj, *pointers, ctypes.c_double(timeout_s), ctypes.byref(error))
        pylsl.util.handle_error(error)
        self.add(offset_s, trip_s.value)

    def add(self, offset_s: float, trip_s: float) -> None:
        self._shortest_trip_s = min(self._shortest_trip_s, trip_s)
        doubt_s = (trip_s - self._shortest_trip_s) / 2
        self.seconds = min(max(self.seconds, offset_s - doubt_s), offset_s + doubt_s)
