"""Taking a port, or saying why it cannot be had."""

import os
import socket

from bbci_online.errors import BbciError

LOOPBACK = "127.0.0.1"
DEFAULT_HTTP_PORT = 12480


def bound(kind: socket.SocketKind, port: int, remedy: str, host: str = LOOPBACK) -> socket.socket:
    """A socket on this port; 0 is any free one. `remedy` names the way to choose another."""
    taken = socket.socket(socket.AF_INET, kind)
    try:
        if kind == socket.SOCK_STREAM and os.name == "posix":  # or the last connections block it for a minute
            taken.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        taken.bind((host, port))
    except (OSError, OverflowError) as error:
        taken.close()
        cause = error.strerror if isinstance(error, OSError) else "ports go from 1 to 65535"
        raise BbciError(
            f"Cannot use port {port} on {host}: {cause}. End the program that has it, or {remedy}."
        ) from error
    return taken


def available(kind: socket.SocketKind, port: int, remedy: str) -> int:
    """The number of a port that is free now."""
    with bound(kind, port, remedy) as probe:
        return int(probe.getsockname()[1])
