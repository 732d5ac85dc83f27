"""The entry point of a child process: a `bbci` command that ends when its standard input closes.

The parent holds the other end of that pipe, and every system closes it however the parent dies.
"""

import os
import signal
import sys
import threading
import time

from bbci_online.cli import main

GRACE_S = 10.0  # for a clean end, before force
VARIABLE = "BBCI_TETHERED"  # tells a child that what it starts must not outlive it either


def _end_with(lifeline: int) -> None:
    os.read(lifeline, 1)
    if sys.platform == "win32":
        signal.raise_signal(signal.SIGTERM)
    else:
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGTERM)  # interrupts a blocking call
    time.sleep(GRACE_S)
    os._exit(1)


def _tether() -> None:
    os.environ[VARIABLE] = "1"
    # On Windows a thread that waits on descriptor 0 blocks the loading of numerical libraries.
    lifeline, nothing = os.dup(0), os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # as Ctrl-C, unless the command has its own way
    threading.Thread(target=_end_with, args=(lifeline,), name="tether", daemon=True).start()


if __name__ == "__main__":
    _tether()
    main()
