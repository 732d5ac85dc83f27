"""Who may talk to the console: its own pages, and off loopback only those who know the key."""

from collections.abc import Iterable
from hmac import compare_digest
from ipaddress import ip_address
from urllib.parse import urlsplit

from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from starlette.websockets import WebSocketClose

COOKIE = "bbci-console"
# Vue compiles templates in the page, hence the two `unsafe` sources; nothing may come from elsewhere.
_POLICY = (
    "default-src 'self' data:; script-src 'self' 'unsafe-inline' 'unsafe-eval'; "
    "style-src 'self' 'unsafe-inline'; form-action 'self'; frame-ancestors 'none'"
)
_HEADERS = [
    (b"content-security-policy", _POLICY.encode()),
    (b"x-content-type-options", b"nosniff"),
    (b"referrer-policy", b"same-origin"),
]


class AccessGuard:
    """ASGI middleware that checks every request and every WebSocket.

    Another site can aim its own name at this machine, or open a WebSocket to it from the operator's
    browser. The first shows in `Host`, the second in `Origin`.
    """

    def __init__(self, app: ASGIApp, *, token: str | None = None, names: Iterable[str] = ()) -> None:
        self._app, self._token = app, token
        self._names = {"localhost", *(name.lower() for name in names)}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_policy(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message.get("headers", ()), *_HEADERS]
            await send(message)

        answer = None if scope["type"] == "lifespan" else self._own_answer(HTTPConnection(scope))
        if answer is None:
            await self._app(scope, receive, send_with_policy)
        else:
            await (answer if scope["type"] == "http" else WebSocketClose(1008))(scope, receive, send)

    def _own_answer(self, request: HTTPConnection) -> Response | None:
        host = request.headers.get("host", "")
        if not self._is_ours(host) or request.headers.get("origin", f"http://{host}") != f"http://{host}":
            return PlainTextResponse("Refused: open the address that 'bbci console' printed.", 403)
        if self._token is None:
            return None
        cookie = f"{COOKIE}-{request.scope['server'][1]}"  # browsers share cookies among the ports of a host
        if self._is_token(request.query_params.get("key", "")):
            entry = RedirectResponse("/")  # which takes the key out of the address bar
            entry.set_cookie(cookie, self._token, httponly=True, samesite="lax")
            return entry
        if self._is_token(request.cookies.get(cookie, "")):
            return None
        return PlainTextResponse("This console needs its key: open the address that it printed.", 403)

    def _is_token(self, given: str) -> bool:
        return compare_digest(given.encode(errors="replace"), (self._token or "").encode())

    def _is_ours(self, host: str) -> bool:
        try:
            name = urlsplit(f"//{host}").hostname or ""
            return name in self._names or ip_address(name).is_loopback or self._token is not None
        except ValueError:  # a name that is not ours, or no name at all
            return False
