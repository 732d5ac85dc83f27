"""A demo's feedback in real time: amplifier, loop, screen and console, each a process of its own."""

import socket
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from json import dumps, loads
from pathlib import Path
from secrets import token_hex
from time import monotonic
from typing import Any, Self

from bbci_online.errors import BbciError
from bbci_online.network.control import DEFAULT_PORT, NoAnswer, Rig
from bbci_online.processes.children import Child, Processes
from bbci_online.processes.ports import bound
from bbci_online.settings import Value

START_S = 90.0  # for the signal to reach the loop, on a slow machine


class LiveDemo:
    """The amplifier and the console start at once, so that they are ready when the model is."""

    def __init__(self, say: Callable[[str], None]) -> None:
        self._say = say
        self._stream = f"bbci-demo-{token_hex(3)}"
        self._console: Child | None = None

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            self._processes = stack.enter_context(Processes())
            self._reserved = stack.enter_context(_reserved(DEFAULT_PORT))
            self._stack = stack.pop_all()
        self.port: int = self._reserved.getsockname()[1]
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def start_amplifier(self, flags: list[str]) -> None:
        self._amplifier = self._start("simulate", f"--name={self._stream}", *flags)

    def start_console(self) -> None:
        self._console = self._start("console", "--http-port=0", "--no-browser")

    def start_loop(self, model: Path, record: Path, params: Mapping[str, Value]) -> None:
        """Returns once EEG reaches it."""
        self._reserved.close()
        files = [model.absolute(), f"--record={record}"]
        self._loop = self._start("run", *files, f"--stream={self._stream}", "--wait=inf", *_sets(params))
        self._processes.wait_for(self._is_receiving, self._amplifier, self._loop, timeout_s=START_S)

    def console_address(self) -> str | None:
        """None if it was not started or has failed, which does not stop the demo."""
        if (console := self._console) is None:
            return None
        try:
            self._processes.wait_for(lambda: console.output or not console.running, timeout_s=START_S)
            console.check()
        except BbciError as error:
            self._say(f"Going on without the console: {error}")
            return None
        return console.output.strip()

    def play(self, game: str, settings: Mapping[str, Value], seed: int, limit_s: float) -> dict[str, Any]:
        """The result of one run, or of what there was when the window was closed or `limit_s` had passed."""
        flags = [f"--seed={seed}", "--once", "--json", *_sets(settings)]
        screen = self._start("feedback", game, *flags)
        others, told = (self._amplifier, self._loop), ""
        deadline_s = monotonic() + limit_s

        def is_over() -> bool:
            nonlocal told
            if (line := screen.last_line) != told and not line.startswith(("bbci: ", "Finished")):
                self._say(told := line)
            return monotonic() > deadline_s or not all(child.running for child in (screen, *others))

        self._processes.wait_for(is_over)
        self._amplifier.check()
        for child in (screen, self._loop):  # the loop before the amplifier, or it would record a loss
            child.stop()
            child.check()
        if not screen.output:
            raise BbciError("The loop was stopped before the feedback began. Run the demo again.")
        return {name: value for name, value in loads(screen.output).items() if name not in ("game", "seed")}

    def _start(self, *words: object) -> Child:
        return self._processes.start(*words, f"--port={self.port}")

    def _is_receiving(self) -> bool:
        with suppress(NoAnswer):
            return bool(Rig(self.port).request({"get": True}, timeout_s=0.25)["stream"] == "receiving")
        return False


def _reserved(preferred: int) -> socket.socket:
    """A socket that keeps the control port from another demo until the loop takes it."""
    with suppress(BbciError):
        return bound(socket.SOCK_DGRAM, preferred, "")
    return bound(socket.SOCK_DGRAM, 0, "use --fast")


def _sets(values: Mapping[str, Value]) -> list[str]:
    words = {name: f'"{value}"' if isinstance(value, str) else dumps(value) for name, value in values.items()}
    return [f"--set={name}={word}" for name, word in words.items()]
