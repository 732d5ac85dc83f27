"""Every imagery method beside MNE and pyRiemann, on the PhysioNet motor imagery recordings.

    python benchmarks/decoding.py [METHOD ...]

Train on two runs of a task and test on the third, all three ways. The test run goes through the live
engine without its markers. The score is the sign of 1 s windows that end 1.5 to 4 s after a cue.
With `auto`, its own estimate is compared with that score, and tried on shuffled labels. Its outputs from
0.5 to 1.5 s are scored too.
"""

import os
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import mne
import numpy as np
from mne.decoding import CSP
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from scipy.signal import butter, sosfilt
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from threadpoolctl import threadpool_limits

from bbci_calibration import train
from bbci_calibration.estimators.names import METHODS
from bbci_calibration.training.kinds import find_kind
from bbci_calibration.training.pipeline import prepare
from bbci_calibration.training.trainer import TrainingSettings
from bbci_online import Marker, Model, Recording, decode, read_recording

DATA = Path(os.environ.get("BBCI_DATA", Path(__file__).parents[2] / "shared" / "data")) / "physionet"
TASKS = ((3, 7, 11), (4, 8, 12), (5, 9, 13), (6, 10, 14))
CLASSES = {"first": ("T1",), "second": ("T2",)}
WINDOW_MS, SCORED_S, EARLY_S = 1000.0, (1.5, 4.0), (0.5, 1.5)
# These differ from `csp` only by name, with more than two classes, or with markers.
SKIPPED = ("slda", "mlda", "ovr", "in", "accumulate")


def cues(run: Recording) -> list[tuple[int, bool]]:
    return [(sample, label == "T2") for sample, label in run.markers if label in ("T1", "T2")]


def live_accuracy(model: Model, run: Recording, span_s: tuple[float, float] = SCORED_S) -> float:
    steps = list(decode(model, replace(run, markers=())))
    times_s, signs = np.array([step.time for step in steps]), np.array([step.raw[0] > 0 for step in steps])
    right = []
    for sample, is_second in cues(run):
        since_s = times_s - sample / run.rate_hz
        right += list(signs[(span_s[0] <= since_s) & (since_s <= span_s[1])] == is_second)
    return float(np.mean(right))


def ours(method: str, learned: list[Recording], tested: Recording) -> float:
    """The model that `bbci train` writes, without the time that its validation takes."""
    trainer = prepare(find_kind("imagery"), learned, CLASSES, TrainingSettings(window_ms=WINDOW_MS))
    return live_accuracy(trainer.model(trainer.fit(np.arange(len(trainer.labels)), method)), tested)


def peer(pipeline: Callable, channels: slice, learned: list[Recording], tested: Recording) -> float:
    """Causal 8 to 30 Hz, trained on 0.5 to 3.5 s."""

    def cut(run: Recording, ends_s: list[float], length_s: float) -> tuple[np.ndarray, np.ndarray]:
        sos = butter(5, (8, 30), "bandpass", fs=run.rate_hz, output="sos")
        signal, length = sosfilt(sos, run.signal[:, channels].T.astype(float)), round(length_s * run.rate_hz)
        ends = [(at + round(end_s * run.rate_hz), label) for at, label in cues(run) for end_s in ends_s]
        return np.array([signal[:, end - length : end] for end, _ in ends]), np.array([y for _, y in ends])

    X, y = map(np.concatenate, zip(*(cut(run, [3.5], 3.0) for run in learned), strict=True))
    return float(pipeline().fit(X, y).score(*cut(tested, list(np.linspace(*SCORED_S, 26)), WINDOW_MS / 1000)))


def mne_csp():
    return make_pipeline(CSP(6, reg="oas", log=True), LinearDiscriminantAnalysis())


def tangent_space():
    return make_pipeline(Covariances("oas"), TangentSpace(), LogisticRegression(max_iter=1000))


PEERS = {
    "MNE CSP + LDA": partial(peer, mne_csp, slice(None)),
    "pyRiemann, 64 channels": partial(peer, tangent_space, slice(None)),
    "pyRiemann, 21 channels": partial(peer, tangent_space, slice(21)),  # the FC, C and CP rows
}


def splits(person: str) -> Iterator[tuple[list[Recording], Recording]]:
    for task in TASKS:
        runs = [read_recording(DATA / f"{person}R{number:02}.edf") for number in task]
        yield from (([run for run in runs if run is not tested], tested) for tested in runs)


def shuffled(run: Recording, random: np.random.Generator) -> Recording:
    labels = iter(random.permutation([label for _, label in run.markers if label != "T0"]))
    markers = (Marker(at, label if label == "T0" else str(next(labels))) for at, label in run.markers)
    return replace(run, markers=tuple(markers))


def honesty(pairs: list[tuple[list[Recording], Recording]]) -> None:
    trainings = [train(learned, CLASSES) for learned, _ in pairs]
    early, scores = (
        np.array(
            [live_accuracy(one.model, run, span) for one, (_, run) in zip(trainings, pairs, strict=True)]
        )
        for span in (EARLY_S, SCORED_S)
    )
    print(f"\nauto with its defaults: {early.mean():.3f} from 0.5 to 1.5 s, and {scores.mean():.3f} later")
    errors = np.array([each.accuracy for each in trainings]) - scores
    print(f"auto's estimate less the run left out: {errors.mean():+.3f} ± {errors.std():.3f}")
    random = np.random.default_rng(0)
    nulls = [
        train([shuffled(run, random) for run in learned], CLASSES, window_ms=WINDOW_MS)
        for learned, _ in pairs * 2
    ]
    print(
        f"shuffled labels: mean estimate {np.mean([each.accuracy for each in nulls]):.3f}, "
        f"usable in {sum(each.usable for each in nulls)} of {len(nulls)}"
    )


def main(names: list[str]) -> None:
    mne.set_log_level("ERROR")
    people = {name: list(splits(name)) for name in sorted({path.name[:4] for path in DATA.glob("S*R03.edf")})}
    if not people:
        raise SystemExit(f"There are no recordings in {DATA}. Set BBCI_DATA.")
    names = names or [*PEERS, *(name for name in METHODS if name not in SKIPPED), "focal+meta"]
    print(f"{'':24}", *(f"{person:>6}" for person in people), "  mean")
    for name in names:
        score = PEERS.get(name, partial(ours, name))
        means = [np.mean([score(*pair) for pair in pairs]) for pairs in people.values()]
        print(f"{name:24}", *(f"{mean:6.3f}" for mean in (*means, np.mean(means))), flush=True)
    if "auto" in names:
        honesty([pair for pairs in people.values() for pair in pairs])


if __name__ == "__main__":
    with threadpool_limits(1):
        main(sys.argv[1:])
