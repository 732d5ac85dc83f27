"""Serving the console."""

import socket
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

import uvicorn
from fastapi import FastAPI
from nicegui import app, run, ui
from starlette.responses import FileResponse, PlainTextResponse, Response

from bbci_online.network.control import Rig
from bbci_online.processes.children import Processes
from bbci_session.console.context import ConsoleContext
from bbci_session.console.guard import AccessGuard
from bbci_session.console.page import TICK_S, ConsolePage

_PATIENCE_S = 30.0  # by default, NiceGUI drops a page whose ping is 2 s late
_ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><rect width="16" height="16" rx="3" '
    'fill="#10131a"/><path d="M1 8h3l2-5 3 10 2-5h4" fill="none" stroke="#56b4e9" stroke-width="1.6"/></svg>'
)


def serve(
    rig: Rig, key_file: Path | None, listener: socket.socket, token: str | None, ready: Callable[[], None]
) -> None:
    """Serve on a bound socket until Ctrl-C. With a `token`, only to those who know it."""
    with Processes() as processes, closing((context := ConsoleContext(rig, key_file, processes)).loop.link):
        _route(context)
        app.timer(TICK_S, context.listen)
        app.on_startup(ready)
        run.setup = lambda: None  # NiceGUI's pool of processes, unused here, would leave a helper behind
        site = FastAPI(openapi_url=None)
        ui.run_with(
            site,
            title="BBCI console",
            favicon=_ICON,
            dark=True,
            language="en-US",
            reconnect_timeout=_PATIENCE_S,
            tailwind=False,  # it would watch every change of the page
            binding_refresh_interval=None,
            gzip_middleware_factory=None,
            show_welcome_message=False,
        )
        guarded = AccessGuard(site, token=token, names=[socket.gethostname()] if token else [])
        config = uvicorn.Config(
            guarded,
            ws="wsproto",
            ws_per_message_deflate=False,
            proxy_headers=False,
            log_level="error",
            timeout_graceful_shutdown=2,
        )
        listener.listen()
        uvicorn.Server(config).run([listener])


def _route(context: ConsoleContext) -> None:
    @ui.page("/")
    def index() -> None:
        ConsolePage(context)

    @app.get("/report/{model}")
    async def report(model: str) -> Response:
        if path := context.reports().get(model):
            return FileResponse(path, headers={"content-security-policy": "sandbox"})
        return PlainTextResponse("This model has no report here. 'bbci train' writes one beside it.", 404)
