"""How the stream and the loop are doing."""

from collections import deque
from statistics import median
from typing import Any

import numpy as np

from bbci_online.eeg.arrays import Floats, Samples
from bbci_online.eeg.source import Source

RATE_SPAN_S = 3.0
RATE_TOLERANCE = 0.05
PLAUSIBLE_MICROVOLTS = (0.02, 3000.0)  # the typical change from one look at a channel to the next
_LOOK_S = 0.25


class Health:
    """Looks at the signal four times a second, so that it costs next to nothing."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.late_steps = 0
        self.latencies_s: deque[float] = deque(maxlen=250)
        self._eeg = [column for column, channel in enumerate(source.channels) if channel.kind == "eeg"]
        self._gains = np.array([source.channels[column].gain for column in self._eeg])
        self._samples = 0
        self._next_look_s = 0.0
        self._counts: deque[tuple[float, int]] = deque(maxlen=40)  # stamp, and samples up to it
        self._rows: deque[Floats] = deque(maxlen=8)

    def observe(self, samples: Samples, stamps: Floats, now_s: float) -> None:
        self._samples += len(stamps)
        if now_s >= self._next_look_s:
            self._next_look_s = now_s + _LOOK_S
            self._counts.append((stamps.item(-1), self._samples))
            self._rows.append(samples[-1].take(self._eeg) * self._gains)

    def forget_rate(self) -> None:
        """After a gap or jump, which says nothing about the rate."""
        self._counts.clear()

    @property
    def rate_hz(self) -> float | None:
        """As measured by the stamps."""
        if not self._counts or not self._counts[-1][0] - self._counts[0][0] >= RATE_SPAN_S:
            return None
        (first_s, first), (last_s, last) = self._counts[0], self._counts[-1]
        return (last - first) / (last_s - first_s)

    def figures(self) -> dict[str, Any]:
        latency_ms = 1000 * median(self.latencies_s) if self.latencies_s else None
        return {"rate_hz": self.rate_hz, "latency_ms": latency_ms, "late_steps": self.late_steps}

    def warnings(self) -> dict[str, str]:
        """By kind, so that a changing figure does not count as a new warning."""
        found = {}
        declared_hz, rate_hz = self.source.rate_hz, self.rate_hz
        if rate_hz and abs(rate_hz / declared_hz - 1) > RATE_TOLERANCE:
            found["rate"] = (
                f"{self.source.title} declares {declared_hz:g} Hz but sends {rate_hz:.0f} Hz, so the filters "
                "are off. Check the amplifier's setting and its radio link."
            )
        if len(self._rows) == self._rows.maxlen and self._eeg:
            found |= self._amplitude_warnings(np.array(self._rows))
        return found

    def _amplitude_warnings(self, rows: Floats) -> dict[str, str]:
        is_finite = np.isfinite(rows).all(axis=0)
        if not is_finite.all():
            names = ", ".join(self.source.channels[self._eeg[i]].name for i in np.flatnonzero(~is_finite)[:8])
            return {
                "numbers": f"{self.source.title} sends NaN or infinity on {names}. Check those electrodes."
            }
        changes = np.sort(np.abs(np.diff(rows, axis=0)), axis=None)
        typical = float(changes[len(changes) // 2])
        if PLAUSIBLE_MICROVOLTS[0] <= typical <= PLAUSIBLE_MICROVOLTS[1]:
            return {}
        return {
            "amplitude": f"{self.source.title} varies by about {typical:.2g} µV, an implausible "
            "amplitude for EEG. It is not rescaled: check the cap, and the unit that the stream declares."
        }
