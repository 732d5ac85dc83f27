"""How long commands take: starting, replaying, describing, and a run in virtual time.

python benchmarks/commands.py
"""

import subprocess
import tempfile
import time
from contextlib import closing, suppress
from pathlib import Path
from statistics import median

import numpy as np
import psutil
from participants import trained
from subjects import BBCI, bbci_subject

from bbci_online import Model, Recording
from bbci_online.eeg.channels import Channel
from bbci_online.eeg.source import Source
from bbci_online.runtime.run import Run
from bbci_simulators.demos import trained as trained_for
from bbci_simulators.users.user import simulated_user
from bbci_simulators.virtual import play


def measured(*words: object) -> tuple[float, float]:
    """A command's seconds and peak megabytes, the start of Python included."""
    start_s, peak = time.perf_counter(), 0
    process = psutil.Popen([*BBCI, *map(str, words)], stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, process.memory_info().rss)
        time.sleep(0.002)
    assert process.returncode == 0
    return time.perf_counter() - start_s, peak / 1e6


def record(path: Path, model: Model, recording: Recording, minutes: int) -> None:
    with Run(model, path) as run:
        run.connect(Source("amp", tuple(map(Channel, recording.channels)), model.rate_hz))
        for first in range(0, round(minutes * 60 * model.rate_hz), model.step):
            rows = np.arange(first, first + model.step)
            run.push(recording.signal[rows % len(recording.signal)], rows / model.rate_hz)


def starting(model: Model, recording: Recording, folder: Path) -> None:
    start_s = time.perf_counter()
    with closing(bbci_subject(model, recording.channels, recording.signal, folder)) as loop:
        loop.outlet.wait_for_consumers(30)
        loop.play(1, measured=False)
        print(f"bbci run, to its first output: {time.perf_counter() - start_s:.2f} s")
        for words in (["--help"], ["set", "bias=0.1", "--port", loop.control_port]):
            print(f"bbci {words[0]}: {median(measured(*words)[0] for _ in range(9)):.2f} s")


def main() -> None:
    model, recording = trained(64, 250)
    with tempfile.TemporaryDirectory() as name:
        starting(model, recording, Path(name))
        for minutes in (10, 100):
            path = Path(name, f"{minutes}.xdf")
            record(path, model, recording, minutes)
            for words in (["replay", "--verify"], ["info"]):
                seconds, peak_mb = measured(*words, path)
                pace = f"{minutes * 60 / seconds:.0f} times real time"
                print(f"bbci {words[0]}, {minutes} minutes: {seconds:.2f} s, {pace}, {peak_mb:.0f} MB")
    model, user = trained_for("cursor", "strong", 0), simulated_user("strong", seed=0, session=1)
    start_s = time.perf_counter()
    outcome = play("cursor", user, model)
    print(f"{outcome.result['trials']} cursor trials in virtual time: {time.perf_counter() - start_s:.2f} s")


if __name__ == "__main__":
    main()
