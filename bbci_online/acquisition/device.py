"""The small class that a lab writes for an amplifier of its own."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from numpy.typing import ArrayLike


class DeviceData(NamedTuple):
    """Samples, with whatever else the amplifier tells of them.

    Parameters
    ----------
    samples : (samples, channels)
        In the device's unit.
    stamps : (samples,)
        Seconds on any clock. Without them, samples are stamped as they arrive.
    counter : (samples,)
        The amplifier's count of samples or packets, by which losses are found. It may wrap around.
    markers
        For each, its row in `samples` and its label.
    """

    samples: ArrayLike
    stamps: ArrayLike | None = None
    counter: ArrayLike | None = None
    markers: Sequence[tuple[int, str]] = ()


class Device(ABC):
    """An amplifier that the loop reads directly. A plug-in lists it as `AMPLIFIERS = {"scheme": Class}`.

    The constructor opens the amplifier and starts it. If it or `read` raises an `OSError`, the amplifier
    counts as absent, and the loop keeps making a new one until that succeeds.

    Parameters
    ----------
    url
        All that follows `--stream`, such as `scheme://COM3`.

    Attributes
    ----------
    channels
        The name of each column. As for any stream, a name such as `Trigger` or `HEOG` tells its kind.
    rate_hz
        The sampling rate.
    unit
        Of the samples, such as `V`.
    kinds
        By name, the kind of any channel whose name does not tell: `eog`, `emg`, `trigger` or `other`.
    has_default_names
        The names are only those of the usual wiring, so the user is asked to confirm them.
    patience_s
        After this many seconds without a sample, the amplifier is closed and opened again.
    """

    channels: Sequence[str]
    rate_hz: float
    unit: str = "microvolts"
    kinds: Mapping[str, str] = {}
    has_default_names: bool = False
    patience_s: float = 5.0

    def __init__(self, url: str) -> None:
        self.url = url

    @abstractmethod
    def read(self) -> ArrayLike | DeviceData:
        """The (samples, channels) that have come since the last call, if any. It should not wait for more."""

    def close(self) -> None:  # noqa: B027
        """Release the amplifier. It is called once, however the reading ends."""
