"""UDP sockets, and JSON that may be anything."""

import json
import math
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

from bbci_online.errors import BbciError
from bbci_online.processes.ports import LOOPBACK

MAX_DATAGRAM = 8192  # bytes
MAX_PER_SECOND = 2000
_SLICE_S = 0.05
Address = tuple[str, int]


class Inbox:
    """A bound UDP socket. Iterating gives datagrams until `stop`, slowly enough to starve nothing else."""

    def __init__(self, host: str, port: int, *, purpose: str, flag: str) -> None:
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        try:
            self._socket.bind((host, port))
        except (OSError, OverflowError) as error:
            self._socket.close()
            raise BbciError(
                f"Cannot listen for {purpose} on {host}:{port} ({getattr(error, 'strerror', error)}). "
                f"If another 'bbci run' has that port, stop it or choose another with {flag}."
            ) from error
        with suppress(OSError):
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2**20)
        self._socket.settimeout(0.25)
        self.port: int = self._socket.getsockname()[1]
        self._stopped = threading.Event()

    def __iter__(self) -> Iterator[tuple[bytes, Address]]:
        while not self._stopped.is_set():
            until = time.monotonic() + _SLICE_S
            for _ in range(round(MAX_PER_SECOND * _SLICE_S)):
                try:
                    yield self._socket.recvfrom(65536)
                except OSError:  # a time-out, or on Windows the echo of an answer to a closed port
                    break
                if self._stopped.is_set():
                    return
            self._stopped.wait(max(0.0, until - time.monotonic()))

    def answer(self, data: bytes, address: Address) -> None:
        with suppress(OSError):
            self._socket.sendto(data, address)

    def stop(self) -> None:
        self._stopped.set()

    def close(self) -> None:
        self._socket.close()


def split_address(url: str) -> Address:
    """The host and port of `scheme://HOST:PORT`. No host means this machine."""
    try:
        parts = urlsplit(url)
        if parts.port:
            return parts.hostname or LOOPBACK, parts.port
    except ValueError:
        pass
    raise BbciError(f"{url!r} is no address. Write it like {url.partition('://')[0]}://{LOOPBACK}:5000.")


def resolved(host: str) -> str:
    """A host's IPv4 address, looked up once so that no later send waits for a name server."""
    try:
        return socket.gethostbyname(host)
    except (OSError, UnicodeError) as error:
        raise BbciError(f"The host {host!r} is not known. Give its IPv4 address.") from error


def is_loopback(host: str) -> bool:
    return resolved(host).startswith("127.")


def parse_object(data: bytes | str) -> dict[str, Any]:
    """One JSON object, with finite numbers only."""
    try:
        value = json.loads(data, parse_float=_finite, parse_constant=_finite)
    except (ValueError, RecursionError) as error:
        raise BbciError(
            f'That is not JSON ({str(error)[:80]}). Send, for example, {{"get": true}}.'
        ) from error
    if not isinstance(value, dict):
        raise BbciError('That is not a JSON object. Send, for example, {"get": true}.')
    return value


def encode(message: Any) -> bytes:
    return json.dumps(message, allow_nan=False).encode()


def _finite(text: str) -> float:
    if not math.isfinite(value := float(text)):
        raise ValueError(f"{text[:20]} is not a finite number")
    return value
