"""Ending a process as a user or the system would, on Linux, macOS and Windows."""

import signal
import subprocess
import sys
from contextlib import suppress

import psutil

IS_WINDOWS = sys.platform == "win32"
# For Popen: a terminal of its own, so that what ends the process does not end the tests.
OWN_TERMINAL = {"creationflags": subprocess.CREATE_NO_WINDOW} if IS_WINDOWS else {}
_CTRL_C, _CTRL_BREAK, _CLOSE = 0, 1, 2
_PATIENCE_MS = 5000  # that Windows has with a program whose terminal was closed


def press_ctrl_c(process):
    _send(process, "SIGINT", _CTRL_C)


def ask_to_end(process):
    """SIGTERM, or on Windows Ctrl-Break: `terminate` kills there."""
    _send(process, "SIGTERM", _CTRL_BREAK)


def close_terminal(process):
    _send(process, "SIGHUP", _CLOSE)


def has_ended(process):
    """Of a `psutil.Process`."""
    with suppress(psutil.NoSuchProcess):
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    return True


def pythons_under(process):
    """The Python processes that a `Popen` has started, and that those have."""
    return [child for child in _interpreter(process).children(recursive=True) if _is_interpreter(child)]


def _is_interpreter(process):
    """On Windows a hidden console is a process, and a virtual environment's python.exe only starts one."""
    with suppress(psutil.Error):
        if IS_WINDOWS and sys.prefix != sys.base_prefix:
            return process.exe() == psutil.Process().exe()
        return "conhost.exe" not in "".join(process.cmdline()[:1])
    return False


def _interpreter(process):
    started = psutil.Process(process.pid)
    return next(filter(_is_interpreter, [started, *started.children()]), started)


def _send(process, signal_name, event):
    if process.poll() is not None:
        return
    if not IS_WINDOWS:
        process.send_signal(getattr(signal, signal_name))
        return
    with suppress(psutil.NoSuchProcess):
        interpreter = _interpreter(process)
        _console_event(interpreter.pid, event)
        if event == _CLOSE:
            interpreter.kill()


def _console_event(pid, event):
    """As a console delivers it: a new thread in the process runs the handlers. Returns when they have."""
    import ctypes
    from ctypes.wintypes import HANDLE, LPVOID

    kernel = ctypes.WinDLL("kernel32")
    kernel.OpenProcess.restype = kernel.CreateRemoteThread.restype = HANDLE
    routine = ctypes.cast(ctypes.WinDLL("kernelbase").CtrlRoutine, LPVOID)
    target = HANDLE(kernel.OpenProcess(0x1FFFFF, False, pid))  # with every right
    thread = HANDLE(kernel.CreateRemoteThread(target, None, LPVOID(0), routine, LPVOID(event), 0, None))
    kernel.WaitForSingleObject(thread, _PATIENCE_MS)
    kernel.CloseHandle(thread)
    kernel.CloseHandle(target)
