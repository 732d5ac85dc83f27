"""Time and memory of `bbci info` and `read_recording` on long XDF files, beside pyxdf's.

    python benchmarks/files.py [--minutes 4 40] [--channels 64]

Each reader runs in a process of its own; its figures include starting Python. Not on Windows.
"""

import argparse
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from bbci_online.eeg.channels import Channel
from bbci_online.eeg.header import header_xml
from bbci_online.io.xdf.writer import StreamWriter, file_header

RATE_HZ, CHUNK = 1000, 250
READERS = {
    "`bbci info`": ["-m", "bbci_online", "info"],
    "`read_recording`": ["-c", "import sys, bbci_online; bbci_online.read_recording(sys.argv[1])"],
    "`pyxdf.load_xdf`": ["-c", "import sys, pyxdf; pyxdf.load_xdf(sys.argv[1])"],
}


def write(path: Path, minutes: float, channels: int) -> None:
    names = [Channel(f"E{number}") for number in range(channels)]
    eeg = StreamWriter(1, header_xml("amplifier", "EEG", names, RATE_HZ, "float32"))
    cues = StreamWriter(2, header_xml("cues", "Markers", [Channel("cue", "other")], 0, "string"))
    noise = np.random.default_rng(0).normal(0, 10, (CHUNK, channels))
    with path.open("wb") as file:
        file.write(file_header())
        for first in range(0, round(60 * minutes * RATE_HZ), CHUNK):
            eeg.add(noise, (first + np.arange(CHUNK)) / RATE_HZ)
            if first % (5 * RATE_HZ) == 0:
                cues.add_text("left", first / RATE_HZ)
                eeg.add_clock_offset(first / RATE_HZ, 0.0)
            file.writelines(eeg.drain() + cues.drain())
        file.write(eeg.footer() + cues.footer())


def measure(words: list[str]) -> str:
    process = subprocess.Popen([sys.executable, *words], stdout=subprocess.DEVNULL)
    _, process.returncode, usage = os.wait4(process.pid, 0)
    assert process.returncode == 0
    peak_mb = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    return f"{usage.ru_utime + usage.ru_stime:.1f} s, {peak_mb:,.0f} MB"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, nargs="+", default=[4, 40])
    parser.add_argument("--channels", type=int, default=64)
    options = parser.parse_args()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    print(f"| length | samples as float32 | {' | '.join(READERS)} |\n|{' --- |' * (2 + len(READERS))}")
    for minutes in options.minutes:
        with TemporaryDirectory() as folder:
            path = Path(folder, "long.xdf")
            write(path, minutes, options.channels)
            cells = [measure([*words, str(path)]) for words in READERS.values()]
        size_mb = 4 * options.channels * 60 * minutes * RATE_HZ / 1e6
        print(f"| {minutes:g} min | {size_mb:,.0f} MB | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
