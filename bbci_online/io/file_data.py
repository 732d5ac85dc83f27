"""What a reader delivers: all that a file holds, before anything decides what it means."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.channels import MAX_CHANNELS, MAX_RATE_HZ, Channel
from bbci_online.errors import BbciError

Gaps = tuple[tuple[int, float], ...]  # the sample after each break, and the seconds lost there (0: not known)


class Event(NamedTuple):
    """An event in the file's own words, placed by `sample` or else by `time_s`."""

    label: str
    sample: int | None = None
    time_s: float = math.nan  # on the clock of the samples' stamps
    duration_s: float = 0.0


class StreamSummary(NamedTuple):
    """One of the streams of an XDF file."""

    name: str
    type: str
    channels: int
    rate: float
    samples: int


@dataclass(frozen=True, slots=True, eq=False)
class FileData:
    """A file's header, samples, stamps and events. `io.interpretation` makes a recording of them.

    Attributes
    ----------
    name, format
        For messages.
    channels
        Each from `eeg.channels.channel`, with what the file declares. Trigger lines are channels too.
    rate_hz, samples
        Of the EEG.
    blocks
        Gives the signal from its start, as arrays of (samples, channels) in microvolts.
    stamps : (samples,)
        Seconds, if the file stamps its samples. They may tell of arrival.
    events
        By their source, such as a marker stream's name. A label that starts with `BAD` marks a bad stretch.
    marker_columns
        By the name of a table's column, an event for each row in which it has a label.
    gaps
        The breaks that the format itself declares.
    counted
        The losses that the amplifier's counter showed, across which its clock ran on.
    warnings, notices
        What is wrong with the file; and, of less weight, what in it is not used.
    is_own_run
        `bbci run` recorded it. An event then has both its time and the sample at which the loop placed it.
    streams, chosen
        All streams of an XDF file, and the indices of those that the samples come from.
    """

    name: str
    format: str
    channels: tuple[Channel, ...]
    rate_hz: float
    samples: int
    blocks: Callable[[], Iterator[Floats]]
    stamps: Floats | None = None
    events: Mapping[str, Sequence[Event]] = field(default_factory=dict)
    marker_columns: Mapping[str, Sequence[Event]] = field(default_factory=dict)
    gaps: Gaps = ()
    warnings: tuple[str, ...] = ()
    started: datetime | None = None
    notices: tuple[str, ...] = ()
    is_own_run: bool = False
    streams: tuple[StreamSummary, ...] = ()
    chosen: tuple[int, ...] = ()
    counted: Gaps = ()

    def __post_init__(self) -> None:
        check_limits(self.name, len(self.channels), self.rate_hz)


def check_limits(name: str, channels: int, rate_hz: float) -> None:
    """Refuse the file `name` if no amplifier has such a number of channels, or such a rate."""
    if not 1 <= channels <= MAX_CHANNELS:
        raise BbciError(f"{name} has {channels} channels. Use a file with 1 to {MAX_CHANNELS}.")
    if not 1 <= rate_hz <= MAX_RATE_HZ:
        raise BbciError(f"{name} is sampled at {rate_hz:g} Hz. Use a file with 1 to {MAX_RATE_HZ} Hz.")
