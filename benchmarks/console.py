"""The loop's latency with and without the console open in Chromium: 64 channels, 1000 Hz, recording on.

One loop is measured throughout, from LSL push to control datagram. The turns alternate, so that
other load falls on all alike.
"""

import argparse
import sys
import tempfile
import time
from contextlib import closing, redirect_stdout
from pathlib import Path

import numpy as np
import psutil
from participants import trained
from subjects import Subject, bbci_subject

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.browser import chromium, printed_address
from support.processes import Commands

VIEWS = ("Tuning", "Signal")
STEPS = 100  # a turn
TARGET = 0.20


def cpu_s(processes: list[psutil.Process]) -> float:
    return sum(sum(process.cpu_times()[:2]) for process in processes if process.is_running())


def turn(subject: Subject, console: list, browser: list) -> tuple[list[float], float, float]:
    """The latencies, and the share of one core that the console and the browser took."""
    subject.play(60, measured=False)  # the alarm of the pause clears, and the plots fill
    subject.latencies_ms = []
    start_s, before = time.perf_counter(), (cpu_s(console), cpu_s(browser))
    subject.play(STEPS)
    seconds = time.perf_counter() - start_s
    return (
        subject.latencies_ms,
        (cpu_s(console) - before[0]) / seconds,
        (cpu_s(browser) - before[1]) / seconds,
    )


def open_turns(subject: Subject, folder: Path) -> dict[str, tuple]:
    with Commands(folder) as bbci, chromium() as page:
        console = bbci.start("console", "--port", subject.control_port, "--http-port", 0, "--no-browser")
        page.goto(printed_address(console))
        turns = {}
        for view in VIEWS:
            page.get_by_role("tab", name=view).click()
            subject.play(40, measured=False)
            browser = [
                process for process in psutil.Process().children(recursive=True) if "chrom" in process.name()
            ]
            turns[view] = turn(subject, [psutil.Process(console.pid)], browser)
            assert page.get_by_label("electrodes", exact=True).inner_text() != "–", "the page is not live"
        return turns


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    rounds = parser.parse_args().rounds
    model, recording = trained(64, 1000.0)
    turns: dict[str, list[tuple]] = {name: [] for name in ("closed", *VIEWS)}
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(bbci_subject(model, recording.channels, recording.signal, Path(folder))) as subject,
    ):
        subject.warm_up()
        for _ in range(rounds):
            turns["closed"].append(turn(subject, [], []))
            with redirect_stdout(None):  # `Commands` prints its logs
                for view, figures in open_turns(subject, Path(folder)).items():
                    turns[view].append(figures)
    report(turns)


def report(turns: dict[str, list[tuple]]) -> None:
    print("| console | median ms | growth | p99 ms | console CPU | browser CPU |\n" + "| --- " * 6 + "|")
    medians = {}
    for name, figures in turns.items():
        latencies, console, browser = zip(*figures, strict=True)
        medians[name], p99 = np.percentile(latencies, [50, 99])
        growth = medians[name] / medians["closed"] - 1
        cpu = f"{np.mean(console):.0%} | {np.mean(browser):.0%}"
        print(f"| {name} | {medians[name]:.2f} | {growth:+.0%} | {p99:.2f} | {cpu} |")
    if max(medians.values()) > (1 + TARGET) * medians["closed"]:
        sys.exit(f"The median grew by more than {TARGET:.0%}.")


if __name__ == "__main__":
    main()
