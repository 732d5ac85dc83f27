"""Time and memory of `bbci train` with its report, on two PhysioNet runs and on a large calibration.

python benchmarks/training.py
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from bbci_simulators import simulated_user
from bbci_simulators.virtual import calibrate

DATA = Path(os.environ.get("BBCI_DATA", Path(__file__).parents[2] / "shared" / "data")) / "physionet"


def measure(title: str, folder: Path, *words: object) -> None:
    command = [
        sys.executable,
        "-m",
        "bbci_online",
        "train",
        *map(str, words),
        "--out",
        str(folder / "m.bbci"),
    ]
    start_s, peak, cpu_s = time.perf_counter(), 0, 0.0
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    while process.poll() is None:
        peak, cpu_s = max(peak, process.memory_info().rss), sum(process.cpu_times()[:2])
        time.sleep(0.02)
    if process.returncode or not (folder / "m.html").exists():
        raise SystemExit(f"Training failed:\n{process.stderr.read()}")
    (folder / "m.html").unlink()
    print(
        f"{title}: {time.perf_counter() - start_s:.1f} s ({cpu_s:.1f} s of CPU), {peak / 1e9:.2f} GB",
        flush=True,
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if DATA.is_dir():
            runs = DATA / "S001R06.edf", DATA / "S001R10.edf"
            measure("Two PhysioNet runs", folder, *runs, "--classes", "fists=T1,feet=T2")
        large = folder / "large.xdf"
        user = simulated_user("average", channels=64, rate_hz=1000.0, session=0)
        calibrate("imagery", user, settings={"classes": "left,right,foot", "trials": 140}, record=large)
        measure("420 trials, 64 channels, 1000 Hz: the best pair", folder, large)
        measure("420 trials, 64 channels, 1000 Hz: three classes", folder, large, "--keep", 3)


if __name__ == "__main__":
    main()
