"""Finding LSL streams."""

from typing import Any

from bbci_online.acquisition import lsl
from bbci_online.acquisition.amplifier import Absent
from bbci_online.eeg.events.streams import carries_markers
from bbci_online.eeg.header import EEG_TYPES, printable
from bbci_online.errors import BbciError

SEARCH_S = 0.6  # long enough for every stream to answer, so that two of one name are noticed
_VAGUE_TYPES = ("data", "signal")  # as Unicorn and OpenViBE call their EEG


def find_streams(wait_s: float = SEARCH_S) -> list[Any]:
    """The `pylsl.StreamInfo` of every stream."""
    return sorted(lsl.library().resolve_streams(wait_s), key=lambda info: info.name())


def describe(info: Any) -> dict[str, Any]:
    return {
        "name": info.name(),
        "type": info.type(),
        "channels": info.channel_count(),
        "rate": info.nominal_srate(),
        "host": info.hostname(),
        "source_id": info.source_id(),
    }


def choose_stream(streams: list[Any], name: str | None) -> Any:
    """The one stream with this name or source id, or with no name given the one of type EEG."""
    if name is None:
        signals = [info for info in streams if not is_markers(info)]
        matches = [info for info in signals if info.type().strip().casefold() in EEG_TYPES]
        matches = matches or [info for info in signals if info.type().strip().casefold() in _VAGUE_TYPES]
    else:
        matches = [info for info in streams if name in (info.name(), info.source_id())]
        matches = [info for info in matches if not is_markers(info)] or matches
    wanted = "of type EEG" if name is None else f"named {name!r}"
    if len(matches) > 1:
        raise BbciError(
            f"There are {len(matches)} streams {wanted}: {listed(matches)}. "
            "Stop the others, or give the name or source id of one with --stream."
        )
    if not matches:
        others = f" Found: {listed(streams)}." if streams else ""
        remedy = "Start the amplifier's LSL program, or 'bbci simulate'."
        if name and "://" in name:
            remedy = "A URL begins with rda:// or brainflow://, or needs its amplifier's --plugin."
        raise Absent(f"No stream found {wanted}; looked {lsl.where_it_looks()}.{others} {remedy}")
    return matches[0]


def is_markers(info: Any) -> bool:
    """Whether a stream holds markers, by the rule that holds for files too."""
    number_format = lsl.library().lib.fmt2string[info.channel_format()]
    return carries_markers(
        info.name(), info.type(), info.channel_count(), info.nominal_srate(), number_format
    )


def listed(streams: list[Any]) -> str:
    """Streams, as a message names them."""
    line = "{name!r} ({type}, {channels} channels, on {host}, source id {source_id!r})"
    return printable(", ".join(line.format(**describe(info)) for info in streams[:12]))
