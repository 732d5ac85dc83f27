"""A recording in memory, whatever file it came from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.channels import channel_kind, find_channels, renamed
from bbci_online.eeg.markers import Marker


@dataclass(frozen=True, slots=True, eq=False)
class Recording:
    """Continuous EEG with its markers."""

    signal: Floats  # (samples, channels) in microvolts; float32 from files, to halve the memory
    channels: tuple[str, ...]
    rate_hz: float
    markers: tuple[Marker, ...] = ()  # in the order of their samples
    kinds: tuple[str, ...] = ()  # of each channel: eeg, eog, emg, trigger or other; by default from its name
    breaks: tuple[int, ...] = ()  # samples that do not follow on from the one before: gaps, reconnections
    name: str = "the recording"  # for messages
    warnings: tuple[str, ...] = ()  # what was wrong with the file, in words for the user

    def __post_init__(self) -> None:
        if not self.kinds:
            object.__setattr__(self, "kinds", tuple(map(channel_kind, self.channels)))

    @property
    def duration_s(self) -> float:
        return len(self.signal) / self.rate_hz

    @property
    def eeg_channels(self) -> tuple[str, ...]:
        return tuple(name for name, kind in zip(self.channels, self.kinds, strict=True) if kind == "eeg")

    def pick(self, channels: Sequence[str]) -> Self:
        """These channels in this order, matched by normalized name."""
        columns = find_channels(channels, self.channels, self.name)
        signal = (
            self.signal if columns == list(range(len(self.channels))) else self.signal.take(columns, axis=1)
        )
        return replace(
            self, signal=signal, channels=tuple(channels), kinds=tuple(self.kinds[i] for i in columns)
        )

    def rename(self, names: Sequence[str] | Mapping[str, str]) -> Self:
        """With all channels named in order, or with some mapped from old to new."""
        channels = tuple(renamed(self.channels, names, self.name))
        kinds = (channel_kind(name, kind) for name, kind in zip(channels, self.kinds, strict=True))
        return replace(self, channels=channels, kinds=tuple(kinds))

    def crop(self, start: int, stop: int) -> Self:
        """Samples `start` up to `stop`, with their markers."""
        return replace(
            self,
            signal=self.signal[start:stop],
            markers=tuple(Marker(at - start, label) for at, label in self.markers if start <= at < stop),
            breaks=tuple(at - start for at in self.breaks if start < at < stop),
        )
