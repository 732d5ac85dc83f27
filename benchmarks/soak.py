"""An hour of signal at 128 channels and 1000 Hz through one loop, while all around it crashes.

    python benchmarks/soak.py [--real-minutes 10] [--minutes 60]

The first minutes pass in real time, the rest faster. It needs 2 GB in the temporary folder.
"""

import argparse
import itertools
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
from participants import trained
from subjects import BBCI, free_port

from bbci_online import Replay, Rig, read_run, save_model
from bbci_online.acquisition import lsl
from bbci_online.acquisition.lsl.outlets import signal_outlet
from bbci_online.eeg.channels import Channel
from bbci_online.eeg.source import Source
from bbci_online.recording.journal import EEG, RunFile

RATE_HZ, BLOCK, FAST = 1000, 40, 20.0
CRASH_EVERY_S = 25.0
CHANGES = {"bias": (-0.5, 0.5), "scale": (0.5, 2.0), "window_ms": (300.0, 1500.0), "dead_zone": (0.0, 0.2)}


def amplify(folder: Path, speed: float) -> None:
    """Be the amplifier. Its last channel counts the samples, so that a missing one shows."""
    signal, names = np.load(folder / "signal.npy"), (folder / "channels.txt").read_text().split()
    outlet = signal_outlet(Source(folder.name, tuple(map(Channel, [*names, "Counter"])), RATE_HZ))
    outlet.wait_for_consumers(60)
    start_s = lsl.now()
    for first in itertools.count(0, BLOCK):
        time.sleep(max(0.0, start_s + (first + BLOCK) / RATE_HZ / speed - lsl.now()))
        rows = np.arange(first, first + BLOCK)
        block = np.column_stack((signal[rows % len(signal)], rows)).astype(np.float32)
        outlet.push_chunk(block, start_s + (first + BLOCK) / RATE_HZ)


def soak(folder: Path, real_samples: float, samples: float) -> tuple[list[float], int, int]:
    """The loop's memory from the first minute on, the samples it had received at the end, and the crashes."""
    port, chance = free_port(), random.Random(0)
    rig = Rig(port)
    lines = {
        "amplifier": [sys.executable, __file__, "--amplify", folder, "--speed", 1],
        "feedback": [*BBCI, "feedback", "cursor", "--headless", "--port", port, "--set", "trials=500"],
        "console": [*BBCI, "console", "--no-browser", "--port", port, "--http-port", 0],
        "loop": [*BBCI, "run", "model.bbci", "--stream", folder.name, "--record", "run.xdf", "--port", port],
    }

    def start(name: str) -> psutil.Popen:
        quiet = subprocess.DEVNULL
        return psutil.Popen(list(map(str, lines[name])), cwd=folder, stdout=quiet, stderr=quiet)

    def crash(name: str) -> None:
        running[name].kill()
        running[name].wait()
        running[name] = start(name)

    running = {name: start(name) for name in lines}
    victims = itertools.cycle(("feedback", "console", "amplifier"))
    memory_mb, crashes, began_s = [], 0, time.monotonic()
    try:
        while (received := rig.request({"get": True}, timeout_s=30)["samples"]) < samples:
            time.sleep(1)
            name, (low, high) = chance.choice(list(CHANGES.items()))
            rig.set({name: chance.uniform(low, high), "integration": chance.randint(1, 20)})
            if time.monotonic() - began_s > 60:
                memory_mb.append(running["loop"].memory_info().rss / 1e6)
            if received >= real_samples and lines["amplifier"][-1] != FAST:
                lines["amplifier"][-1] = FAST
                crash("amplifier")
            if time.monotonic() - began_s > (crashes + 1) * CRASH_EVERY_S:
                crash(next(victims))
                crashes += 1
        running["amplifier"].kill()
        while (state := rig.request({"get": True}))["stream"] == "receiving":
            time.sleep(0.2)
    finally:
        for process in running.values():
            process.terminate()
        psutil.wait_procs(running.values(), 60)
    return memory_mb, state["samples"], crashes


def missing_samples(record: Path) -> int:
    """Each amplifier counts from 0, so any other step in the counter than 1, or back to 0, is a loss."""
    counts = np.concatenate([piece.values[:, -1].copy() for piece in RunFile(record).pieces(EEG)])
    expected = np.concatenate(([0], counts[:-1] + 1))
    return int(np.where(counts < expected, counts, counts - expected).sum())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--real-minutes", type=float, default=10)
    parser.add_argument("--minutes", type=float, default=60)
    parser.add_argument("--amplify", type=Path, help=argparse.SUPPRESS)
    parser.add_argument("--speed", type=float, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.amplify:
        amplify(arguments.amplify, arguments.speed)
    with tempfile.TemporaryDirectory() as name:
        folder, (model, recording) = Path(name), trained(128, RATE_HZ)
        save_model(model, folder / "model.bbci")
        np.save(folder / "signal.npy", recording.signal[: 30 * RATE_HZ])
        (folder / "channels.txt").write_text(" ".join(recording.channels))
        per_minute = 60 * RATE_HZ
        memory_mb, received, crashes = soak(
            folder, arguments.real_minutes * per_minute, arguments.minutes * per_minute
        )
        run, replay = read_run(folder / "run.xdf"), Replay(folder / "run.xdf")
        for _ in replay:
            pass
        failure, missing = replay.verification.failure(0.0, True), missing_samples(folder / "run.xdf")
    growth_mb = max(memory_mb) - memory_mb[0]
    print(
        f"{run.duration_s / 60:.1f} minutes, {crashes} crashes, {len(run.of_kind('set'))} parameter changes"
    )
    print(
        f"{received} samples received, {run.samples} in the file, {missing} missing by the amplifier's count"
    )
    print(f"replay: {failure or f'no difference in {replay.verification.compared} outputs'}")
    print(f"memory: {memory_mb[0]:.1f} MB after the first minute, then at most {growth_mb:.1f} MB more")
    sys.exit(bool(failure or missing or received != run.samples or growth_mb >= 20))


if __name__ == "__main__":
    main()
