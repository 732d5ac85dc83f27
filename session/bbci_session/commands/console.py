"""`bbci console`."""

import socket
from contextlib import suppress

from bbci_online.commands.options import Host, KeyFile, Port
from bbci_online.network.control import DEFAULT_PORT, Rig
from bbci_online.network.datagrams import is_loopback, resolved
from bbci_online.network.keys import find_key
from bbci_online.processes.browser import open_page
from bbci_online.processes.ports import DEFAULT_HTTP_PORT, LOOPBACK, bound


def console(
    *,
    port: Port = DEFAULT_PORT,
    host: Host = LOOPBACK,
    key: KeyFile = None,
    http_port: int = DEFAULT_HTTP_PORT,
    http_host: str = LOOPBACK,
    no_browser: bool = False,
) -> None:
    """Tune and watch a running loop in the browser, until Ctrl-C. Closing it disturbs nothing.

    Parameters
    ----------
    http_port
        The port of the page; 0 takes any free one.
    http_host
        The address on which to serve the page. Any but loopback needs a key.
    no_browser
        Print the page's address, and do not open it.
    """
    rig, served_on = Rig.at(port, host, key), resolved(http_host)
    page_key = None if is_loopback(served_on) else find_key(key, served_on)
    token = page_key.derive("console").hex() if page_key else None
    with bound(socket.SOCK_STREAM, http_port, "choose another with --http-port", served_on) as listener:
        name = socket.gethostname() if served_on == "0.0.0.0" else served_on
        address = f"http://{name}:{listener.getsockname()[1]}/" + (f"?key={token}" if token else "")

        def announce() -> None:
            print(address, flush=True)
            if not no_browser:
                open_page(address)

        with suppress(KeyboardInterrupt):
            from bbci_session.console.server import serve  # slow to import

            serve(rig, key, listener, token, announce)
