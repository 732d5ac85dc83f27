"""Opening a page for the operator."""

import os
import sys
import threading
import webbrowser


def has_desktop() -> bool:
    return sys.platform in ("win32", "darwin") or bool(
        os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    )


def open_page(address: str) -> None:
    """Without a desktop nothing happens, since a text browser would take over the terminal."""
    if has_desktop():  # in a thread, because some browsers return only when they are closed
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
