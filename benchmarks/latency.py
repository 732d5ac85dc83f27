"""LSL push to control datagram, at 128 channels and 1000 Hz in 40 ms steps, beside the floor and the peers.

    python benchmarks/latency.py [--peers] [--rounds 10]

The pipelines take turns of 2 s, while the others are suspended. In its turn a pipeline alternates with the
floor step by step, so that the two meet the same machine, and neither finds its caches warm.

MNE-LSL acquires every millisecond into a short buffer, filters all channels and calls back. ezmsg has a
blocking inlet and one process, and Timeflux one graph at 1000 Hz; both project before they filter. All import
SciPy, which counts in their memory.

The floor only pulls the samples into a ready buffer and sends a datagram. The same work is 6 spatial filters,
a band-pass and 1 s of log-variance; the outputs are checked to agree. Only `bbci run` records as well.
"""

import argparse
import subprocess
import sys
import tempfile
from contextlib import ExitStack, closing
from pathlib import Path

import numpy as np
from participants import trained
from pipelines import work
from subjects import Subject, bbci_subject

from bbci_calibration.training.generic import generic_model
from bbci_online.decoding.classifiers import Linear
from bbci_online.decoding.features import BandPower
from bbci_online.decoding.filters import FilterBank
from bbci_online.decoding.model import Model, Output
from bbci_online.network.control import Rig
from bbci_online.recording.journal import read_run

HERE = Path(__file__).parent
PEERS = {  # script and requirements
    "MNE-LSL": ("with_mne_lsl.py", "mne-lsl==1.14.0"),
    "ezmsg": ("with_ezmsg.py", "ezmsg==3.10.0b5 ezmsg-sigproc==3.11.1 ezmsg-lsl==1.17.1"),
    "Timeflux": ("with_timeflux.py", "timeflux==0.17.2 timeflux-dsp==0.3.4 pylsl==1.16.2"),
}
FLOOR, SAME_WORK, AUTO = "floor", "bbci run, the same work", "bbci run, `auto` model"
ADAPTING, GENERIC = "bbci run, `auto` with `adapt=supervised`", "bbci run, co-adaptive generic model"
TURN_STEPS, SETTLING_STEPS = 50, 8


def peer_python(name: str, requirements: str) -> Path:
    """Each peer lives in an environment of its own."""
    home = HERE.parent / ".peers" / name.lower()
    python = home / ("Scripts" if sys.platform == "win32" else "bin") / "python"
    if not (home / "installed").exists():
        subprocess.run([sys.executable, "-m", "venv", home], check=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", *requirements.split()], check=True)
        (home / "installed").touch()
    return python


def same_work(channels: tuple[str, ...]) -> Model:
    feature = BandPower(FilterBank(work.SPATIAL[None], work.SOS[None]), 1000.0)
    output = Output("control", ("left", "right"), ("power",), Linear(work.WEIGHTS, 0.0))
    return Model(channels, work.RATE_HZ, work.STEP, {"left": (), "right": ()}, {"power": feature}, (output,))


def cue_trial(subject: Subject, cue: str) -> None:
    """Each turn is a trial, and the next turn learns from it."""
    Rig(subject.control_port).set({"adapt": "supervised"})
    for label in ("hit", cue):
        subject.mark(label)


def measure(with_peers: bool, rounds: int, folder: Path, stack: ExitStack) -> dict[str, Subject]:
    scripts = {FLOOR: (sys.executable, "floor.py"), "plain SciPy": (sys.executable, "plain_scipy.py")}
    if with_peers:
        scripts |= {name: (peer_python(name, needs), script) for name, (script, needs) in PEERS.items()}
    auto, recording = trained(work.CHANNELS, work.RATE_HZ)
    channels, signal = recording.channels, recording.signal[: 60 * work.RATE_HZ]
    generic = generic_model(channels, work.RATE_HZ)
    models = {SAME_WORK: same_work(channels), AUTO: auto, ADAPTING: auto, GENERIC: generic}
    subjects = {}
    for name in (*scripts, *models):
        if name in models:
            subject = bbci_subject(models[name], channels, signal, folder)
        else:
            line = scripts[name][0], HERE / "pipelines" / scripts[name][1]
            subject = Subject(lambda *_, line=line: line, channels, work.RATE_HZ, work.STEP, signal, folder)
        subjects[name] = stack.enter_context(closing(subject))
        subject.warm_up()
        subject.suspend()
    floor = subjects.pop(FLOOR)
    floor.resume()
    for turn in range(rounds):
        for name, subject in subjects.items():
            subject.resume()
            if name in (ADAPTING, GENERIC):
                cue_trial(subject, ("left", "right")[turn % 2])
            subject.play(SETTLING_STEPS, measured=False, floor=floor)
            subject.play(TURN_STEPS, floor=floor)
            subject.suspend()
    for name in (ADAPTING, GENERIC):
        subjects[name].resume()
        assert read_run(subjects[name].record).markers, f"{name} got no cues"
    for name in subjects.keys() - {AUTO, ADAPTING, GENERIC}:
        ours, theirs = subjects[SAME_WORK].last["raw"][0], subjects[name].last["raw"][0]
        assert abs(ours - theirs) < 1e-3, f"{name} did other work: it gives {theirs}, not {ours}"
    return subjects


def report(subjects: dict[str, Subject]) -> None:
    figures = {name: np.percentile(subject.latencies_ms, (50, 99)) for name, subject in subjects.items()}
    print("| pipeline | median ms | its floor, ms | median × floor | p99 ms | CPU % | memory MB |")
    print("| --- " * 7 + "|")
    for name, subject in subjects.items():
        (median, p99), floor = figures[name], np.median(subject.floor_latencies_ms)
        load = f"{100 * subject.cpu_s / subject.wall_s:.1f} | {subject.memory_mb():.0f}"
        print(f"| {name} | {median:.3f} | {floor:.3f} | {median / floor:.2f} | {p99:.2f} | {load} |")
    if peers := {name: figures[name][0] for name in PEERS if name in figures}:
        best = min(peers, key=peers.get)
        for ours in (SAME_WORK, AUTO):
            ratio = peers[best] / figures[ours][0]
            print(f"\nThe best framework, {best}, takes {ratio:.1f} times as long as {ours}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", action="store_true", help="also MNE-LSL, ezmsg and Timeflux")
    parser.add_argument("--rounds", type=int, default=10)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        report(measure(arguments.peers, arguments.rounds, Path(folder), stack))


if __name__ == "__main__":
    main()
