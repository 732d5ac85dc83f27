"""The `typical` simulated user beside real people, measured alike. It prints a Markdown table.

    python benchmarks/typical_user.py [real typical average ...] [--seeds 13] [--days 3]

The real people are those of BCI Competition IV's data set 2b, in BBCI_DATA/graz-2b. Each day has 120 trials
of left and right. Accuracy is that of `auto`, on 1 s windows that end 1.5 to 4 s after the cue.

The typical user was fitted to these figures, so they show the fit and are no test of it.
"""

import argparse
import os
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy.io import loadmat
from scipy.signal import welch
from threadpoolctl import threadpool_limits

from bbci_calibration.training.kinds import find_kind
from bbci_calibration.training.pipeline import prepare
from bbci_calibration.training.trainer import TrainingSettings
from bbci_online import Marker, Recording
from bbci_simulators import simulated_calibration

GRAZ = Path(os.environ.get("BBCI_DATA", Path(__file__).parents[2] / "shared" / "data")) / "graz-2b"
TRIALS, CALIBRATION = 120, 40
COLUMNS = {
    "accuracy, calibrated on the day's first 40 trials": "same day",
    "accuracy, calibrated on the day before": "next day",
    "SD of accuracy between people": "people",
    "SD of accuracy between one person's days": "days",
    "change of power at C3 and C4 from day to day, dB RMS": "level",
    "change of C3 less C4, dB RMS": "balance",
    "offset of the day before's output, in its SD, RMS": "offset",
}


def graz_day(path: Path) -> Recording:
    """The day's epochs, end to end."""
    content = loadmat(path)
    epochs, labels = content["data"].transpose(2, 0, 1), content["label"].ravel()
    length, markers = epochs.shape[1], []
    for trial, label in enumerate(labels):
        markers += [Marker(trial * length, ("left", "right")[label - 1])]
        markers += [Marker((trial + 1) * length - 1, "cue-end")]
    return Recording(epochs.reshape(-1, 3), ("C3", "Cz", "C4"), 250.0, tuple(markers), name=path.name)


def people(who: str, seeds: int, days: int) -> Iterator[list[Recording]]:
    if who == "real":
        for person in sorted({path.name[:3] for path in GRAZ.glob("B*.mat")}):
            yield [graz_day(path) for path in sorted(GRAZ.glob(f"{person}*.mat"))]
    else:
        for seed in range(seeds):
            yield [
                simulated_calibration(who, seed, trials=TRIALS, rate_hz=100.0, session=day)
                for day in range(days)
            ]


def power_db(day: Recording) -> np.ndarray:
    """Of C3 and C4, from 8 to 26 Hz."""
    hz, density = welch(day.pick(["C3", "C4"]).signal, day.rate_hz, nperseg=round(day.rate_hz), axis=0)
    return 10 * np.log10(density[(hz >= 8) & (hz <= 26)].sum(axis=0))


def measured(days: list[Recording]) -> dict[str, list[float]]:
    trainer = prepare(find_kind("imagery"), days, "left,right", TrainingSettings(window_ms=1000))
    rows = [np.flatnonzero(trainer.runs == day) for day in range(len(days))]

    def tested(learned: np.ndarray, later: np.ndarray) -> tuple[float, float]:
        outputs = trainer.scores(trainer.fit(learned, "auto"), later)[..., 0]
        return np.mean((outputs > 0) == trainer.labels[later, None]), outputs.mean() / outputs.std()

    across = [tested(*pair) for pair in pairwise(rows)]
    changes = np.diff([power_db(day) for day in days], axis=0)
    return {
        "same day": [tested(day[:CALIBRATION], day[CALIBRATION:])[0] for day in rows],
        "next day": [accuracy for accuracy, _ in across],
        "offset": [offset for _, offset in across],
        "level": changes.mean(axis=1),
        "balance": changes[:, 0] - changes[:, 1],
    }


def summary(everyone: list[dict[str, list[float]]]) -> dict[str, float]:
    values = {name: np.array([person[name] for person in everyone]) for name in everyone[0]}
    return {
        **{name: values[name].mean() for name in ("same day", "next day")},
        **{name: np.sqrt(np.mean(values[name] ** 2)) for name in ("level", "balance", "offset")},
        "people": values["same day"].mean(axis=1).std(ddof=1),
        "days": np.sqrt(values["same day"].var(axis=1, ddof=1).mean()),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("who", nargs="*", default=["real", "typical", "average"])
    parser.add_argument("--seeds", type=int, default=13)
    parser.add_argument("--days", type=int, default=3)
    options = parser.parse_args()
    if "real" in options.who and not GRAZ.is_dir():
        raise SystemExit(f"There are no recordings in {GRAZ}. Set BBCI_DATA.")
    found = {}
    for who in options.who:
        everyone = [measured(days) for days in people(who, options.seeds, options.days)]
        print(f"{who}, each person's accuracy:", *(f"{np.mean(one['same day']):.2f}" for one in everyone))
        found[who] = summary(everyone)
    print(f"\n| | {' | '.join(found)} |\n|{' --- |' * (len(found) + 1)}")
    for title, name in COLUMNS.items():
        print(f"| {title} | {' | '.join(f'{figures[name]:.2f}' for figures in found.values())} |")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
