"""Results as Open Sound Control 1.0 messages, for Unity, Max, Pure Data and their like."""

import re
import struct
from urllib.parse import urlsplit

import numpy as np

from bbci_online.decoding.results import Decision, Result
from bbci_online.errors import BbciError
from bbci_online.network.outputs import UdpOutput

_LARGEST = float(np.finfo(np.float32).max)


class OscOutput(UdpOutput):
    """Plain messages of 32-bit numbers and text, which every receiver reads. The URL's path begins each."""

    def __init__(self, url: str) -> None:
        super().__init__(url, is_pyff=False)
        self._prefix = urlsplit(url).path.rstrip("/") or "/bbci"
        if not re.fullmatch(r"(/[\w.-]+)+", self._prefix, re.ASCII):
            self.close()
            raise BbciError(f"{self._prefix!r} cannot begin an OSC address. Use letters, digits, - and /.")

    def send(self, result: Result, as_json: bytes) -> None:
        if isinstance(result, Decision):
            arguments = result.output, result.marker, float(result.control), int(result.valid)
            self.transmit(osc_message(f"{self._prefix}/decision", *arguments))
        elif result.control:
            self.transmit(osc_message(f"{self._prefix}/control", *map(float, result.control)))
            self.transmit(osc_message(f"{self._prefix}/valid", int(result.valid)))

    def mark(self, label: str, time_s: float) -> None:
        self.transmit(osc_message(f"{self._prefix}/marker", label))


def osc_message(address: str, *arguments: str | float | int) -> bytes:
    """One datagram. A number too large for 32 bits stays finite."""
    tags, data = ",", b""
    for argument in arguments:
        if isinstance(argument, str):
            tags, data = tags + "s", data + _string(argument)
        elif isinstance(argument, int):
            tags, data = tags + "i", data + struct.pack(">i", argument)
        else:
            tags, data = tags + "f", data + struct.pack(">f", min(max(argument, -_LARGEST), _LARGEST))
    return _string(address) + _string(tags) + data


def _string(text: str) -> bytes:
    """Ended by one to four NULs, so that its length is a multiple of four."""
    data = text.replace("\0", " ").encode(errors="replace")
    return data + bytes(4 - len(data) % 4)
