"""One method on one participant."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bbci_calibration.data.classes import Classes
from bbci_calibration.evaluation.adapting import adapting_scores
from bbci_calibration.evaluation.candidates import Variant
from bbci_calibration.evaluation.jobs import Outcome
from bbci_calibration.evaluation.participants import day_of, read_usable
from bbci_calibration.training import generic
from bbci_calibration.training.imagery import ImageryTrainer
from bbci_calibration.training.kinds import find_kind
from bbci_calibration.training.pipeline import prepare
from bbci_calibration.training.trainer import Trainer, TrainingSettings, validate
from bbci_calibration.validation.estimate import decisions
from bbci_calibration.validation.folds import INNER_FOLDS, Folds, chronological_folds, inside
from bbci_calibration.validation.schemes import divide
from bbci_calibration.validation.scores import az
from bbci_feedback.bitrate import bits_per_decision
from bbci_online.decoding.coadaptation.classifier import CoAdaptive
from bbci_online.eeg.arrays import Floats, Integers
from bbci_online.errors import BbciError, explained_by


@dataclass(frozen=True, slots=True)
class Procedure:
    """What all methods and participants of a comparison share."""

    classes: Classes | None
    paradigm: str
    validation: str
    folds: int
    settings: TrainingSettings
    reading: dict[str, Any]  # the keywords of `read_recording`
    adapt: str | None = None  # by default as each model does by itself


def scored(
    files: Sequence[Path], variants: Sequence[Variant], procedure: Procedure, others: Sequence[Path] = ()
) -> Outcome:
    """Read, validate and measure. Among several variants, each fold chooses from its training trials.

    `others` are other people's files, to learn from.
    """
    kind = find_kind(procedure.paradigm)
    usable, problems = read_usable(
        [*others, *files], procedure.classes, kind.load().marked, **procedure.reading
    )
    chosen = Counter[str]()

    def fit(rows: Integers) -> Any:
        variant = choose(trainer, variants, rows)
        chosen[variant.title] += 1
        return trainer.fit(rows, variant.method, variant.classifier)

    with explained_by(problems):
        is_generic, settings = variants[0].method == generic.METHOD, procedure.settings
        settings = replace(settings, method="coadaptive" if is_generic else variants[0].method)
        trainer = prepare(kind, list(usable.values()), procedure.classes, settings)
        is_own = np.array([path in files for path in usable])[trainer.runs]
        folds = _folds(trainer, procedure, [day_of(path) for path in usable], is_own)
        if is_generic:
            validation = validate(
                trainer, folds, lambda rows: None, score=_generic(trainer, procedure, is_own)
            )
        else:
            validation = validate(trainer, folds, fit, score=partial(_scores, trainer, procedure.adapt))
        if not len(validation.rows):
            raise BbciError("No trial can be left out for testing. Record more, or use --validation people.")
    doubts = trainer.signals.warnings(trainer.classes, trainer.events.left_out)
    if fault := trainer.order_fault(np.arange(len(trainer.labels))):
        doubts.append(fault.warning)
    result, labels, count = validation.estimate, validation.labels, len(trainer.classes)
    right = (decisions(validation.scores) == labels[:, None]).mean(axis=1)
    return {
        "trials": result.trials,
        "accuracy": result.accuracy,
        "chance_bound": 1.0 if fault and fault.is_untestable else result.chance_bound,
        "auc": _auc(validation.scores, labels),
        "bits_per_minute": bits_per_decision(result.accuracy, count) * _pace(trainer),
        "chosen": dict(chosen) if len(variants) > 1 else {},
        "by_trial": (right * len(labels) / count / np.bincount(labels)[labels]).tolist(),  # mean: accuracy
        "problems": [*problems, *(f"{files[0].name}: {doubt}" for doubt in doubts)],
    }


def _folds(trainer: Trainer[Any], procedure: Procedure, days: list[str], is_own: NDArray[np.bool_]) -> Folds:
    if procedure.validation == "chronological":
        return trainer.folds(procedure.folds)
    numbers = np.array([list(dict.fromkeys(days)).index(day) for day in days])
    groups = {"days": numbers[trainer.runs], "people": is_own.astype(int)}.get(
        procedure.validation, trainer.runs
    )
    return divide(procedure.validation, trainer.labels, groups, procedure.folds, min(2, trainer.least_trials))


def _scores(trainer: Trainer[Any], adapt: str | None, fitted: Any, rows: Integers) -> Floats:
    if isinstance(trainer, ImageryTrainer) and adapt != "off":
        adapts_by_itself = isinstance(fitted.decoder.learned_.outputs[0][1], CoAdaptive)
        if adapt or adapts_by_itself:
            return adapting_scores(trainer, trainer.model(fitted), rows, {"*.adapt": adapt} if adapt else {})
    return trainer.scores(fitted, rows)


def _generic(
    trainer: Trainer[Any], procedure: Procedure, is_own: NDArray[np.bool_]
) -> Callable[[Any, Integers], Floats]:
    """It needs no folds: it goes once through all of the participant's trials, from the first."""
    assert isinstance(trainer, ImageryTrainer)
    signals, rows = trainer.signals, np.flatnonzero(is_own)
    window_ms = trainer.template.window_ms
    model = generic.generic_model(signals.channels, signals.rate_hz, trainer.classes, window_ms=window_ms)
    scores = adapting_scores(trainer, model, rows, {"adapt": procedure.adapt} if procedure.adapt else {})
    return lambda fitted, tested: scores[np.searchsorted(rows, tested)]


def choose(trainer: Trainer[Any], variants: Sequence[Variant], learned: Integers) -> Variant:
    """The variant that validates best among the trials `learned`; of equals, the first."""
    folds = inside(learned, chronological_folds(trainer.labels[learned], INNER_FOLDS))

    def accuracy(variant: Variant) -> float:
        fit = partial(trainer.fit, method=variant.method, classifier=variant.classifier)
        return validate(trainer, folds, fit).estimate.accuracy

    return max(variants, key=accuracy) if len(variants) > 1 else variants[0]


def _auc(scores: Floats, labels: Integers) -> float:
    """Over all windows; of several outputs, the mean of each against the other classes."""
    _, windows, outputs = scores.shape
    positive = np.repeat(labels, windows)[:, None] == ([1] if outputs == 1 else np.arange(outputs))
    return float(az(scores.reshape(-1, outputs), positive).mean())


def _pace(trainer: Trainer[Any]) -> float:
    """Trials a minute, by the median time from one to the next."""
    runs, samples = trainer.signals.markers(trainer.classes).at
    gaps = np.diff(samples)[(np.diff(runs) == 0) & (np.diff(samples) > 0)]
    return 60 * trainer.signals.rate_hz / float(np.median(gaps)) if len(gaps) else 0.0
