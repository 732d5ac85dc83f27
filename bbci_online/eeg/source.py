"""What a live source says of itself."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

from bbci_online.eeg.channels import MAX_CHANNELS, MAX_RATE_HZ, Channel, renamed_channels
from bbci_online.errors import BbciError


@dataclass(frozen=True, slots=True)
class Source:
    """The description of an EEG stream."""

    name: str
    channels: tuple[Channel, ...]
    rate_hz: float
    dtype: str = "float32"
    xml: str = ""  # the stream's own header, which the recording keeps as it is

    def __post_init__(self) -> None:
        if not 1 <= len(self.channels) <= MAX_CHANNELS:
            raise BbciError(f"{self.title} has {len(self.channels)} channels. Send 1 to {MAX_CHANNELS}.")
        if not 1 <= self.rate_hz <= MAX_RATE_HZ:
            raise BbciError(
                f"{self.title} declares {self.rate_hz:g} Hz. Choose one sampled at 1 to {MAX_RATE_HZ} Hz."
            )

    @property
    def title(self) -> str:
        return f"The stream {self.name!r}"

    @property
    def names(self) -> list[str]:
        return [channel.name for channel in self.channels]

    def rename(self, names: Sequence[str] | Mapping[str, str]) -> Self:
        """With all channels named in order, or with some mapped from old to new."""
        return replace(self, channels=renamed_channels(self.channels, names, self.title))
