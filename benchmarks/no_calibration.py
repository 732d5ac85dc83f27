"""The generic model on real EEG, through the live engine. Each trial is scored before it is learned from.

    python benchmarks/no_calibration.py [graz days physionet shuffled ...]

The score is the sign of 1 s windows that end 1.5 to 4 s after a cue; an invalid output counts as the first
class. Graz is BCI Competition IV's data set 2b, each day's epochs laid end to end. Between runs and days the
model is saved and loaded. On PhysioNet each of a task's three runs is the last once.
"""

import sys
from dataclasses import replace

import numpy as np
from decoding import DATA, SCORED_S, TASKS, WINDOW_MS
from joblib import Parallel, delayed
from typical_user import people

from bbci_calibration import generic_model
from bbci_online import Engine, Marker, Model, Recording, read_recording
from bbci_online.decoding.model_file import model_from_bytes, model_to_bytes
from bbci_online.decoding.offline import run_through

Series = tuple[str, list[Recording]]  # the classes, and recordings in the order of learning


def adapted(model: Model, run: Recording) -> tuple[float, Model]:
    engine = Engine(model)
    steps = list(run_through(engine, run))
    times_s, signs = np.array([step.time for step in steps]), np.array([step.raw[0] > 0 for step in steps])
    sides = {cues[0]: side for side, cues in enumerate(model.classes.values())}
    right = []
    for sample, label in (marker for marker in run.markers if marker.label in sides):
        since_s = times_s - sample / run.rate_hz
        right += list(signs[(SCORED_S[0] <= since_s) & (since_s <= SCORED_S[1])] == sides[label])
    return float(np.mean(right)), model_from_bytes(model_to_bytes(engine.adapted_model()), "")


def accuracies(classes: str, runs: list[Recording]) -> list[float]:
    model, found = generic_model(runs[0].channels, runs[0].rate_hz, classes, window_ms=WINDOW_MS), []
    for run in runs:
        accuracy, model = adapted(model, run)
        found.append(accuracy)
    return found


def measured(series: list[Series]) -> np.ndarray:
    return np.array(Parallel(2)(delayed(accuracies)(*one) for one in series))


def physionet() -> list[Series]:
    series = []
    for person in sorted({path.name[:4] for path in DATA.glob("S*R03.edf")}):
        for task in TASKS:
            runs = [read_recording(DATA / f"{person}R{number:02}.edf") for number in task]
            classes = "left=T1,right=T2" if task[0] < 5 else "fists=T1,feet=T2"
            series += [(classes, [*(run for run in runs if run is not last), last]) for last in runs]
    return series


def shuffled(day: Recording, random: np.random.Generator) -> Recording:
    cues = iter(random.permutation([label for _, label in day.markers if label != "cue-end"]))
    markers = (Marker(at, label if label == "cue-end" else str(next(cues))) for at, label in day.markers)
    return replace(day, markers=tuple(markers))


def show(title: str, scores: np.ndarray, persons: int) -> None:
    each = " ".join(f"{mean:.2f}" for mean in scores.reshape(persons, -1).mean(axis=1))
    print(f"{title:56}{scores.mean():.3f}   by person: {each}", flush=True)


def main(parts: list[str]) -> None:
    graz, random = list(people("real", 0, 0)), np.random.default_rng(0)
    if not graz:
        raise SystemExit("There are no recordings. Set BBCI_DATA.")
    days = [day for person in graz for day in person]
    if "graz" in parts:
        show("Graz, each day by itself", measured([("left,right", [day]) for day in days]), len(graz))
    if "days" in parts:
        scores = measured([("left,right", person) for person in graz])
        show("Graz, days 2 to 5, from the earlier days", scores[:, 1:], len(graz))
    if "physionet" in parts:
        scores = measured(physionet())
        persons = len(scores) // (3 * len(TASKS))
        for number, name in enumerate(("first", "second", "third")):
            show(f"PhysioNet, the {name} run", scores[:, number], persons)
        show("PhysioNet, the third run, in the recorded order only", scores[2::3, 2], persons)
    if "shuffled" in parts:
        scores = measured([("left,right", [shuffled(day, random)]) for day in days])
        show("Graz, shuffled cues", scores, len(graz))


if __name__ == "__main__":
    main(sys.argv[1:] or ["graz", "days", "physionet", "shuffled"])
