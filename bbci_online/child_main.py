"""The entry point of a child process: a `bbci` command that ends when its standard input closes.

The parent holds the other end of that pipe, and every system closes it however the parent dies.
"""

import os
import signal
import threading
import time

from bbci_online.cli import main
from bbci_online.processes.children import CHILD_VARIABLE
from bbci_online.processes.ending import GRACE_S, interrupt_main_thread


def _end_with(parent_pipe: int) -> None:
    os.read(parent_pipe, 1)
    interrupt_main_thread()
    time.sleep(GRACE_S)
    os._exit(1)


def _follow_parent() -> None:
    os.environ[CHILD_VARIABLE] = "1"
    # On Windows a thread that waits on descriptor 0 blocks the loading of numerical libraries.
    parent_pipe, nothing = os.dup(0), os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # as Ctrl-C, unless the command has its own way
    threading.Thread(target=_end_with, args=(parent_pipe,), name="parent pipe", daemon=True).start()


if __name__ == "__main__":
    _follow_parent()
    main()
