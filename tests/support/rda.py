"""A stand-in for BrainVision Recorder's RDA server."""

import queue
import socket
import struct
import threading
from contextlib import suppress

import numpy as np

GUID = bytes.fromhex("8E45584396C9864CAF4A98BBF6C91450")


def message(kind, body=b""):
    return GUID + struct.pack("<II", 24 + len(body), kind) + body


def start(names, rate_hz=100, resolution=0.5):
    head = struct.pack(f"<Id{len(names)}d", len(names), 1e6 / rate_hz, *[resolution] * len(names))
    return message(1, head + "".join(f"{name}\0" for name in names).encode("cp1252"))


def data(number, samples, markers=()):
    """`markers` are (position, type, description). Whole numbers go as int16."""
    is_whole = np.issubdtype(samples.dtype, np.integer)
    body = struct.pack("<III", number, len(samples), len(markers))
    body += samples.astype("<i2" if is_whole else "<f4").tobytes()
    for position, kind, description in markers:
        text = f"{kind}\0{description}\0".encode()
        body += struct.pack("<IIIi", 16 + len(text), position, 1, -1) + text
    return message(2 if is_whole else 4, body)


class Server:
    """Greets each client, then sends what the test gives it, in packets of a few bytes."""

    def __init__(self, greeting, packet_bytes=61):
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._listener.settimeout(0.05)
        self.url = f"rda://127.0.0.1:{self._listener.getsockname()[1]}"
        self._greeting, self._packet_bytes = greeting, packet_bytes
        self._outbox, self._is_closing = queue.Queue(), False
        self._thread = threading.Thread(target=self._serve)
        self._thread.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._is_closing = True
        self.hang_up()
        self._thread.join()
        self._listener.close()

    def send(self, *messages):
        self._outbox.put(b"".join(messages))

    def hang_up(self):
        self._outbox.put(None)

    def _serve(self):
        while not self._is_closing:
            with suppress(OSError), self._listener.accept()[0] as client:
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                pending = self._greeting
                while pending is not None:
                    for at in range(0, len(pending), self._packet_bytes):
                        client.sendall(pending[at : at + self._packet_bytes])
                    pending = self._outbox.get()
