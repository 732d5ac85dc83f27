"""The last seconds of EEG, as they come over the bus."""

from collections import deque
from collections.abc import Mapping
from typing import Any

import numpy as np

from bbci_online.eeg.arrays import Floats
from bbci_session.signal_check.quality import JUDGED_S, SignalQuality, assess

KEPT_S = 8.0


class EegBuffer:
    """Keeps the EEG channels of the stream that the loop's status describes."""

    def __init__(self) -> None:
        self.names: list[str] = []
        self.rate_hz = 1.0
        self.samples = 0  # since the stream last began
        self._stream: Mapping[str, Any] = {}
        self._columns: list[int] = []
        self._blocks: deque[Floats] = deque()
        self._kept = 0

    def follow(self, stream: Mapping[str, Any]) -> None:
        """Start afresh whenever the stream or its state changes, so that old signal never looks new."""
        if stream != self._stream:
            self._stream, self.rate_hz = stream, stream.get("rate_hz", 1.0)
            self._columns = [column for column, kind in enumerate(stream.get("kinds", ())) if kind == "eeg"]
            self.names = [stream["channels"][column] for column in self._columns]
            self._blocks.clear()
            self.samples = self._kept = 0

    def push(self, block: Floats) -> None:
        if self._columns and block.shape[1] == len(self._stream["channels"]):
            self._blocks.append(block[:, self._columns])
            self.samples += len(block)
            self._kept += len(block)
            while self._kept - len(self._blocks[0]) >= KEPT_S * self.rate_hz:
                self._kept -= len(self._blocks.popleft())

    def signal(self, seconds: float) -> Floats:
        """The newest (samples, channels), fewer while it fills."""
        if not self._blocks:
            return np.zeros((0, len(self.names)))
        return np.concatenate(self._blocks)[-round(seconds * self.rate_hz) :]

    def quality(self, least_s: float = JUDGED_S) -> SignalQuality | None:
        """None until there is `least_s` of signal."""
        if self.samples < max(2, least_s * self.rate_hz):
            return None
        return assess(self.signal(JUDGED_S), self.rate_hz)
