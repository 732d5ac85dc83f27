"""One method on one participant."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bbci_calibration.analyses.scores import az
from bbci_calibration.evaluation.contenders import Variant
from bbci_calibration.evaluation.datasets import PARADIGMS, Dataset
from bbci_calibration.evaluation.jobs import Outcome
from bbci_calibration.evaluation.participants import read_usable
from bbci_calibration.evaluation.schemes import divide
from bbci_calibration.training.classes import Classes
from bbci_calibration.training.validation import chronological_folds, decisions, estimate
from bbci_feedback.bitrate import bits_per_decision
from bbci_online.eeg.arrays import Floats, Integers
from bbci_online.eeg.markers import label_matches
from bbci_online.eeg.recording import Recording

INNER_FOLDS = 4


@dataclass(frozen=True, slots=True)
class Procedure:
    """What all methods and participants of a comparison share."""

    classes: Classes | None
    paradigm: str
    validation: str
    folds: int
    window_ms: float | None
    stream: str | None
    channels: Sequence[str] | dict[str, str] | None


def scored(files: Sequence[Path], variants: Sequence[Variant], procedure: Procedure) -> Outcome:
    """Read, validate and measure. Among several variants, each fold chooses from its training trials."""
    recordings, problems = read_usable(files, procedure.classes, procedure.stream, procedure.channels)
    trials = PARADIGMS[procedure.paradigm].trials(recordings, procedure.classes, procedure.window_ms)
    folds = divide(procedure.validation, trials.labels, trials.runs, procedure.folds)
    chosen = [choose(trials, variants, learned) for learned, _ in folds]
    scores = np.concatenate([trials.scores(each, *fold) for each, fold in zip(chosen, folds, strict=True)])
    labels = trials.labels[np.concatenate([tested for _, tested in folds])]
    decided, count = decisions(scores), len(trials.classes)
    result = estimate(decided, labels)
    weights = len(labels) / count / np.bincount(labels)[labels]
    return {
        "trials": result.trials,
        "accuracy": result.accuracy,
        "chance_bound": result.chance_bound,
        "auc": _auc(scores, labels),
        "bits_per_minute": bits_per_decision(result.accuracy, count) * _pace(recordings, trials.classes),
        "chosen": dict(Counter(each.title for each in chosen)) if len(variants) > 1 else {},
        "by_trial": (
            weights * (decided == labels[:, None]).mean(axis=1)
        ).tolist(),  # their mean is the accuracy
        "problems": problems,
    }


def choose(trials: Dataset, variants: Sequence[Variant], learned: Integers) -> Variant:
    """The variant that validates best among the trials `learned`; of equals, the first."""
    if len(variants) == 1:
        return variants[0]
    folds = [
        (learned[some], learned[others])
        for some, others in chronological_folds(trials.labels[learned], INNER_FOLDS)
    ]
    labels = trials.labels[np.concatenate([tested for _, tested in folds])]

    def accuracy(variant: Variant) -> float:
        return estimate(
            decisions(np.concatenate([trials.scores(variant, *each) for each in folds])), labels
        ).accuracy

    return max(variants, key=accuracy)


def _auc(scores: Floats, labels: Integers) -> float:
    """Over all windows; of several outputs, the mean of each against the other classes."""
    _, windows, outputs = scores.shape
    positive = np.repeat(labels, windows)[:, None] == ([1] if outputs == 1 else np.arange(outputs))
    return float(az(scores.reshape(-1, outputs), positive).mean())


def _pace(recordings: Sequence[Recording], classes: Classes) -> float:
    """Trials a minute, by the median time from one to the next."""
    cues = [cue for each in classes.values() for cue in each]
    gaps_s = [
        np.diff(sorted({at for at, label in each.markers if label_matches(label, cues)})) / each.rate_hz
        for each in recordings
    ]
    every = np.concatenate(gaps_s)
    return 60 / float(np.median(every)) if len(every) else 0.0
