"""When to begin a frame, and how much time it stands for."""

from collections import deque
from collections.abc import Sequence
from statistics import median

DEFAULT_HZ = 60
LONGEST_TICK_S = 0.25  # through a longer stall, as when a window is dragged on Windows, the game stands still
MARGIN_S = 0.005  # between the end of drawing and the refresh; it grows with each refresh that is missed


class FramePacer:
    """Counts time in whole frames, so that motion is even and a flash always lasts equally many.

    Where flips wait for the refresh, a frame begins as late as is safe, so that it shows the newest output.
    Elsewhere frames follow a grid of their own.
    """

    def __init__(self, now_s: float, refresh_hz: float = DEFAULT_HZ, flips_s: Sequence[float] = ()) -> None:
        """`flips_s` are the times between some flips in a row. A driver may ignore the wish for vsync."""
        nominal_s = 1 / (refresh_hz or DEFAULT_HZ)
        self.has_vsync = bool(flips_s) and abs(median(flips_s) / nominal_s - 1) < 0.1
        self.dt_s = self.period_s = median(flips_s) if self.has_vsync else nominal_s
        self.frames = self.dropped = self.just_dropped = 0  # the last: before the newest flip
        self._shown_s = now_s
        self._margin_s = MARGIN_S
        self._work_s: deque[float] = deque([0.0], maxlen=120)

    @property
    def wake_s(self) -> float:
        """When to begin the next frame."""
        lead_s = max(self._work_s) + self._margin_s if self.has_vsync else 0.0
        return self._shown_s + max(0.0, self.period_s - lead_s)

    def forget(self) -> None:
        """Begin to count anew, for another run in the same window."""
        self.frames = self.dropped = self.just_dropped = 0
        self.dt_s, self._margin_s = self.period_s, MARGIN_S

    def flipped(self, flip_s: float, work_s: float) -> None:
        """Take note of a flip that returned at `flip_s`, of a frame that took `work_s` to make."""
        passed = (flip_s - self._shown_s) / self.period_s
        if self.has_vsync:
            frames = max(1, round(passed))
            # A hidden window's flips do not wait, and must not make the game race.
            self._shown_s = max(flip_s, self._shown_s + 0.95 * self.period_s)
            self._margin_s += 0.001 * (frames > 1)
        else:
            frames = max(1, int(passed))
            self._shown_s += frames * self.period_s
        self._work_s.append(work_s)
        self.just_dropped = frames - 1
        self.frames, self.dropped = self.frames + 1, self.dropped + self.just_dropped
        self.dt_s = min(frames, max(1, int(LONGEST_TICK_S / self.period_s))) * self.period_s
