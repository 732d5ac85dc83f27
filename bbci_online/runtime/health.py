"""How the stream and the loop are doing."""

from collections import deque
from statistics import median
from typing import Any

import numpy as np

from bbci_online.decoding.model import Model
from bbci_online.eeg.arrays import Floats, Samples
from bbci_online.eeg.channels import normal_name
from bbci_online.eeg.clock.findings import clock_warnings, measured_rate
from bbci_online.eeg.content import ContentMeter, amplitude_warnings, content_warnings, dead_channels
from bbci_online.eeg.events.triggers import TriggerDecoder
from bbci_online.eeg.source import Source
from bbci_online.runtime.timeline import Timeline

_LOOK_S = 1.0  # of signal
_MOST_ROWS = 256  # of each look, so that it is quick at any rate
_MOST_NAMED = 8


class Health:
    """Looks at the signal once a second, so that it costs next to nothing."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.late_steps = 0
        self.latencies_s: deque[float] = deque(maxlen=250)
        self._meter = ContentMeter(source.channels, source.rate_hz)
        self._gains = np.array([channel.gain for channel in source.channels])
        self._waiting: list[Samples] = []
        self._waiting_samples = 0
        self._not_eeg: dict[int, str] = {}
        self._dead: dict[int, str] = {}  # by column
        self._signal_warnings: dict[str, str] = {}

    def observe(self, samples: Samples) -> None:
        """Take the next (samples, channels) as they were sent."""
        self._waiting.append(samples)
        self._waiting_samples += len(samples)
        if self._waiting_samples >= max(_LOOK_S * self.source.rate_hz, 16):
            joined = np.concatenate(self._waiting)
            self._waiting, self._waiting_samples = [], 0
            self._meter.push(joined)
            self._not_eeg = self._meter.findings()
            with np.errstate(all="ignore"):
                self._look(joined[-_MOST_ROWS:] * self._gains)

    def kinds(self, triggers: TriggerDecoder) -> list[str]:
        """The kind of each channel, by its header and its values so far."""
        found = dict.fromkeys(self._not_eeg, "other") | dict.fromkeys(triggers.found, "trigger")
        return [found.get(column, channel.kind) for column, channel in enumerate(self.source.channels)]

    def figures(self, timeline: Timeline) -> dict[str, Any]:
        latency_ms = 1000 * median(self.latencies_s) if self.latencies_s else None
        rate_hz = measured_rate(timeline.clock.fit)
        return {"rate_hz": rate_hz, "latency_ms": latency_ms, "late_steps": self.late_steps}

    def warnings(self, timeline: Timeline, triggers: TriggerDecoder) -> dict[str, str]:
        """By kind, so that a changing figure does not count as a new warning."""
        source, clock = self.source, timeline.clock
        samples = min(clock.samples, timeline.samples)
        timing = clock_warnings(clock.fit, timeline.gaps, samples, source.rate_hz, source.title, is_live=True)
        content = content_warnings(source.channels, self._not_eeg, triggers, source.title)
        return timing | self._signal_warnings | {f"channel {name}": text for name, text in content.items()}

    def dead_channels(self, model: Model) -> dict[str, str]:
        """Those of the model that are flat or at the rail, each with which of the two."""
        names = set(map(normal_name, model.channels)) if self._dead else ()
        found = {self.source.names[column]: how for column, how in self._dead.items()}
        return {name: how for name, how in found.items() if normal_name(name) in names}

    def _look(self, microvolts: Floats) -> None:
        channels, title = self.source.channels, self.source.title
        eeg = [i for i, channel in enumerate(channels) if channel.kind == "eeg" and i not in self._not_eeg]
        if not eeg:
            return
        signal = microvolts[:, eeg]
        self._dead = {eeg[i]: how for i, how in dead_channels(signal).items()}
        self._signal_warnings = amplitude_warnings(signal, title)
        if spoiled := np.flatnonzero(~np.isfinite(signal).all(axis=0)).tolist():
            names = ", ".join(channels[eeg[i]].name for i in spoiled[:_MOST_NAMED])
            self._signal_warnings["numbers"] = (
                f"{title} sends NaN or infinity on {names}. Check those electrodes."
            )
