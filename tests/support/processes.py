"""Real `bbci` processes, free ports, and waiting on conditions."""

import json
import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from itertools import cycle, islice
from secrets import token_hex

from support.ending import OWN_TERMINAL, ask_to_end

# Below the ports that a system gives out by itself, and apart for each worker: or another socket could take
# a port before the process that it is meant for has started.
_FIRST_PORT = 20_000 + 500 * (int(os.environ.get("PYTEST_XDIST_WORKER", "gw0")[2:]) % 24)
_PORTS = islice(cycle(range(_FIRST_PORT, _FIRST_PORT + 500)), os.getpid() % 500, None)


def free_port(kind=socket.SOCK_DGRAM):
    for port in islice(_PORTS, 500):
        with socket.socket(socket.AF_INET, kind) as probe, suppress(OSError):
            probe.bind(("127.0.0.1", port))
            return port
    raise AssertionError("no port is free")


def stream_name():
    """A name that no other test's LSL stream has."""
    return f"test-{token_hex(4)}"


def wait_for(condition, timeout_s=40):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + timeout_s
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still false after {timeout_s} s"
        time.sleep(0.02)
    return value


class Commands:
    def __init__(self, folder):
        self.folder = folder
        self.closing = ExitStack()  # for whatever else must be closed after the test
        self._started = []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.closing.close()
        for process in self._started:
            ask_to_end(process)
        for process in self._started:
            try:
                process.wait(10)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()
            print(f"--- {' '.join(map(str, process.args))}\n{process.log.read_text(errors='replace')}")

    def run(self, *words, timeout_s=100):
        """Run a command that must succeed."""
        done = self._run(words, timeout_s)
        assert done.returncode == 0, done.stderr
        return done

    def json(self, *words):
        return json.loads(self.run(*words, "--json").stdout)

    def refusal(self, *words):
        """The message of a command that must fail cleanly."""
        done = self._run(words, 60)
        assert done.returncode != 0
        assert "Traceback" not in done.stderr and "Internal error" not in done.stderr, done.stderr
        return done.stderr

    def start(self, *words, prefix=()):
        """Start a command in the background; its output goes to the file `process.log`."""
        return self.start_program(*prefix, *self._line(words))

    def start_program(self, *line):
        log = self.folder / f"process-{len(self._started)}.log"
        with log.open("wb") as file:
            process = subprocess.Popen(line, cwd=self.folder, stdout=file, stderr=file, **OWN_TERMINAL)
        process.log = log
        self._started.append(process)
        return process

    def _run(self, words, timeout_s):
        return subprocess.run(
            self._line(words), cwd=self.folder, capture_output=True, encoding="utf-8", timeout=timeout_s
        )

    @staticmethod
    def _line(words):
        return [sys.executable, "-m", "bbci_online", *map(str, words)]
