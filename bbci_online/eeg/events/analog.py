"""Markers from the pulses on a noisy line, such as that of a photodiode."""

import numpy as np

from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.markers import Marker

_FRAME_S = 0.1  # the rest and its noise are measured anew for each
_RISE_S, _QUIET_S, _LONGEST_S = 0.02, 0.015, 10.0
_NOISES = 10.0  # a pulse stands this many standard deviations off the rest
_FAINT_NOISE = 0.1  # with less than this, whole codes can still be told apart


class AnalogLine:
    """Gives a marker where a pulse reaches half its height, up or down.

    The label is `1`, unless the noise is so faint that the height can be read as a code.
    """

    def __init__(self, rate_hz: float) -> None:
        self._frame = max(16, round(_FRAME_S * rate_hz))
        self._rise, self._quiet = max(3, round(_RISE_S * rate_hz)), max(2, round(_QUIET_S * rate_hz))
        self._longest = _LONGEST_S * rate_hz
        self._waiting: Floats = np.empty(0)
        self._done = 0  # samples before those that wait
        self._rest, self._noise = np.nan, 0.0
        self._start: int | None = None  # of the pulse that is on
        self._end_level, self._calm = 0.0, 0

    def push(self, values: Floats) -> list[Marker]:
        """Take the next (samples,) values. Markers count samples from the first that was pushed."""
        self._waiting = np.concatenate((self._waiting, values))
        markers = []
        while len(self._waiting) >= self._frame + self._rise:
            markers += self._next_frame()
        return markers

    def finish(self) -> list[Marker]:
        """The markers in the last samples."""
        markers = []
        while len(self._waiting):
            markers += self._next_frame()
        return markers

    def _next_frame(self) -> list[Marker]:
        values = self._waiting[: self._frame + self._rise]
        count = min(self._frame, len(values))
        if np.isnan(self._rest) or (self._start is not None and self._done - self._start > self._longest):
            self._measure(values[:count], 1.0)
            self._start = None
        markers = []
        heights = np.nan_to_num(np.abs(values - self._rest), posinf=0)
        if self._start is None and not heights[:count].max() > _NOISES * self._noise:
            self._measure(values[:count], 0.1)
        else:
            markers = self._follow(values, heights, count)
        self._waiting, self._done = self._waiting[count:], self._done + count
        return markers

    def _measure(self, values: Floats, weight: float) -> None:
        if len(values := values[np.isfinite(values)]) > 2:
            rest = float(np.median(values))
            # The steps tell the noise even where a pulse fills half the frame; the spread, where it is slow.
            steps = float(np.quantile(np.abs(np.diff(values)), 0.8)) / 1.8
            noise = max(steps, float(np.quantile(np.abs(values - rest), 0.3)) / 0.385)
            self._rest = rest if weight == 1 else self._rest + 5 * weight * (rest - self._rest)
            self._noise += weight * (noise - self._noise)

    def _follow(self, values: Floats, heights: Floats, count: int) -> list[Marker]:
        markers = []
        for index, height in enumerate(heights[:count].tolist()):
            if self._start is not None:
                self._calm = self._calm + 1 if height < self._end_level else 0
                if self._calm >= self._quiet and height <= _NOISES * self._noise:
                    self._start = None
            elif height > _NOISES * self._noise:
                rise = heights[index : index + self._rise]
                onset = index + int(np.argmax(rise >= rise.max() / 2))
                self._start, self._end_level, self._calm = (
                    self._done + onset,
                    float(rise.max()) / 3,
                    index - onset,
                )
                markers.append(Marker(self._start, self._label(float(values[index + rise.argmax()]))))
        return markers

    def _label(self, top: float) -> str:
        is_code = self._noise < _FAINT_NOISE and abs(self._rest) < 0.25 and 0.5 < top < 2**16
        return str(round(top)) if is_code else "1"
