"""LSL outlets with full headers and stable identities."""

from typing import Any

import numpy as np

from bbci_online.acquisition import lsl
from bbci_online.acquisition.lsl.query_relay import relay_queries
from bbci_online.eeg.header import DTYPES, channel_fields, printable
from bbci_online.eeg.source import Source

OWN_PREFIX = "bbci:"  # in the source id of a signal that this program sends
OWNER_PREFIX = "bbci-markers-of:"  # in a source id: only a loop that reads this EEG stream takes the markers


def signal_outlet(source: Source, kind: str = "EEG", *, is_regular: bool = True) -> Any:
    """A `pylsl.StreamOutlet` for (samples, channels) of the source's dtype."""
    pylsl = lsl.library()
    number_format = next(name for name, dtype in DTYPES.items() if np.dtype(dtype) == source.dtype)
    name = printable(source.name)
    rate_hz = source.rate_hz if is_regular else 0
    info = pylsl.StreamInfo(name, kind, len(source.channels), rate_hz, number_format, OWN_PREFIX + name)
    entries = info.desc().append_child("channels")
    for channel in source.channels:
        entry = entries.append_child("channel")
        for tag, text in channel_fields(channel).items():
            entry.append_child_value(tag, text)
    return _outlet(info)


def marker_outlet(eeg_name: str) -> Any:
    """A `pylsl.StreamOutlet` for the text markers that belong to an EEG stream."""
    pylsl = lsl.library()
    name = printable(eeg_name)
    return _outlet(pylsl.StreamInfo(f"{name}-markers", "Markers", 1, 0, "string", OWNER_PREFIX + name))


def _outlet(info: Any) -> Any:
    outlet = lsl.library().StreamOutlet(info)
    if lsl.is_kept_to_loopback():
        relay_queries()
    return outlet
