"""A client of the bus: a feedback, the console, or a simulated user."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict
from itertools import count
from secrets import token_hex
from time import perf_counter, sleep
from typing import Any, NamedTuple, Self

import numpy as np
import zmq

from bbci_online.network.bus import Socket, frame, open_socket
from bbci_online.network.control import Rig
from bbci_online.network.datagrams import encode, parse_object
from bbci_online.network.loop_monitor import LOST_S, LoopContact, LoopMonitor
from bbci_online.network.messages import declarations_json, result_of
from bbci_online.settings import Setting, declared

RESEND_S = 0.5
ANNOUNCE_S = 1.0
MAX_UNSENT = 10_000


class Message(NamedTuple):
    topic: str
    body: Any  # a Step for `step`, a Decision for `decision`, (samples, channels) µV for `eeg`, else a dict


class Link:
    """Finds the loop, and finds it again when it restarts. Use it from one thread, and `receive` often.

    Times are this process's `perf_counter()`; the link turns them into the loop's clock.
    """

    def __init__(self, rig: Rig, topics: Iterable[str] = ("step", "decision")) -> None:
        self.rig = rig
        self.status: dict[str, Any] | None = None  # the loop's newest, while it is there
        self._topics = {*topics, "status"}
        self._monitor = LoopMonitor(rig)
        self._context: zmq.Context[Socket] = zmq.Context()
        self._loop = ""
        self._sockets: tuple[Socket, Socket] | None = None
        self._tokens = (f"{client}-{number}" for client in [token_hex(6)] for number in count())
        self._unacknowledged: dict[str, tuple[str, dict[str, Any]]] = {}
        self._announcement: dict[str, Any] | None = None
        self._resent_s = self._announced_s = self._heard_s = 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def problem(self) -> str:
        """Why there is no `status`."""
        return "" if self.status else self._monitor.problem or "Looking for the loop."

    def receive(self, timeout_s: float = 0.0) -> list[Message]:
        """All that has come, oldest first. With nothing there, wait up to `timeout_s` for something."""
        self._keep_up()
        if self._sockets is None:
            sleep(min(timeout_s, 0.05))
            return []
        incoming = self._sockets[0]
        messages = []
        if timeout_s:
            incoming.poll(round(timeout_s * 1000))
        with suppress(zmq.Again):
            while True:
                messages.append(_message(incoming.recv(zmq.NOBLOCK)))
        for topic, body in messages:
            if topic == "status":
                self.status, self._heard_s = body, perf_counter()
        if perf_counter() - self._heard_s > LOST_S:
            self.status = None
        return messages

    def send_marker(self, label: str, time_s: float) -> None:
        """It waits for a loop that is not there yet, and arrives once."""
        self._send_surely("marker", {"label": label, "time": time_s})

    def send_key(self, key: str, time_s: float) -> None:
        """A key press for the feedback, from a participant who is not at its keyboard."""
        self._send_surely("key", {"key": key, "time": time_s})

    def send_scene(self, game: str, scene: Mapping[str, Any], time_s: float) -> None:
        self._send("scene", {"game": game, "scene": scene, "time": time_s})

    def send_flip(self, step: int, time_s: float) -> None:
        """Say when a step's output first reached the screen."""
        self._send("flip", {"step": step, "time": time_s})

    def announce(self, game: str, settings: Any, result: Mapping[str, Any], *more_settings: Any) -> None:
        """Offer a feedback's settings for live change, and tell its result. Call it when either changes."""
        declarations: dict[str, Setting] = {}
        values: dict[str, Any] = {}
        for part in (settings, *more_settings):  # of two with one name, the first counts
            for name, value in asdict(part).items():
                values.setdefault(name, value)
            for name, declaration in declared(part).items():
                declarations.setdefault(name, declaration)
        self._announcement = {
            "game": game,
            "settings": declarations_json(declarations),
            "values": values,
            "result": dict(result),
        }
        self._announced_s = 0.0
        self._keep_up()

    def own_time(self, loop_time_s: float) -> float:
        """A time in a message, on this process's `perf_counter()`."""
        return loop_time_s - (self._monitor.contact.offset_s if self._monitor.contact else 0.0)

    def close(self) -> None:
        """Wait a moment for the loop to have all that was sent."""
        if self._announcement:
            self._send_surely("feedback", self._announcement | {"has_left": True})
            self._announcement = None
        deadline = perf_counter() + LOST_S
        while self._unacknowledged and self.status and perf_counter() < deadline:
            self.receive(0.01)
        self._monitor.close()
        self._context.destroy(linger=0)

    def _keep_up(self) -> None:
        contact, now_s = self._monitor.contact, perf_counter()
        if contact and contact.loop != self._loop:
            self._connect(contact)
        if self._sockets is None:
            return
        with suppress(zmq.Again):
            while self._unacknowledged:
                self._unacknowledged.pop(self._sockets[1].recv(zmq.NOBLOCK).decode(), None)
        if now_s - self._resent_s > RESEND_S:
            self._resent_s = now_s
            for topic, message in list(self._unacknowledged.values())[:200]:
                self._send(topic, message)
        if (
            self._announcement
            and now_s - self._announced_s > ANNOUNCE_S
            and self._send("feedback", self._announcement)
        ):
            self._announced_s = now_s

    def _connect(self, contact: LoopContact) -> None:
        for socket in self._sockets or ():
            socket.close()
        incoming, outgoing = (
            open_socket(self._context, kind, self.rig.key, is_server=False) for kind in (zmq.SUB, zmq.DEALER)
        )
        for topic in self._topics:
            incoming.subscribe(frame(topic, b""))
        incoming.connect(f"tcp://{self.rig.host}:{contact.ports['out']}")
        outgoing.connect(f"tcp://{self.rig.host}:{contact.ports['in']}")
        self._loop, self._sockets, self.status = contact.loop, (incoming, outgoing), None
        self._resent_s = self._announced_s = 0.0

    def _send_surely(self, topic: str, message: dict[str, Any]) -> None:
        token = next(self._tokens)
        self._unacknowledged[token] = topic, message | {"once": token}
        if len(self._unacknowledged) > MAX_UNSENT:
            del self._unacknowledged[next(iter(self._unacknowledged))]
        self._send(*self._unacknowledged[token])

    def _send(self, topic: str, message: dict[str, Any]) -> bool:
        contact = self._monitor.contact
        if self._sockets is None or contact is None or contact.loop != self._loop:
            return False
        if "time" in message:
            message = message | {"time": message["time"] + contact.offset_s}
        try:
            self._sockets[1].send(frame(topic, encode(message)), zmq.NOBLOCK)
        except zmq.Again:
            return False
        return True


def _message(data: bytes) -> Message:
    name, _, body = data.partition(b" ")
    topic = name.decode()
    if topic == "eeg":
        channels = int.from_bytes(body[:4], "little")
        return Message(topic, np.frombuffer(body, "<f4", offset=4).reshape(-1, channels))
    message = parse_object(body)
    return Message(topic, result_of(message) if topic in ("step", "decision") else message)
