"""The loop's side of the control port: one JSON object a datagram, answered to the sender."""

import time
from collections.abc import Callable
from secrets import token_hex
from typing import Any

from bbci_online.errors import BbciError
from bbci_online.network.datagrams import MAX_DATAGRAM, encode, parse_object
from bbci_online.network.keys import Key

Request = dict[str, Any]
REMEMBERED = 2048  # answers to requests that carry `once`
SESSION_S = 60.0


class ControlPort:
    """Turns each datagram into its answer, by way of `serve`, which refuses by raising `BbciError`.

    A request that carries a `once` token is carried out once, and answered the same each time. With a
    key it must also be sealed and name the current session. The session changes before a token could be
    forgotten, so a copied datagram is either known or stale.
    """

    def __init__(self, serve: Callable[[Request], dict[str, Any]], key: Key | None = None) -> None:
        self._serve, self._key = serve, key
        self._answers: dict[str, dict[str, Any]] = {}
        self._renew_session()

    def answer(self, data: bytes) -> bytes:
        try:
            if len(data) > MAX_DATAGRAM:
                raise BbciError(
                    f"A request may hold {MAX_DATAGRAM} bytes, not {len(data)}. Send less at once."
                )
            request = parse_object(self._key.open(data, "request") if self._key else data)
            echo = {name: request.pop(name) for name in ("id", "once") if name in request}
            answer = encode(self._answer_once(request, echo.get("once")) | echo)
        except BbciError as error:
            return encode({"ok": False, "error": str(error)})
        except RecursionError:
            return encode({"ok": False, "error": "The id is nested too deeply. Use a number or text."})
        return self._key.seal(answer, "answer") if self._key else answer

    def _answer_once(self, request: Request, token: object) -> dict[str, Any]:
        if isinstance(token, str) and token in self._answers:
            return self._answers[token]
        if self._key:
            if self._served >= REMEMBERED or time.monotonic() > self._session_ends:
                self._renew_session()
            if request.pop("session", None) != self._session or not isinstance(token, str):
                return {
                    "ok": False,
                    "error": "Send it again with this session and `once`.",
                    "session": self._session,
                }
        try:
            answer = {"ok": True, **self._serve(request)}
        except BbciError as error:
            answer = {"ok": False, "error": str(error)}
        if isinstance(token, str):
            self._served += 1
            self._answers[token] = answer
            if len(self._answers) > REMEMBERED:
                del self._answers[next(iter(self._answers))]
        return answer

    def _renew_session(self) -> None:
        self._session, self._session_ends, self._served = token_hex(12), time.monotonic() + SESSION_S, 0
