"""Sending results to other programs as datagrams."""

import socket
from contextlib import suppress
from typing import Protocol

from bbci_online.decoding.model import Model
from bbci_online.decoding.results import Decision, Result
from bbci_online.network.datagrams import resolved, split_address
from bbci_online.network.pyff import control_signal


class Destination(Protocol):
    def begin(self, model: Model | None) -> None:
        """Results of this model follow."""

    def send(self, result: Result, as_json: bytes) -> None:
        """Never blocks, and never fails because nobody listens."""

    def mark(self, label: str, time_s: float) -> None:
        """Pass on a marker of the application, if this way has room for markers."""

    def close(self) -> None: ...


class UdpOutput:
    def __init__(self, url: str, is_pyff: bool) -> None:
        host, port = split_address(url)
        self._address, self._is_pyff = (resolved(host), port), is_pyff
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.setblocking(False)
        if self._address[0].startswith("127."):
            self._socket.bind((self._address[0], 0))  # or the first send would bind it to every interface
        self._steps_count, self._is_connected = True, False

    def begin(self, model: Model | None) -> None:
        self._steps_count = bool(model and model.continuous)

    def send(self, result: Result, as_json: bytes) -> None:
        if isinstance(result, Decision):
            if self._is_pyff and self._steps_count:
                return  # Pyff has one control signal, and that is the continuous one
            data = control_signal([result.control]) if self._is_pyff else as_json
        elif self._steps_count:
            data = control_signal(result.control) if self._is_pyff else as_json
        else:
            return
        self.transmit(data)

    def mark(self, label: str, time_s: float) -> None:
        """Its receivers count on getting only results."""

    def transmit(self, data: bytes) -> None:
        """A connected socket sends sooner, since it keeps its route."""
        if self._is_connected:
            try:
                self._socket.send(data)
                return
            except OSError:  # it tells of an earlier datagram that nobody took, or of a changed network
                self._is_connected = False
        with suppress(OSError):
            self._socket.connect(self._address)
            self._is_connected = True
            self._socket.send(data)

    def close(self) -> None:
        self._socket.close()
