"""Starting, watching and ending `bbci` commands as child processes."""

import os
import signal
import subprocess
import sys
import time
from collections import deque
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Self, TypeVar

from bbci_online.errors import BbciError
from bbci_online.processes.ending import GRACE_S, on_ending_signals
from bbci_online.storage import unused

T = TypeVar("T")

CHILD_VARIABLE = "BBCI_IS_CHILD"  # tells a child that what it starts must not outlive it either
MAX_RESTARTS = 5  # within a minute; a command that fails more often than that will not mend itself
_POLL_S = 0.05
_TAIL_BYTES = 8192


@dataclass(eq=False)
class Child:
    """One command. Unless it is `detached`, it ends when it is stopped, or when this process dies."""

    words: list[str]  # a restart takes them as they are then
    log: Path
    stdout: Path
    env: Mapping[str, str]
    show: bool
    restart: bool
    detached: bool

    def __post_init__(self) -> None:
        self.restarts = 0
        self.is_permanent = False  # true: to end at all is to crash
        self._crashes: deque[float] = deque(maxlen=MAX_RESTARTS)
        self._process = self._spawn()

    @property
    def pid(self) -> int:
        return self._process.pid

    @property
    def status(self) -> int | None:
        """The exit status; None while it runs, or is about to be restarted."""
        status = self._process.poll()
        return None if self._is_due(status) else status

    @property
    def running(self) -> bool:
        return self.status is None

    @property
    def output(self) -> str:
        """All that it wrote to standard output."""
        return self.stdout.read_text(encoding="utf-8", errors="replace")

    @property
    def last_line(self) -> str:
        """The newest line on its standard error: progress while it runs, the cause once it has failed."""
        with self.log.open("rb") as file:
            file.seek(max(0, self.log.stat().st_size - _TAIL_BYTES))
            text = file.read().decode("utf-8", errors="replace")
        return (text.strip().splitlines() or [""])[-1].strip()

    def check(self) -> None:
        """Raise the command's own message if it has failed."""
        if status := self.status:
            line = self.last_line
            cause = line.removeprefix("bbci: ") if line.startswith("bbci: ") else ""
            raise BbciError(cause or f"'bbci {self.words[0]}' ended with status {status}. {line}".strip())

    def restart_if_crashed(self) -> bool:
        """Start it again if it has crashed and is to be restarted."""
        if not self._is_due(self._process.poll()):
            return False
        self._release()
        self._crashes.append(time.monotonic())
        self.restarts += 1
        self._process = self._spawn()
        return True

    def stop(self) -> None:
        """Ask it to end, wait for that, and use force if it takes too long."""
        self.restart = False
        self._release()
        try:
            self._process.wait(GRACE_S)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()

    def _is_due(self, status: int | None) -> bool:
        """Whether it is to be started again."""
        if status is None or not (status or self.is_permanent):
            return False
        is_hopeless = len(self._crashes) == MAX_RESTARTS and self._crashes[0] > time.monotonic() - 60
        self.restart &= not is_hopeless
        return self.restart

    def _release(self) -> None:
        if self._process.stdin:
            self._process.stdin.close()

    def _spawn(self) -> subprocess.Popen[bytes]:
        module = "bbci_online" if self.detached else "bbci_online.child_main"
        # Ctrl-C and a closed terminal reach only the parent, which ends its children in order.
        flags = 0
        if sys.platform == "win32":  # a hidden console of its own, unless it is to write in ours
            flags = subprocess.CREATE_NEW_PROCESS_GROUP | (0 if self.show else subprocess.CREATE_NO_WINDOW)
        with self.stdout.open("wb") as stdout, self.log.open("ab") as log:
            return subprocess.Popen(
                [sys.executable, "-P", "-m", module, *self.words],
                stdin=subprocess.DEVNULL if self.detached else subprocess.PIPE,
                stdout=stdout,
                stderr=None if self.show else log,
                env={**os.environ, "PYTHONIOENCODING": "utf-8", "PYTHONUNBUFFERED": "1", **self.env},
                start_new_session=True,
                creationflags=flags,
            )


class Processes:
    """Children that end, last started first, when the `with` block does.

    Inside the block SIGTERM and a closed terminal raise KeyboardInterrupt, as Ctrl-C does.
    """

    def __init__(self) -> None:
        self._children: list[Child] = []
        self._stack = ExitStack()

    def __enter__(self) -> Self:
        self.scratch = Path(
            self._stack.enter_context(TemporaryDirectory(prefix="bbci-", ignore_cleanup_errors=True))
        )
        self._stack.enter_context(on_ending_signals(signal.default_int_handler))
        return self

    def __exit__(self, *_: object) -> None:
        with self._stack, on_ending_signals(signal.SIG_IGN):  # a second Ctrl-C must not cut this short
            for child in reversed(self._children):
                if not child.detached:
                    child.stop()

    def start(
        self,
        *words: object,
        log: Path | None = None,
        show: bool = False,
        restart: bool = False,
        detached: bool = False,
        env: Mapping[str, str] | None = None,
    ) -> Child:
        """Start `bbci WORDS`. Its standard error is added to `log`, or with `show` goes to ours.

        With `restart`, `restart_crashed` starts it again whenever it ends with a status other than 0.
        A `detached` child lives on after this process.
        """
        stdout = unused(self.scratch / "child.out")
        log = log or stdout.with_suffix(".log")
        child = Child([*map(str, words)], log, stdout, env or {}, show, restart, detached)
        self._children.append(child)
        return child

    def restart_crashed(self) -> list[Child]:
        """Restart the children that have crashed, and return them."""
        return [child for child in self._children if child.restart_if_crashed()]

    def wait_for(
        self, condition: Callable[[], T | None], *needed: Child, timeout_s: float | None = None
    ) -> T:
        """Wait until `condition()` is true, and return it. If a `needed` child fails, raise its message."""
        started_s = time.monotonic()
        while not (value := condition()):
            self.restart_crashed()
            for child in needed:
                child.check()
            if timeout_s is not None and time.monotonic() - started_s > timeout_s:
                said = " ".join(
                    f"'bbci {child.words[0]}': {child.last_line or 'silent.'}" for child in needed
                )
                raise BbciError(f"Gave up waiting after {timeout_s:g} s. {said} Run 'bbci doctor'.")
            time.sleep(_POLL_S)
        return value

    def finish(self, child: Child, *needed: Child) -> str:
        """Wait for `child` to end well, and return its standard output."""
        self.wait_for(lambda: not child.running, *needed)
        child.check()
        return child.output
