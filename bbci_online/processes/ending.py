"""The ways in which a system asks a process to end, each turned into a signal that Python can handle."""

import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from types import FrameType

GRACE_S = 10.0  # for a clean end, before force
_ENDING_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)
]


def interrupt_main_thread() -> None:
    """From another thread, ask the command to end, and wake it if it sleeps."""
    if sys.platform == "win32":
        signal.raise_signal(signal.SIGINT)  # no other signal cuts a sleep short there
    else:
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGTERM)


@cache  # which also keeps the handler alive, as Windows needs
def treat_console_events_as_ctrl_c() -> object:
    """On Windows, let Ctrl-Break and a closed terminal end the command as cleanly as Ctrl-C does.

    Windows calls the handler in a thread of its own. After a closed terminal it kills the process as soon
    as the handler returns, or after 5 s. So the handler waits while the main thread tidies up and exits.
    """
    handler = None
    if sys.platform == "win32":
        import ctypes
        from ctypes import wintypes

        def on_event(event: int) -> bool:
            if event == signal.CTRL_C_EVENT:
                return False  # Python's own handler follows
            interrupt_main_thread()
            if event != signal.CTRL_BREAK_EVENT:
                time.sleep(GRACE_S)
            return True

        handler = ctypes.WINFUNCTYPE(wintypes.BOOL, wintypes.DWORD)(on_event)
        ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, True)
    return handler


@contextmanager
def on_ending_signals(handler: Callable[[int, FrameType | None], object] | signal.Handlers) -> Iterator[None]:
    """Inside the block, `handler` takes Ctrl-C, SIGTERM and a closed terminal."""
    is_main = threading.current_thread() is threading.main_thread()
    # Under nohup SIGHUP is ignored, and must stay so.
    numbers = [
        number
        for number in _ENDING_SIGNALS
        if number.name != "SIGHUP" or signal.getsignal(number) != signal.SIG_IGN
    ]
    before = {number: signal.signal(number, handler) for number in numbers if is_main}
    try:
        yield
    finally:
        for number, previous in before.items():
            with suppress(TypeError):  # a handler that was not set from Python cannot be put back
                signal.signal(number, previous)
