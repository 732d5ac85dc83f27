"""Putting a live loop together, and taking it apart so that the recording is whole."""

import gc
import math
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from bbci_online.acquisition.lsl_markers import LslMarkers
from bbci_online.acquisition.udp_markers import UdpMarkers
from bbci_online.decoding.model_file import load_model
from bbci_online.runtime.acquiring import Acquirer, StreamChoice
from bbci_online.runtime.clients import STATUS_S, Clients
from bbci_online.runtime.feedback_state import FeedbackState
from bbci_online.runtime.outputs import open_destination
from bbci_online.runtime.requests import Requests
from bbci_online.runtime.run import Run
from bbci_online.runtime.station import Station
from bbci_online.runtime.status import StatusLine
from bbci_online.wire.bus import Bus
from bbci_online.wire.control_port import ControlPort
from bbci_online.wire.datagrams import Inbox
from bbci_online.wire.keys import Key

_STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
_SWITCH_S = 0.0002  # the longest that another thread may keep the interpreter from a step


@dataclass(frozen=True, slots=True)
class LiveOptions:
    model: Path | None
    record: Path | None
    stream: StreamChoice
    host: str
    port: int
    key: Key | None = None
    params: Mapping[str, object] = field(default_factory=dict)
    send: Sequence[str] = ()
    markers: Sequence[str] = ()  # names of LSL streams, and udp://HOST:PORT
    wait_s: float = math.inf
    duration_s: float = math.inf


def run_live(options: LiveOptions) -> Run:
    """Acquire in this thread, serve in others, and return the last run, closed."""
    model = load_model(options.model) if options.model else None
    with ExitStack() as stack:
        inbox = stack.enter_context(
            closing(Inbox(options.host, options.port, purpose="control", flag="--port"))
        )
        bus = stack.enter_context(closing(Bus(options.host, options.key)))
        station = Station(bus, [stack.enter_context(closing(open_destination(url))) for url in options.send])
        stack.enter_context(_stopping_on_signals(station.stopping))
        station.start_run(model, options.model, options.record, options.params)
        stack.callback(_finish, station)
        for url in (each for each in options.markers if each.startswith("udp://")):
            stack.enter_context(closing(UdpMarkers(url, station.mark)))
        names = [each for each in options.markers if not each.startswith("udp://")]
        markers = stack.enter_context(closing(LslMarkers(names, station.mark)))
        acquirer, feedback = Acquirer(station, markers, options.stream, options.wait_s), FeedbackState()
        clients = Clients(station, feedback)
        port = ControlPort(Requests(station, acquirer, feedback).serve, options.key)
        stack.enter_context(_thread(lambda: _answer(inbox, port), inbox.stop))
        stack.enter_context(_thread(clients.serve, station.stopping.set))
        stack.enter_context(_thread(lambda: _show_status(station, clients), station.stopping.set))
        sys.setswitchinterval(_SWITCH_S)
        gc.freeze()  # what exists now lives on, so no collection need walk through it during a step
        acquirer.acquire(options.duration_s)
    return station.run


def _answer(inbox: Inbox, port: ControlPort) -> None:
    for data, sender in inbox:
        inbox.answer(port.answer(data), sender)


def _show_status(station: Station, clients: Clients) -> None:
    """In a thread of its own, since a terminal can block: selecting text in one on Windows does."""
    with suppress(OSError), closing(StatusLine()) as line:
        while not station.stopping.wait(STATUS_S):
            if clients.status:
                line.show(clients.status, station.now())


def _finish(station: Station) -> None:
    with station.lock:
        station.run.close()


@contextmanager
def _thread(work: Callable[[], None], stop: Callable[[], None]) -> Iterator[None]:
    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop()
        thread.join(2.0)


@contextmanager
def _stopping_on_signals(stopping: threading.Event) -> Iterator[None]:
    """A signal only asks, so that it cannot tear a step or the file's last chunk in two."""

    def ask(*_: object) -> None:
        threading.Thread(target=stopping.set).start()  # the interrupted code may hold the event's lock

    numbers = [getattr(signal, name) for name in _STOP_SIGNALS if hasattr(signal, name)]
    wanted = [each for each in numbers if each == signal.SIGINT or signal.getsignal(each) != signal.SIG_IGN]
    before = {number: signal.signal(number, ask) for number in wanted}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
