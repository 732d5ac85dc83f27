"""Letting programs on liblsl 1.16 find all our streams, while LSL is kept to this machine.

Such a program asks on one port that all outlets share. Without multicast, only the outlet that was made last
hears the question. So a relay takes that place, and passes the question on to the port of each outlet.
"""

import socket
import threading
from contextlib import suppress

from bbci_online.processes.ports import LOOPBACK

_SHARED_PORT = 16571
_OUTLET_PORTS = range(16572, 16604)
_QUERY = b"LSL:shortinfo"
_CHECK_S = 1.0

_newest: list[socket.socket] = []


def relay_queries() -> None:
    """Call it after making an outlet. It serves until the process ends, or a later call takes over."""
    with suppress(OSError):  # those programs then see one stream, and all others see all
        threading.Thread(target=_serve, args=(_listener(),), name="LSL query relay", daemon=True).start()


def _listener() -> socket.socket:
    listener = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind((LOOPBACK, _SHARED_PORT))
    except OSError:
        listener.close()
        raise
    listener.settimeout(_CHECK_S)
    _newest[:] = [listener]
    return listener


def _serve(listener: socket.socket) -> None:
    with listener:
        while listener in _newest:
            with suppress(OSError):  # a time-out, or on Windows the echo from a closed port
                query = listener.recv(4096)
                for port in _OUTLET_PORTS if query.startswith(_QUERY) else ():
                    listener.sendto(query, (LOOPBACK, port))
