"""Decoding at events, on real data and with simulated users. It prints Markdown tables.

    python benchmarks/events.py [berlin] [muse] [games] [errors] [--seeds 5]

The real data are berlin-selfpaced and muse-p300 in BBCI_DATA.

The key presses are 316 epochs of one person, which end 130 ms before the press, in eight chronological
folds. The published 84 % is on the competition's test epochs, whose labels we lack. Other filter orders and
regularizations give `prob` 84.5 to 87.3 %. The P300s are six runs of one person, each left out in turn.
"""

import argparse
import os
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

from scipy.io import loadmat
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import KFold, cross_val_score
from threadpoolctl import threadpool_limits

from bbci_calibration.estimators.events import ErpDecoder, SelfPacedDecoder
from bbci_calibration.training import train
from bbci_online.decoding.model import Model
from bbci_online.decoding.offline import decode
from bbci_online.decoding.results import Decision
from bbci_online.eeg.recording import Recording
from bbci_online.io.reading import read_recording
from bbci_simulators import simulated_user
from bbci_simulators.demos import played, trained
from bbci_simulators.signal.person import PROFILES
from bbci_simulators.virtual import play

DATA = Path(os.environ.get("BBCI_DATA", Path(__file__).parents[2] / "shared" / "data"))
FIGURES = {
    "arm": ("accuracy",),
    "prediction": ("accuracy", "detected", "false_alarms_per_minute"),
    "p300": ("accuracy", "repetitions", "letters_per_minute"),
}
HASTY = {"speed": 10.0, "hold_s": 0.3, "preview": False}  # a cursor so fast that a strong user errs

Rows = Iterator[Sequence[str]]


def berlin(seeds: range) -> Rows:
    """Left or right from epochs that end 130 ms before the key press; eight chronological folds."""
    data = loadmat(DATA / "berlin-selfpaced" / "sp1s_aa.mat")
    epochs, labels = data["x_train"].transpose(2, 1, 0), data["y_train"].ravel()
    yield "method", "accuracy %"
    for method in SelfPacedDecoder.methods:
        scores = cross_val_score(SelfPacedDecoder(100, method), epochs, labels, cv=KFold(8))
        yield method, f"{100 * scores.mean():.1f}"


def muse(seeds: range) -> Rows:
    """The engine's output for each stimulus of runs that the model did not learn from."""
    runs = [read_recording(path) for path in sorted((DATA / "muse-p300").glob("*.csv"))]

    def auc(method: str, learned: list[Recording]) -> float:
        model = train(learned, "nontarget=1,target=2", paradigm="erp", method=method).model
        return fmean(_auc(model, run) for run in runs if run not in learned)

    yield "method", "AUC, one run left out", "AUC, trained on one run"
    for method in ErpDecoder.methods:
        left_out = fmean(auc(method, [each for each in runs if each is not run]) for run in runs)
        yield method, f"{left_out:.3f}", f"{fmean(auc(method, [run]) for run in runs):.3f}"


def _auc(model: Model, run: Recording) -> float:
    answers = [each for each in decode(model, run) if isinstance(each, Decision)]
    return float(roc_auc_score([each.marker == "2" for each in answers], [each.raw for each in answers]))


def games(seeds: range) -> Rows:
    """Each game as `bbci demo NAME --fast` plays it: mean, and range over simulated people."""
    yield "game", "figure", *PROFILES
    for game, names in FIGURES.items():
        results = [
            [played(game, simulated_user(p, seed), trained(game, p, seed), seed).result for seed in seeds]
            for p in PROFILES
        ]
        for name in names:
            columns = ([run[name] for run in runs] for runs in results)
            yield game, name, *(f"{fmean(each):.2f} ({min(each):.2f}-{max(each):.2f})" for each in columns)


def errors(seeds: range) -> Rows:
    """The strong user's hasty cursor, with an error output learned from 250 choices at 3 % false alarms."""
    models = []
    for seed in seeds:
        with TemporaryDirectory() as folder:
            model, path = trained("cursor", "strong", seed), Path(folder) / "run.xdf"
            user = simulated_user("strong", seed)
            play("cursor", user, model, settings=HASTY | {"trials": 250}, seed=seed, record=path)
            models.append(train(path, paradigm="error", extend=model).model)
    yield "correction", "hits %", "bits/min", "errors found %", "false alarms %"
    for correction in ("off", "repeat", "flip"):
        settings = HASTY | {"trials": 150, "correction": correction}
        outcomes = [
            play("cursor", simulated_user("strong", seed, session=2), model, settings=settings, seed=seed)
            for seed, model in zip(seeds, models, strict=True)
        ]
        pairs = list(pairwise(label for each in outcomes for _, label in each.markers))
        undone = (
            fmean(following == correction for label, following in pairs if label == shown)
            for shown in ("shown/wrong", "shown/correct")
        )
        accuracy, bits = (
            fmean(each.result[name] for each in outcomes) for name in ("accuracy", "bits_per_minute")
        )
        yield correction, f"{100 * accuracy:.0f}", f"{bits:.1f}", *(f"{100 * each:.1f}" for each in undone)


def main() -> None:
    tables = {table.__name__: table for table in (berlin, muse, games, errors)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(tables)}; by default all")
    parser.add_argument("--seeds", type=int, default=5)
    arguments = parser.parse_args()
    for name in arguments.tables or tables:
        print(f"\n{tables[name].__doc__}\n")
        for number, row in enumerate(tables[name](range(arguments.seeds))):
            print(f"| {' | '.join(row)} |" + ("\n" + "| --- " * len(row) + "|") * (number == 0), flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
