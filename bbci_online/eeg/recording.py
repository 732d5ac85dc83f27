"""A recording in memory, whatever file it came from."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.channels import Channel, channel_kind, find_channels, renamed_channels
from bbci_online.eeg.markers import Marker, label_matches


@dataclass(frozen=True, slots=True, eq=False)
class Recording:
    """Continuous EEG with its markers.

    Parameters
    ----------
    signal : (samples, channels)
        In microvolts. Files give float32, to halve the memory.
    channels
        The name of each column.
    rate_hz
        Samples a second.
    markers
        In the order of their samples.
    kinds
        Of each channel: `eeg`, `eog`, `emg`, `trigger` or `other`. By default its name tells.
    breaks
        The samples that do not follow on from the one before, as after a gap or a reconnection.
    name
        What messages call it.
    warnings
        What was wrong with the file, in words for the user.
    bad_channels
        The names of those that the file marks as bad.
    bad_spans
        The stretches that the file marks as bad, each from its first sample up to the one after its last.
    marker_streams
        The labels that each source of markers sent, by its name.
    """

    signal: Floats
    channels: tuple[str, ...]
    rate_hz: float
    markers: tuple[Marker, ...] = ()
    kinds: tuple[str, ...] = ()
    breaks: tuple[int, ...] = ()
    name: str = "the recording"
    warnings: tuple[str, ...] = ()
    bad_channels: tuple[str, ...] = ()
    bad_spans: tuple[tuple[int, int], ...] = ()
    marker_streams: Mapping[str, frozenset[str]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not self.kinds:
            object.__setattr__(self, "kinds", tuple(map(channel_kind, self.channels)))

    @property
    def duration_s(self) -> float:
        """The length of the signal in seconds, without what breaks have lost."""
        return len(self.signal) / self.rate_hz

    @property
    def eeg_channels(self) -> tuple[str, ...]:
        """The names of the channels of kind `eeg`, bad ones included."""
        return tuple(name for name, kind in zip(self.channels, self.kinds, strict=True) if kind == "eeg")

    def is_marked_bad(self, start: int, stop: int) -> bool:
        """Whether a stretch touches one that the file marks as bad.

        Parameters
        ----------
        start, stop
            Its first sample, and the one after its last.
        """
        return any(first < stop and start < end for first, end in self.bad_spans)

    def streams_sending(self, patterns: Iterable[str]) -> list[str]:
        """The names of the sources of markers that feed a class.

        Parameters
        ----------
        patterns
            The labels of the class, in which `*` stands for any text.
        """
        wanted = tuple(patterns)
        streams = self.marker_streams.items()
        return [name for name, labels in streams if any(label_matches(label, wanted) for label in labels)]

    def pick(self, channels: Sequence[str]) -> Self:
        """A recording of some of the channels.

        Parameters
        ----------
        channels
            Their names, in the order wanted. `EEG C3-REF` is found as `C3`.
        """
        columns = find_channels(channels, self.channels, self.name)
        signal = (
            self.signal if columns == list(range(len(self.channels))) else self.signal.take(columns, axis=1)
        )
        return replace(
            self,
            signal=signal,
            channels=tuple(channels),
            kinds=tuple(self.kinds[i] for i in columns),
            bad_channels=self._bad_among(channels, columns),
        )

    def rename(self, names: Sequence[str] | Mapping[str, str]) -> Self:
        """A recording with other channel names.

        Parameters
        ----------
        names
            All names in order, or a mapping of some from old to new.
        """
        named = renamed_channels(list(map(Channel, self.channels, self.kinds)), names, self.name)
        channels, kinds = tuple(one.name for one in named), tuple(one.kind for one in named)
        return replace(
            self, channels=channels, kinds=kinds, bad_channels=self._bad_among(channels, range(len(named)))
        )

    def crop(self, start: int, stop: int) -> Self:
        """A part of the recording, with its markers.

        Parameters
        ----------
        start, stop
            Its first sample, and the one after its last.
        """
        spans = ((max(first, start) - start, min(end, stop) - start) for first, end in self.bad_spans)
        return replace(
            self,
            signal=self.signal[start:stop],
            markers=tuple(Marker(at - start, label) for at, label in self.markers if start <= at < stop),
            breaks=tuple(at - start for at in self.breaks if start < at < stop),
            bad_spans=tuple((first, end) for first, end in spans if first < end),
        )

    def _bad_among(self, names: Sequence[str], columns: Iterable[int]) -> tuple[str, ...]:
        pairs = zip(names, columns, strict=True)
        return tuple(name for name, column in pairs if self.channels[column] in self.bad_channels)
