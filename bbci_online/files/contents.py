"""What every reader gives: all that a file says of its EEG, and a way to the samples."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import NamedTuple, Self

import numpy as np

from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.channels import MAX_CHANNELS, MAX_RATE_HZ, channel_kind, renamed
from bbci_online.eeg.markers import Marker, label_counts
from bbci_online.eeg.recording import Recording
from bbci_online.errors import BbciError

# How BrainVision, EEGLAB and MNE mark a break.
BREAK_LABEL = re.compile(r"(comment/)?(new segment/.*|(bad |edge )?boundary|bad_acq_skip)$", re.IGNORECASE)
Gaps = tuple[tuple[int, float], ...]  # the sample after each break, and the seconds lost there (0: not known)


class StreamSummary(NamedTuple):
    """One of the streams of an XDF file."""

    name: str
    type: str
    channels: int
    rate: float
    samples: int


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
    gaps: Gaps = ()
    warnings: tuple[str, ...] = ()
    started: datetime | None = None
    streams: tuple[StreamSummary, ...] = ()
    chosen: tuple[int, ...] = ()  # the indices of those of `streams` that the samples come from

    def __post_init__(self) -> None:
        check_limits(self.name, len(self.channels), self.rate_hz)

    @property
    def duration_s(self) -> float:
        return self.samples / self.rate_hz

    @property
    def marker_counts(self) -> dict[str, int]:
        return label_counts(self.markers)

    def rename(self, names: Sequence[str] | Mapping[str, str]) -> Self:
        """With all channels named in order, or with some mapped from old to new."""
        channels = tuple(renamed(self.channels, names, self.name))
        return replace(self, channels=channels, kinds=tuple(map(channel_kind, channels, self.kinds)))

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
            tuple(at for at, _ in self.gaps),
            self.name,
            self.warnings,
        )


def check_limits(name: str, channels: int, rate_hz: float) -> None:
    if not 1 <= channels <= MAX_CHANNELS:
        raise BbciError(f"{name} has {channels} channels. Use a file with 1 to {MAX_CHANNELS}.")
    if not 1 <= rate_hz <= MAX_RATE_HZ:
        raise BbciError(f"{name} is sampled at {rate_hz:g} Hz. Use a file with 1 to {MAX_RATE_HZ} Hz.")
