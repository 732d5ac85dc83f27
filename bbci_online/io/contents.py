"""What a file means: its channels, markers and breaks, and a way to its samples."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.clock.fit import Gap
from bbci_online.eeg.markers import Marker, label_counts
from bbci_online.eeg.recording import Recording
from bbci_online.errors import BbciError
from bbci_online.io.file_data import StreamSummary

# How BrainVision, EEGLAB and MNE mark a break.
BREAK_LABEL = re.compile(r"(comment/)?(new segment/.*|(bad |edge )?boundary|bad_acq_skip)$", re.IGNORECASE)


@dataclass(frozen=True, slots=True, eq=False)
class Contents:
    """A `Recording` whose samples are still on disk, so that a file of any length fits in memory."""

    name: str
    format: str
    channels: tuple[str, ...]
    kinds: tuple[str, ...]
    rate_hz: float
    samples: int
    blocks: Callable[[], Iterator[Floats]]  # the signal from its start: (samples, channels) in microvolts
    markers: tuple[Marker, ...] = ()  # those from before the first sample have negative indices
    gaps: tuple[Gap, ...] = ()
    warnings: tuple[str, ...] = ()
    started: datetime | None = None
    streams: tuple[StreamSummary, ...] = ()
    chosen: tuple[int, ...] = ()  # the indices of those of `streams` that the samples come from
    bad_channels: tuple[str, ...] = ()
    bad_spans: tuple[tuple[int, int], ...] = ()
    marker_streams: Mapping[str, frozenset[str]] = field(default_factory=dict)

    @property
    def duration_s(self) -> float:
        return self.samples / self.rate_hz

    @property
    def marker_counts(self) -> dict[str, int]:
        return label_counts(self.markers)

    def check_has_samples(self) -> None:
        if not self.samples:
            raise BbciError(f"{self.name} holds no EEG samples. Record again while the amplifier is sending.")

    def head(self, count: int) -> Floats:
        """The first samples, up to `count`."""
        blocks: list[Floats] = [np.empty((0, len(self.channels)))]
        for block in self.blocks():
            blocks.append(block[:count])
            if (count := count - len(block)) <= 0:
                break
        return np.concatenate(blocks)

    def load(self) -> Recording:
        """The whole recording in memory."""
        self.check_has_samples()
        signal = np.empty((self.samples, len(self.channels)), np.float32)
        filled = 0
        with np.errstate(over="ignore", invalid="ignore"):  # garbage becomes infinite, and so invalid
            for block in self.blocks():
                signal[filled : filled + len(block)] = block
                filled += len(block)
        if filled != self.samples:
            raise BbciError(f"{self.name} changed while it was read. Try again.")
        return Recording(
            signal,
            self.channels,
            self.rate_hz,
            tuple(marker for marker in self.markers if marker.sample >= 0),
            self.kinds,
            tuple(gap.sample for gap in self.gaps if gap.is_break),
            self.name,
            self.warnings,
            self.bad_channels,
            self.bad_spans,
            self.marker_streams,
        )
