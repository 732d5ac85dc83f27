"""The one way to a model: check the data, cut trials, fit, validate, and say what the result is worth."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from bbci_calibration.data.classes import ClassesLike, find_classes, parse_classes
from bbci_calibration.data.sides import side_warnings
from bbci_calibration.data.signals import Signals
from bbci_calibration.progress import Progress, part_of, silent
from bbci_calibration.training import advice
from bbci_calibration.training.artifact_check import with_artifact_check
from bbci_calibration.training.kinds import TrainingKind, check_method, find_kind
from bbci_calibration.training.models import extended
from bbci_calibration.training.redundancy import with_covariance
from bbci_calibration.training.result import Training
from bbci_calibration.training.trainer import Trainer, TrainingSettings, validate
from bbci_online.decoding.model import STEP_MS
from bbci_online.eeg.recording import Recording
from bbci_online.errors import BbciError, explained_by
from bbci_online.io.reading import read_recording

RecordingsLike = Recording | str | Path | Sequence[Recording | str | Path]


def train(
    recordings: RecordingsLike,
    classes: ClassesLike | None = None,
    *,
    paradigm: str = "imagery",
    method: str = "auto",
    window_ms: float | None = None,
    step_ms: float = STEP_MS,
    progress: Progress | None = None,
    **options: Any,
) -> Training:
    """Fit a model, and validate the whole procedure, as `bbci train` does.

    Parameters
    ----------
    recordings
        One or more recordings or files, in the order of time.
    classes
        As in `"left=T1,right=T2"`, or a mapping from names to labels. By default the paradigm's own.
    paradigm
        The kind of training: `imagery`, `selfpaced`, `erp`, `error`, `ssvep`, `workload`, or a plug-in's.
    method
        The features and classifier, such as `csp` or `fbcsp+svm`.
    window_ms, step_ms
        The signal behind each output, and the time between outputs, in milliseconds.
    progress
        Is called with the share that is done, from 0 to 1, and what is being done.
    **options
        The other flags of `bbci train`. All kinds take `use` and `bad` (names of channels), and `eyes`
        (a recording). Some take `band` (low and high in Hz), `interval_s`, `earlier` (recordings), `extend`
        (a model), `keep`, `disturbance`, `lead_ms` or `false_alarms`.

    Returns
    -------
    Training
        The model, its validated accuracy, warnings and advice.
    """
    kind = find_kind(paradigm)
    options = {name: value for name, value in options.items() if value is not None}
    if foreign := [name for name in options if name not in kind.options]:
        flag = foreign[0].removesuffix("_ms").removesuffix("_s").replace("_", "-")
        raise BbciError(f"--{flag} does not apply to the paradigm {paradigm}. Leave it out.")
    check_method(method, paradigm)
    band, base = options.pop("band", None), options.pop("extend", None)
    settings = TrainingSettings(
        method,
        window_ms,
        step_ms,
        None if band is None else tuple(band),
        classes is not None,
        bool(options.get("use")),
    )
    if not (today := loaded(recordings)):
        raise BbciError("There is no recording to train on. Name one or more.")
    if base:
        options["rate_hz"] = base.rate_hz
    earlier = loaded(options.pop("earlier", ()))
    uncued = {name: loaded(options[name])[0] for name in ("eyes", "disturbance") if name in options}
    warnings = [warning for each in (*today, *earlier, *uncued.values()) for warning in each.warnings]
    with explained_by(warnings):
        trainer = prepare(kind, today, classes, settings, earlier=earlier, **options | uncued)
        training = _trained(trainer, paradigm, progress or silent).adding(warnings=warnings)
    if base:
        figures = {"classes": list(training.model.classes)}
        training = training.adding(model=extended(base, training.model), figures=figures)
    for name, rate_hz in trainer.signals.other_rates.items():
        training.model.check_bands(rate_hz, name)
    return training.adding(model=with_covariance(training.model, trainer.signals))


def prepare(
    kind: TrainingKind,
    recordings: Sequence[Recording],
    classes: ClassesLike | None,
    settings: TrainingSettings,
    **options: Any,
) -> Trainer[Any]:
    """Check the recordings, and cut their trials. `options` are those of `train`, with files read."""
    trainer_class = kind.load()
    checking = {
        name: options.pop(name) for name in ("earlier", "use", "bad", "eyes", "rate_hz") if name in options
    }
    if classes is not None:
        mark = partial(trainer_class.marked, classes=parse_classes(classes))
        recordings = list(map(mark, recordings))
        checking["earlier"] = list(map(mark, checking.get("earlier", ())))
    others = [value for value in options.values() if isinstance(value, Recording)]
    signals = Signals(recordings, others=others, keeps_noisy=trainer_class.keeps_noisy, **checking)
    if settings.band and settings.band[1] > signals.rate_hz / 2:
        raise BbciError(
            f"At {signals.rate_hz:g} Hz, --band must end by {signals.rate_hz / 2:g} Hz. Lower it."
        )
    found = find_classes(
        recordings, classes, trainer_class.usual_classes(signals), example=trainer_class.example
    )
    trainer: Trainer[Any] = trainer_class(signals, found, settings, **options)
    return trainer


def loaded(recordings: RecordingsLike) -> list[Recording]:
    """Recordings, with those read that are given as files."""
    listed = [recordings] if isinstance(recordings, Recording | str | Path) else recordings
    return [each if isinstance(each, Recording) else read_recording(each) for each in listed]


def _trained(trainer: Trainer[Any], paradigm: str, progress: Progress) -> Training:
    """The saved model and each fold's come from the same `fit`, so the estimate is that of the model."""
    fit = partial(trainer.fit, method=trainer.settings.method)
    progress(0.05, "Fitting")
    fitted = fit(np.arange(len(trainer.labels)))
    model, kept = trainer.model(fitted), trainer.kept_classes(fitted)
    validation = validate(trainer, trainer.folds(), fit, part_of(progress, 0.2, 0.85))
    progress(0.85, "Checking the result")
    rows = np.flatnonzero((trainer.runs >= 0) & np.isin(trainer.labels, kept))
    fault = trainer.order_fault(rows)
    estimate = validation.estimate
    if fault and fault.is_untestable:
        estimate = replace(estimate, chance_bound=1.0)
    _, words = advice.next_step(estimate, len(kept))
    warnings = trainer.signals.warnings(trainer.classes, trainer.events.left_out)
    warnings = [*warnings, *side_warnings(list(model.classes))]
    training = Training(model, paradigm, trainer.settings.method, estimate, words, tuple(warnings))
    training = trainer.completed(training, fitted, validation)
    training = with_artifact_check(training, trainer, rows)
    if fault:
        training = training.warned(fault.warning)
    if fault and fault.is_grave:
        again = "Record again, with the classes in random order within each run."
        training = training.adding(advice=again, figures={"next": "record-more"})
    return _with_data_notes(training, trainer).adding(model=trainer.signals.for_live(training.model))


def _with_data_notes(training: Training, trainer: Trainer[Any]) -> Training:
    left_out = training.details.left_out if training.details else trainer.events.left_out
    notes = []
    if left_out:
        reasons = "; ".join(sorted({trial.reason for trial in left_out}))
        notes.append(f"Trials not learned from: {len(left_out)} ({reasons}).")
    if earlier := np.count_nonzero(trainer.runs < 0):
        notes.append(f"{earlier} trials of earlier days helped to learn; only today's were tested.")
    figures: dict[str, Any] = {"bad_channels": trainer.signals.bad, "trials_left_out": len(left_out)}
    chosen = [", ".join(trainer.signals.channels)] if trainer.settings.has_named_channels else []
    if band := trainer.settings.band:
        figures["band_hz"] = list(map(float, band))
        chosen.insert(0, f"{band[0]:g} to {band[1]:g} Hz")
    if chosen:
        notes.append(
            f"Chosen by hand: {'; '.join(chosen)}. If you chose from a report on these same trials, the "
            "accuracy is somewhat too high."
        )
    return training.adding(notes=notes, figures=figures)
