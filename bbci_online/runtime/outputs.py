"""Where results go besides the bus: `udp://`, `osc://`, `pyff://` and `lsl://`."""

from typing import Any

from bbci_online.acquisition.lsl.outlets import marker_outlet, signal_outlet
from bbci_online.decoding.model import Model
from bbci_online.decoding.results import Decision, Result
from bbci_online.eeg.channels import Channel
from bbci_online.eeg.header import printable
from bbci_online.eeg.source import Source
from bbci_online.errors import BbciError
from bbci_online.network.osc import OscOutput
from bbci_online.network.outputs import Destination, UdpOutput


def open_destination(url: str) -> Destination:
    scheme, _, rest = url.partition("://")
    if scheme in ("udp", "pyff"):
        return UdpOutput(url, is_pyff=scheme == "pyff")
    if scheme == "osc":
        return OscOutput(url)
    if scheme == "lsl" and rest:
        return LslOutput(rest)
    raise BbciError(
        f"Cannot send to {url!r}. Write udp://HOST:PORT, osc://HOST:PORT, pyff://HOST:PORT or lsl://NAME."
    )


class LslOutput:
    """A stream of type Control: each output's control and `valid`, a sample a step or an event.

    A second stream, NAME-markers, has the application's markers.
    """

    def __init__(self, name: str) -> None:
        self._name = name
        self._source: Source | None = None
        self._outlet: Any = None
        self._markers = marker_outlet(name)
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

    def mark(self, label: str, time_s: float) -> None:
        if self._markers is not None:
            self._markers.push_sample([printable(label)], time_s)

    def close(self) -> None:
        self._outlet = self._markers = None
