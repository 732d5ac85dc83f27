"""Where results go besides the bus: `udp://`, `pyff://` and `lsl://`."""

import socket
from typing import Any, Protocol

from bbci_online.acquisition.outlets import signal_outlet
from bbci_online.decoding.model import Model
from bbci_online.decoding.results import Decision, Result
from bbci_online.eeg.channels import Channel
from bbci_online.eeg.source import Source
from bbci_online.errors import BbciError
from bbci_online.wire.datagrams import resolved, split_address
from bbci_online.wire.pyff import control_signal


class Destination(Protocol):
    def begin(self, model: Model | None) -> None:
        """Results of this model follow."""

    def send(self, result: Result, as_json: bytes) -> None:
        """Never blocks, and never fails because nobody listens."""

    def close(self) -> None: ...


def open_destination(url: str) -> Destination:
    scheme, _, rest = url.partition("://")
    if scheme in ("udp", "pyff"):
        return _Udp(url, is_pyff=scheme == "pyff")
    if scheme == "lsl" and rest:
        return _Lsl(rest)
    raise BbciError(f"Cannot send to {url!r}. Write udp://HOST:PORT, pyff://HOST:PORT or lsl://NAME.")


class _Udp:
    def __init__(self, url: str, is_pyff: bool) -> None:
        host, port = split_address(url)
        self._address, self._is_pyff = (resolved(host), port), is_pyff
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.setblocking(False)
        if self._address[0].startswith("127."):
            self._socket.bind((self._address[0], 0))  # or the first send would bind it to every interface
        self._steps_count = True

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
        try:  # noqa: SIM105
            self._socket.sendto(data, self._address)
        except OSError:
            pass

    def close(self) -> None:
        self._socket.close()


class _Lsl:
    """A stream of type Control: each output's control and `valid`, a sample a step or an event."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._source: Source | None = None
        self._outlet: Any = None
        self._steps_count = True

    def begin(self, model: Model | None) -> None:
        if model is None:
            return
        self._steps_count = bool(model.continuous)
        names = [output.name for output in model.continuous] or ["decision"]
        channels = tuple(Channel(name, "other") for name in (*names, "valid"))
        source = Source(self._name, channels, max(1.0, 1 / model.step_s), "float64")
        if source != self._source:
            self._source, self._outlet = (
                source,
                signal_outlet(source, "Control", is_regular=self._steps_count),
            )

    def send(self, result: Result, as_json: bytes) -> None:
        if isinstance(result, Decision):
            if not self._steps_count:
                self._outlet.push_sample([result.control, result.valid])
        elif self._steps_count:
            self._outlet.push_sample([*result.control, result.valid])

    def close(self) -> None:
        self._outlet = None
