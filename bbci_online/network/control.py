"""The client's side of the control port."""

import socket
import time
from collections.abc import Mapping
from contextlib import suppress
from numbers import Integral
from pathlib import Path
from secrets import token_hex
from typing import Any, Self

from bbci_online.arguments import check_type
from bbci_online.errors import BbciError
from bbci_online.network.datagrams import encode, parse_object, resolved
from bbci_online.network.keys import Key, find_key
from bbci_online.processes.ports import LOOPBACK
from bbci_online.settings import Value

DEFAULT_PORT = 12470
RETRY_S = 0.25


class NoAnswer(BbciError):
    """No loop answered in time."""


class Rig:
    """A running loop, by the address of its control port. Any thread may use it.

    Parameters
    ----------
    port, host
        Where the loop listens.
    key
        Needed for a loop on another machine. `Rig.at` reads it from its file.
    """

    def __init__(self, port: int = DEFAULT_PORT, host: str = LOOPBACK, key: Key | None = None) -> None:
        check_type("port", port, Integral, "a whole number such as 12470")
        check_type("key", key, Key | None, "left out; Rig.at(port, host, key) takes the path of a key file")
        if not 0 < port < 65536:
            raise BbciError(f"{port} is no port. Choose one from 1 to 65535.")
        self.host, self.port, self.key = resolved(host), port, key
        self._session = ""

    @classmethod
    def at(cls, port: int = DEFAULT_PORT, host: str = LOOPBACK, key: Path | None = None) -> Self:
        """The rig that the flags `--port`, `--host` and `--key` name.

        Parameters
        ----------
        port, host
            Where the loop listens.
        key
            The path of the rig's key file, for a loop on another machine.
        """
        return cls(port, host, find_key(key, host))

    def get(self) -> dict[str, Value]:
        """The parameters in force."""
        return dict(self.request({"get": True})["params"])

    def set(self, changes: Mapping[str, Value]) -> int:
        """Change parameters, all or none.

        Parameters
        ----------
        changes
            Values by name, such as `{"bias": 0.2}`. A game's settings are `feedback.NAME`.

        Returns
        -------
        int
            The first step that they affect.
        """
        return int(self.request({"set": changes})["step"])

    def request(self, request: Mapping[str, Any], timeout_s: float = 3.0) -> dict[str, Any]:
        """Send until the loop answers. However often it arrives, it is carried out once.

        Parameters
        ----------
        request
            One verb of the control port with its value, such as `{"note": "sneezed"}`.
        timeout_s
            How many seconds to keep trying.

        Returns
        -------
        dict
            The loop's answer. A refusal raises `BbciError`.
        """
        check_type("The request", request, Mapping, "a dict such as {'get': True}")
        try:
            encode(dict(request))
        except (TypeError, ValueError) as error:
            raise BbciError(
                f"The request is not JSON ({error}). Use plain, finite numbers and text."
            ) from error
        token = token_hex(12)
        deadline = time.monotonic() + timeout_s
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as connection:
            connection.bind((self.host if self.host.startswith("127.") else "", 0))
            while (left_s := deadline - time.monotonic()) > 0:
                answer = self._exchange(connection, {**request, "once": token}, min(RETRY_S, left_s))
                if answer and "session" in answer:
                    self._session = answer["session"]
                elif answer and answer.get("ok"):
                    return answer
                elif answer:
                    raise BbciError(str(answer.get("error")))
        raise NoAnswer(f"No loop answers on {self.host}:{self.port}. Start 'bbci run', or give its --port.")

    def _exchange(
        self, connection: socket.socket, request: dict[str, Any], wait_s: float
    ) -> dict[str, Any] | None:
        data = (
            self.key.seal(encode(request | {"session": self._session}), "request")
            if self.key
            else encode(request)
        )
        connection.settimeout(wait_s)
        try:
            connection.sendto(data, (self.host, self.port))
            data = connection.recv(65536)
        except TimeoutError:
            return None
        except OSError:  # a cut link, or on Windows a closed port
            time.sleep(wait_s)
            return None
        if self.key:
            with suppress(BbciError):
                answer = parse_object(self.key.open(data, "answer"))
                return answer if answer.get("once") == request["once"] else None
            raise BbciError("The loop has another key, or none. Pass the same key file to both with --key.")
        return parse_object(data)
