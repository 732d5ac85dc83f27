"""A pipeline under test: a process that this one feeds over LSL, and that answers by UDP."""

import json
import os
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from secrets import token_hex

import numpy as np
import psutil

from bbci_online.acquisition import lsl
from bbci_online.acquisition.lsl.outlets import marker_outlet, signal_outlet
from bbci_online.decoding.model import Model
from bbci_online.decoding.model_file import save_model
from bbci_online.eeg.channels import Channel
from bbci_online.eeg.source import Source

BBCI = (sys.executable, "-m", "bbci_online")


def free_port() -> int:
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Subject:
    """`command(stream, port)` gives the command line. The signal is (samples, channels), used in a ring."""

    def __init__(
        self,
        command: Callable[[str, int], Sequence[object]],
        channels: Sequence[str],
        rate_hz: float,
        step: int,
        signal: np.ndarray,
        folder: Path,
    ) -> None:
        self.stream = f"bench-{token_hex(4)}"
        self.rate_hz, self.step, self.steps = rate_hz, step, 0
        self.latencies_ms: list[float] = []
        self.floor_latencies_ms: list[float] = []
        self.cpu_s = self.wall_s = 0.0
        self.last: dict = {}
        self._blocks = (
            signal[: len(signal) // step * step].astype(np.float32).reshape(-1, step, len(channels))
        )
        self.outlet = signal_outlet(Source(self.stream, tuple(map(Channel, channels)), rate_hz))
        self._markers = marker_outlet(self.stream)
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.bind(("127.0.0.1", 0))
        self._socket.settimeout(20)
        port = self._socket.getsockname()[1]
        config = folder / "lsl.cfg"  # peers would otherwise multicast
        config.write_text(lsl.LOOPBACK_CONFIG)
        environment = os.environ | {
            "LSLAPICFG": str(config),
            "PYLSL_LIB": lsl.library().lib.lib._name,  # one liblsl for all that take it
            "OPENBLAS_NUM_THREADS": "1",
            "BENCH_STREAM": self.stream,
            "BENCH_PORT": str(port),
        }
        self.log = folder / f"{self.stream}.log"
        with self.log.open("wb") as log:
            words = list(map(str, command(self.stream, port)))
            self.process = psutil.Popen(words, env=environment, stdout=log, stderr=subprocess.STDOUT)
        self._first_stamp = 0.0

    def warm_up(self, seconds: float = 3.0) -> None:
        """Wait for the connection, and fill every window."""
        if not self.outlet.wait_for_consumers(60):
            raise SystemExit(f"A pipeline did not connect:\n{self.log.read_text()}")
        time.sleep(2)  # some subscribe before they are ready
        self._first_stamp = lsl.now()
        self.play(round(seconds * self.rate_hz / self.step), measured=False)

    def play(self, steps: int, measured: bool = True, floor: "Subject | None" = None) -> None:
        """Push steps in real time. A `floor` gets its steps halfway between, and is timed in the same way."""
        start_s, cpu_s, step_s = time.perf_counter(), self._cpu_s(), self.step / self.rate_hz
        for index in range(steps):
            latency_ms = self._time_step(start_s + index * step_s)
            floor_ms = floor._time_step(start_s + (index + 0.5) * step_s) if floor else np.nan
            if measured:
                assert self.last.get("valid", True), "an invalid step skips the work"
                self.latencies_ms.append(latency_ms)
                self.floor_latencies_ms.append(floor_ms)
        if measured:
            time.sleep(max(0.0, start_s + steps * self.step / self.rate_hz - time.perf_counter()))
            self.cpu_s += self._cpu_s() - cpu_s
            self.wall_s += time.perf_counter() - start_s

    def mark(self, label: str) -> None:
        """Send a marker for the newest sample."""
        self._markers.push_sample([label], self._first_stamp + self.steps * self.step / self.rate_hz)

    def suspend(self) -> None:
        for process in self._processes():
            process.suspend()

    def resume(self) -> None:
        for process in self._processes():
            process.resume()

    def memory_mb(self) -> float:
        return max(process.memory_info().rss for process in self._processes()) / 1e6

    def close(self) -> None:
        processes = self._processes()
        for process in processes:
            with suppress(psutil.Error):
                process.resume()
                process.terminate()
        for process in psutil.wait_procs(processes, 10)[1]:
            process.kill()
        self._socket.close()

    def _time_step(self, due_s: float) -> float:
        """The milliseconds from a push to its datagram."""
        time.sleep(max(0.0, due_s - time.perf_counter()))
        block = self._blocks[self.steps % len(self._blocks)]
        # Stamped by count, so that the pauses between turns are no gaps.
        stamp = self._first_stamp + (self.steps + 1) * self.step / self.rate_hz
        pushed_s = time.perf_counter()
        self.outlet.push_chunk(block, stamp)
        answered_s = self._await_answer()
        self.steps += 1
        return 1000 * (answered_s - pushed_s)

    def _await_answer(self) -> float:
        while True:
            try:
                data = self._socket.recv(4096)
            except TimeoutError:
                raise SystemExit(f"A pipeline did not answer:\n{self.log.read_text()}") from None
            answered_s, self.last = time.perf_counter(), json.loads(data)
            if self.last["step"] == self.steps and "stalled" not in self.last:
                return answered_s

    def _processes(self) -> list[psutil.Process]:
        return [self.process, *self.process.children(recursive=True)] if self.process.poll() is None else []

    def _cpu_s(self) -> float:
        return sum(sum(process.cpu_times()[:2]) for process in self._processes())


def bbci_subject(model: Model, channels: Sequence[str], signal: np.ndarray, folder: Path) -> Subject:
    """`bbci run`, recording. Its `control_port` and `record` are set on the result."""
    path, control_port = folder / f"{token_hex(4)}.bbci", free_port()
    save_model(model, path)

    def command(stream: str, port: int) -> list[object]:
        where = (
            "--record",
            path.with_suffix(".xdf"),
            "--port",
            control_port,
            "--send",
            f"udp://127.0.0.1:{port}",
        )
        return [*BBCI, "run", path, "--stream", stream, *where]

    subject = Subject(command, channels, model.rate_hz, model.step, signal, folder)
    subject.control_port, subject.record = control_port, path.with_suffix(".xdf")
    return subject
