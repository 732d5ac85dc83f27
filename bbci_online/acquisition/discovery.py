"""Finding LSL streams."""

from typing import Any

from bbci_online.acquisition import lsl
from bbci_online.acquisition.amplifier import Absent
from bbci_online.eeg.header import printable
from bbci_online.errors import BbciError

SEARCH_S = 0.6  # long enough for every stream to answer, so that two of one name are noticed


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
        matches = [info for info in streams if info.type().casefold() == "eeg"]
    else:
        matches = [info for info in streams if name in (info.name(), info.source_id())]
        matches = [info for info in matches if not is_markers(info)] or matches
    wanted = "of type EEG" if name is None else f"named {name!r}"
    if len(matches) > 1:
        raise BbciError(
            f"There are {len(matches)} streams {wanted}: {_listed(matches)}. "
            "Stop the others, or give the name or source id of one with --stream."
        )
    if not matches:
        others = f" Found: {_listed(streams)}." if streams else ""
        raise Absent(
            f"No stream found {wanted}; looked {lsl.where_it_looks()}.{others} "
            "Start the amplifier's LSL program, or 'bbci simulate'."
        )
    return matches[0]


def is_markers(info: Any) -> bool:
    return str(info.type()).casefold() in (
        "markers",
        "marker",
        "events",
        "event",
        "triggers",
        "trigger",
        "stim",
    )


def _listed(streams: list[Any]) -> str:
    line = "{name!r} ({type}, {channels} channels, on {host}, source id {source_id!r})"
    return printable(", ".join(line.format(**describe(info)) for info in streams[:12]))
