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

from bbci_online.acquisition.lsl.markers import LslMarkers
from bbci_online.acquisition.schemes import find_opener
from bbci_online.acquisition.udp_markers import UdpMarkers
from bbci_online.decoding.model_file import load_model
from bbci_online.eeg.header import printable
from bbci_online.network.bus import Bus
from bbci_online.network.control_port import ControlPort
from bbci_online.network.datagrams import Inbox
from bbci_online.network.keys import Key
from bbci_online.runtime.acquiring import Acquirer, StreamChoice
from bbci_online.runtime.clients import STATUS_S, Clients
from bbci_online.runtime.feedback_state import FeedbackState
from bbci_online.runtime.loop import LiveLoop
from bbci_online.runtime.outputs import open_destination
from bbci_online.runtime.requests import Requests
from bbci_online.runtime.run import Run
from bbci_online.runtime.status import StatusLine

_STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
_RESTART_S = 0.2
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
    find_opener(options.stream.name)  # a mistake in a URL is refused, however long one would wait
    with ExitStack() as stack:
        inbox = stack.enter_context(
            closing(Inbox(options.host, options.port, purpose="control", flag="--port"))
        )
        bus = stack.enter_context(closing(Bus(options.host, options.key)))
        loop = LiveLoop(bus, [stack.enter_context(closing(open_destination(url))) for url in options.send])
        stack.enter_context(_stopping_on_signals(loop.stopping))
        loop.start_run(model, options.model, options.record, options.params)
        stack.callback(_finish, loop)
        for url in (url for url in options.markers if url.startswith("udp://")):
            udp = stack.enter_context(closing(UdpMarkers(url, loop.mark_text)))
            stack.enter_context(_thread(loop, "UDP markers", udp.listen, udp.stop))
        names = [name for name in options.markers if not name.startswith("udp://")]
        markers = stack.enter_context(closing(LslMarkers(names, loop.mark, loop.report_streams)))
        acquirer, feedback = Acquirer(loop, markers, options.stream, options.wait_s), FeedbackState()
        clients = Clients(loop, feedback)
        port = ControlPort(Requests(loop, acquirer, feedback).serve, options.key)
        stack.enter_context(_thread(loop, "search for markers", markers.watch, markers.stop))
        stack.enter_context(_thread(loop, "control port", lambda: _answer(inbox, port), inbox.stop))
        stack.enter_context(_thread(loop, "bus", clients.serve, loop.stopping.set))
        stack.enter_context(
            _thread(loop, "status line", lambda: _show_status(loop, clients), loop.stopping.set)
        )
        sys.setswitchinterval(_SWITCH_S)
        gc.freeze()  # what exists now lives on, so no collection need walk through it during a step
        acquirer.acquire(options.duration_s)
    return loop.run


def _answer(inbox: Inbox, port: ControlPort) -> None:
    for data, sender in inbox:
        inbox.answer(port.answer(data), sender)


def _show_status(loop: LiveLoop, clients: Clients) -> None:
    """In a thread of its own, since a terminal can block: selecting text in one on Windows does."""
    with suppress(OSError), closing(StatusLine()) as line:
        while not loop.stopping.wait(STATUS_S):
            if clients.status:
                line.show(clients.status, loop.now())


def _finish(loop: LiveLoop) -> None:
    with loop.lock:
        loop.run.close()


@contextmanager
def _thread(loop: LiveLoop, part: str, work: Callable[[], None], stop: Callable[[], None]) -> Iterator[None]:
    """Do `work` beside the decoding. If it fails, the operator is told, and it begins again."""

    def persist() -> None:
        has_failed = False
        while not (has_failed and loop.stopping.wait(_RESTART_S)):
            try:
                work()
                return
            except Exception as error:
                loop.fail(part, error)
                if not has_failed:  # the part that would show the alarm may be this one
                    print(f"Alarm: {printable(loop.alarms[part])}", file=sys.stderr)
                has_failed = True

    thread = threading.Thread(target=persist, name=part, daemon=True)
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
