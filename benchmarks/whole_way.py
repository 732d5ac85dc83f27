"""From a sample's arrival to the flip that shows it, and from a UDP change to its effect.

    python benchmarks/whole_way.py [--seconds 30]

It opens the cursor's window, and reads the timings that the loop records.
"""

import argparse
import subprocess
import tempfile
import threading
import time
from contextlib import closing
from pathlib import Path

import numpy as np
from participants import trained
from subjects import BBCI, bbci_subject

from bbci_online import Rig, read_run


def nudge(rig: Rig, stop: threading.Event) -> None:
    random = np.random.default_rng(0)
    while not stop.wait(random.uniform(0.1, 0.3)):
        rig.set({"bias": random.uniform(-0.2, 0.2)})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=30)
    seconds = parser.parse_args().seconds
    model, recording = trained(128, 1000)
    with tempfile.TemporaryDirectory() as folder:
        with closing(bbci_subject(model, recording.channels, recording.signal, Path(folder))) as loop:
            flags = "--set=instructions=off", f"--port={loop.control_port}"
            window = subprocess.Popen([*BBCI, "feedback", "cursor", *flags])
            stop = threading.Event()
            try:
                loop.warm_up()
                first_step = loop.steps
                threading.Thread(target=nudge, args=(Rig(loop.control_port), stop)).start()
                loop.play(round(seconds / model.step_s))
            finally:
                stop.set()
                window.terminate()
                window.wait()
                time.sleep(0.5)
        run = read_run(loop.record)
    for delay, rows in run.delays.items():
        milliseconds = 1000 * rows[rows[:, 0] >= first_step, 1]
        median, p99 = np.percentile(milliseconds, (50, 99))
        print(f"{delay.name.lower():<7} median {median:.2f} ms, p99 {p99:.2f} ms, of {len(milliseconds)}")


if __name__ == "__main__":
    main()
