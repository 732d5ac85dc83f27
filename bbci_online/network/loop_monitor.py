"""Keeping track of a loop: whether it is there, where its bus is, and what its clock says."""

import threading
from collections import deque
from time import perf_counter
from typing import Any, NamedTuple

from bbci_online.errors import BbciError
from bbci_online.network.control import Rig

PING_S = 0.5
LOST_S = 2.0
_QUICK_PINGS = 5  # at first, to know the clock before the first marker


class LoopContact(NamedTuple):
    loop: str  # changes when the loop restarts
    ports: dict[str, int]
    offset_s: float  # added to `perf_counter()`, it gives the loop's clock


class LoopMonitor:
    """Asks the control port twice a second, in a thread. The quickest recent answer sets the clock."""

    def __init__(self, rig: Rig) -> None:
        self.contact: LoopContact | None = None
        self.problem = ""  # why the last question went unanswered
        self._rig = rig
        self._loop = ""
        self._pings: deque[tuple[float, float]] = deque(maxlen=16)  # round trip and offset
        self._stop = threading.Event()
        threading.Thread(target=self._ping, name="loop monitor", daemon=True).start()

    def close(self) -> None:
        self._stop.set()

    def _ping(self) -> None:
        while not self._stop.is_set():
            asked_s = perf_counter()
            try:
                self._note(self._rig.request({"get": True}, timeout_s=PING_S), asked_s, perf_counter())
                self.problem = ""
            except BbciError as error:
                self.problem = str(error)
            if self.problem or len(self._pings) >= _QUICK_PINGS:
                self._stop.wait(max(0.0, asked_s + PING_S - perf_counter()))

    def _note(self, answer: dict[str, Any], asked_s: float, answered_s: float) -> None:
        if answer["loop"] != self._loop:
            self._loop = answer["loop"]
            self._pings.clear()
        self._pings.append((answered_s - asked_s, answer["clock"] - (asked_s + answered_s) / 2))
        if len(self._pings) >= _QUICK_PINGS:
            self.contact = LoopContact(self._loop, answer["bus"], min(self._pings)[1])
