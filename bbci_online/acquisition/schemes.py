"""The amplifiers that are opened by a URL. Any other word names an LSL stream."""

import time
from collections.abc import Callable
from contextlib import closing
from functools import partial

from bbci_online.acquisition.amplifier import Absent, Amplifier
from bbci_online.acquisition.brainflow.address import parse_address
from bbci_online.acquisition.brainflow.device import BrainFlowDevice
from bbci_online.acquisition.device import Device
from bbci_online.acquisition.device_amplifier import DeviceAmplifier
from bbci_online.acquisition.lsl.amplifier import LslAmplifier
from bbci_online.acquisition.lsl.discovery import choose_stream, find_streams
from bbci_online.acquisition.rda.amplifier import RdaAmplifier
from bbci_online.eeg.source import Source
from bbci_online.errors import BbciError
from bbci_online.plugins import load_plugins

RETRY_S = 0.2


def find_opener(stream: str | None) -> Callable[[], Amplifier] | None:
    """What opens the value of `--stream`, or None for LSL. It refuses a wrong URL, but opens nothing."""
    scheme, is_url, _ = (stream or "").partition("://")
    if not (stream and is_url):
        return None
    if scheme == "rda":
        return partial(RdaAmplifier, stream)
    if scheme == "brainflow":
        parse_address(stream)
        return partial(DeviceAmplifier, stream, BrainFlowDevice)
    added = {name: kind for one in load_plugins() for name, kind in getattr(one, "AMPLIFIERS", {}).items()}
    if scheme not in added:
        return None  # an LSL stream may have any name
    if not (isinstance(added[scheme], type) and issubclass(added[scheme], Device)):
        raise BbciError(f"AMPLIFIERS[{scheme!r}] is no subclass of bbci_online.Device. Mend the plug-in.")
    return partial(DeviceAmplifier, stream, added[scheme])


def source_named(stream: str | None, wait_s: float) -> Source:
    """Connect just long enough to learn the channels and the rate. It waits up to `wait_s` for the stream."""
    gives_up_s = time.monotonic() + wait_s
    connect = find_opener(stream) or (lambda: LslAmplifier(choose_stream(find_streams(), stream)))
    while True:
        try:
            with closing(connect()) as amplifier:
                return amplifier.source
        except Absent:
            if not time.monotonic() < gives_up_s:
                raise
            time.sleep(RETRY_S)
