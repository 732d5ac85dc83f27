"""The loop's side of the ZeroMQ bus: it publishes by topic, and takes messages from any client."""

import threading
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import zmq
from zmq.utils import z85

from bbci_online.errors import BbciError
from bbci_online.network.datagrams import parse_object
from bbci_online.network.keys import Key

MAX_MESSAGE = 256 * 2**10  # bytes, from a client
REMEMBERED = 10_000  # tokens of messages that are sent until acknowledged
Socket = zmq.Socket[bytes]


def open_socket(context: zmq.Context[Socket], kind: int, key: Key | None, *, is_server: bool) -> Socket:
    socket = context.socket(kind)
    socket.linger = 0
    socket.heartbeat_ivl, socket.heartbeat_timeout = 1000, 6000  # so that a cut link is made anew
    if key:
        socket.curve_publickey, socket.curve_secretkey = _key_pair(
            key, "bus server" if is_server else "bus client"
        )
        if is_server:
            socket.curve_server = True
        else:
            socket.curve_serverkey = _key_pair(key, "bus server")[0]
    return socket


def frame(topic: str, body: bytes) -> bytes:
    """A message is one frame: its topic, a space, and its body."""
    return topic.encode() + b" " + body


class Bus:
    """`publish` and `receive` may be in two threads, but only one at a time may publish."""

    def __init__(self, host: str, key: Key | None) -> None:
        self._context: zmq.Context[Socket] = zmq.Context()
        if key:
            _admit_only(self._context, _key_pair(key, "bus client")[0])
        self._out = open_socket(self._context, zmq.XPUB, key, is_server=True)
        self._in = open_socket(self._context, zmq.ROUTER, key, is_server=True)
        self._out.sndhwm = 256  # a client that hangs costs little memory
        self._in.maxmsgsize = self._out.maxmsgsize = MAX_MESSAGE
        self.ports = {
            name: self._bind(socket, host) for name, socket in (("out", self._out), ("in", self._in))
        }
        self._subscribed: set[bytes] = set()
        self._seen: dict[str, None] = {}

    def publish(self, topic: str, body: bytes) -> None:
        self._out.send(frame(topic, body), zmq.NOBLOCK)

    def is_wanted(self, topic: str) -> bool:
        """Whether anyone subscribes to a topic that is costly to send. Call it as the publisher."""
        while self._out.get(zmq.EVENTS) == zmq.POLLIN | zmq.POLLOUT:
            notice = self._out.recv()
            (self._subscribed.add if notice[:1] == b"\1" else self._subscribed.discard)(notice[1:])
        return frame(topic, b"") in self._subscribed

    def receive(self, timeout_s: float) -> Iterator[tuple[str, dict[str, Any]]]:
        """The next message, if one comes in time and is well formed. One with `once` is acknowledged."""
        if not self._in.poll(round(timeout_s * 1000)):
            return
        client, *frames = self._in.recv_multipart()
        topic, _, body = frames[0].partition(b" ")
        try:
            message = parse_object(body)
        except BbciError:
            return
        if isinstance(token := message.pop("once", None), str):
            with suppress(zmq.ZMQError):
                self._in.send_multipart([client, token.encode(errors="replace")], zmq.NOBLOCK)
            if token in self._seen:
                return
            self._seen[token] = None
            if len(self._seen) > REMEMBERED:
                del self._seen[next(iter(self._seen))]
        yield topic.decode(errors="replace"), message

    def close(self) -> None:
        self._out.close(linger=200)
        self._in.close()
        self._context.term()

    @staticmethod
    def _bind(socket: Socket, host: str) -> int:
        socket.bind(f"tcp://{host}:*")
        return int(socket.get_string(zmq.LAST_ENDPOINT).rpartition(":")[2])


def _key_pair(key: Key, purpose: str) -> tuple[bytes, bytes]:
    secret = z85.encode(key.derive(purpose))
    return zmq.curve_public(secret), secret


def _admit_only(context: zmq.Context[Socket], client_key: bytes) -> None:
    """Answer ZeroMQ's authentication requests (ZAP, RFC 27) in a thread, until the context ends.

    pyzmq's own authenticator needs asyncio, which on Windows cannot watch a socket without tornado.
    """
    requests = context.socket(zmq.REP)
    requests.linger = 0
    requests.bind("inproc://zeromq.zap.01")

    def answer() -> None:
        with requests, suppress(zmq.ContextTerminated):
            while True:
                version, number, _domain, _address, _identity, *credentials = requests.recv_multipart()
                status = b"200" if credentials == [b"CURVE", z85.decode(client_key)] else b"400"
                requests.send_multipart([version, number, status, b"", b"", b""])

    threading.Thread(target=answer, name="bus authentication", daemon=True).start()
