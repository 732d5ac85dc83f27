"""256 channels at 2000 Hz in 4 ms steps, with the `auto` model and the loop held to one core.

python benchmarks/scale.py [--minutes 10]
"""

import argparse
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import numpy as np
import psutil
from participants import trained
from subjects import bbci_subject

from bbci_online.recording.journal import EEG, RunFile

CHANNELS, RATE_HZ, STEP_MS = 256, 2000, 4.0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=10)
    minutes = parser.parse_args().minutes
    model, recording = trained(CHANNELS, RATE_HZ, STEP_MS)
    signal = recording.signal[: 10 * RATE_HZ].astype(np.float32)
    with tempfile.TemporaryDirectory() as folder:
        with closing(bbci_subject(model, recording.channels, signal, Path(folder))) as loop:
            loop.warm_up()
            if hasattr(psutil.Process, "cpu_affinity"):
                for thread in loop.process.threads() if sys.platform == "linux" else [loop.process]:
                    psutil.Process(getattr(thread, "id", loop.process.pid)).cpu_affinity([0])
            loop.play(round(minutes * 60_000 / STEP_MS))
            memory_mb = loop.memory_mb()
        found = wrong = 0
        for piece in RunFile(loop.record).pieces(EEG):
            rows = np.arange(found, found + len(piece.values)) % len(signal)
            wrong += int((piece.values != signal[rows]).any(axis=1).sum())
            found += len(rows)
    median, p99, worst = np.percentile(loop.latencies_ms, (50, 99, 100))
    print(f"{loop.steps * model.step} samples sent, {found} in the file, {wrong} of them wrong")
    print(f"{minutes * 60:.0f} s of signal took {loop.wall_s:.1f} s")
    print(f"latency: median {median:.2f} ms, p99 {p99:.2f} ms, worst {worst:.1f} ms")
    print(f"{100 * loop.cpu_s / loop.wall_s:.0f} % of one core, {memory_mb:.0f} MB")
    sys.exit(bool(wrong or found != loop.steps * model.step or loop.wall_s > minutes * 60 + 1))


if __name__ == "__main__":
    main()
