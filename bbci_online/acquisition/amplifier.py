"""What the loop needs of a live source."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from bbci_online.eeg.arrays import Floats, Samples
from bbci_online.eeg.source import Source
from bbci_online.errors import BbciError


class Absent(BbciError):
    """The source is not there, or no longer. It may yet come."""


class Block(NamedTuple):
    """What one read gives. The arrays are new, and may be empty."""

    samples: Samples  # (samples, channels), as sent
    stamps: Floats  # seconds on the amplifier's clock
    markers: Sequence[tuple[float, str]] = ()  # that came with the samples: stamp and label
    follows_loss: bool = False  # the source knows that samples before these are missing


class Amplifier(Protocol):
    """Its constructor connects, within a few seconds, or raises `Absent`."""

    source: Source

    def read(self, wanted: int, timeout_s: float) -> Block:
        """Return as soon as `wanted` samples are there, or at the time-out with fewer. May raise `Absent`."""

    def clock_offset(self) -> float:
        """What to add to a stamp to get `lsl.now()`. Asked after the first samples, then now and then."""

    def close(self) -> None: ...
