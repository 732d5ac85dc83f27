"""Tying an amplifier's clock to this machine's, where nothing measures their offset."""

from collections import deque

_SPAN_S = 10.0  # long enough to hold an undelayed block, short enough to follow the clocks' drift


class LeastDelay:
    """Takes the recent block that arrived soonest after its stamp to have had no delay."""

    def __init__(self) -> None:
        self._delays: deque[tuple[float, float]] = deque()  # arrival, and arrival less stamp

    def arrived(self, stamp_s: float, now_s: float) -> None:
        """A block has come, whose newest sample has this stamp."""
        self._delays.append((now_s, now_s - stamp_s))
        while self._delays[0][0] < now_s - _SPAN_S:
            self._delays.popleft()

    @property
    def offset_s(self) -> float:
        """What to add to a stamp to get this machine's time."""
        return min((delay_s for _, delay_s in self._delays), default=0.0)
