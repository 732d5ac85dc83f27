"""What the loop needs of a live source."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from bbci_online.eeg.arrays import Floats, Samples
from bbci_online.eeg.source import Source
from bbci_online.errors import BbciError


class Absent(BbciError):
    """The source is not there, or no longer. It may yet come."""


@dataclass(slots=True)
class Block:
    """What one read gives. The arrays are new, and may be empty."""

    samples: Samples  # (samples, channels), as sent
    stamps: Floats  # seconds on the amplifier's clock
    markers: Sequence[tuple[float, str]] = ()  # that came with the samples: stamp and label
    follows_loss: bool = False  # the source knows that samples before these are missing
    lost: int = 0  # or its counter tells how many are, and its clock runs on across them


def joined_blocks(blocks: Sequence[Block], source: Source) -> Block:
    """Any number of blocks as one. Only the first may follow a loss."""
    if not blocks:
        return Block(np.empty((0, len(source.channels)), source.dtype), np.empty(0))
    return replace(
        blocks[0],
        samples=np.concatenate([block.samples for block in blocks]),
        stamps=np.concatenate([block.stamps for block in blocks]),
        markers=[marker for block in blocks for marker in block.markers],
    )


class Amplifier(Protocol):
    """Its constructor connects, within a few seconds, or raises `Absent`."""

    source: Source

    def read(self, wanted: int, timeout_s: float) -> Block:
        """Return as soon as `wanted` samples are there, or at the time-out with fewer. May raise `Absent`."""

    def clock_offset(self) -> float:
        """What to add to a stamp to get `lsl.now()`. Asked after the first samples, then now and then."""

    def close(self) -> None: ...
