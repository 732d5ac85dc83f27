"""A lab's own amplifier. This one sends lines of text over TCP: a counter, then C3, Cz and C4 in volts.

bbci run --plugin socket_amplifier.py --stream lines://127.0.0.1:5000
"""

import socket
from urllib.parse import urlsplit

import numpy as np

from bbci_online import Device, DeviceData


class LineAmplifier(Device):
    channels = ("C3", "Cz", "C4")
    rate_hz = 250
    unit = "V"

    def __init__(self, url: str) -> None:  # an OSError, here or in read, means "try again"
        address = urlsplit(url)
        self.socket = socket.create_connection((address.hostname, address.port), timeout=2)
        self.socket.setblocking(False)
        self.rest = b""  # the start of a line that is not yet whole

    def read(self) -> DeviceData:  # is called every millisecond, and gives what has come
        try:
            received = self.socket.recv(65536)
        except BlockingIOError:
            return DeviceData([])
        if not received:
            raise ConnectionError("it has hung up")
        *lines, self.rest = (self.rest + received).split(b"\n")
        rows = np.array([line.split() for line in lines], float).reshape(-1, 4)
        return DeviceData(rows[:, 1:], counter=rows[:, 0])

    def close(self) -> None:
        self.socket.close()


AMPLIFIERS = {"lines": LineAmplifier}
