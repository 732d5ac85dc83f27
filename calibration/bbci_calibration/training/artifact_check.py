"""Is it the brain? How well the eye and muscle channels alone tell the classes (Dornhege 2006, chapter 4)."""

from typing import Any

import numpy as np
from scipy.signal import butter

from bbci_calibration.classifiers.learners import MulticlassLda
from bbci_calibration.data.events import MIN_TRIALS
from bbci_calibration.features.weights import jumping_means
from bbci_calibration.training.result import Training
from bbci_calibration.training.trainer import Trainer
from bbci_calibration.validation.estimate import Estimate, estimate
from bbci_calibration.validation.folds import chronological_folds
from bbci_calibration.validation.loop import cross_validate
from bbci_online.decoding.classifiers import Linear
from bbci_online.eeg.arrays import Floats, Integers

_INTERVALS = 4
_LEVEL_HZ, _POWER_HZ = 0.1, 5.0  # the high-passes
_CAUSES = {"eog": "eye movements", "emg": "muscles"}


def with_artifact_check(training: Training, trainer: Trainer[Any], rows: Integers) -> Training:
    """Add the accuracy of EOG and of EMG on the trials `rows`, and a warning for one that beats chance."""
    accuracies, notes, warnings = {}, [], []
    is_testable = np.unique(trainer.labels[rows], return_counts=True)[1].min() >= MIN_TRIALS
    for kind, channels in trainer.signals.artifact_channels.items() if is_testable else ():
        found = _validated(
            _vectors(trainer, rows, channels), np.unique(trainer.labels[rows], return_inverse=True)[1]
        )
        accuracies[kind] = found.accuracy
        alone = f"{kind.upper()} alone ({', '.join(channels)}) gives an accuracy of {found.accuracy:.0%}"
        if found.usable:
            warnings.append(
                f"{alone}, so the model may rest on {_CAUSES[kind]}. Ask the participant to keep still."
            )
        else:
            notes.append(f"{alone}, which is no better than chance.")
    figures = {"artifact_accuracy": accuracies} if accuracies else {}
    return training.adding(figures=figures, notes=notes, warnings=warnings)


def _vectors(trainer: Trainer[Any], rows: Integers, channels: tuple[str, ...]) -> Floats:
    """Each channel's level and log power in successive intervals of what the model reads."""
    signals, (start, stop) = trainer.signals, trainer.span
    stops, weights = (
        trainer.events.at.among(rows).shifted(stop),
        jumping_means(stop - start, 0, stop - start, _INTERVALS),
    )
    slow, fast = (
        butter(2, hz, "highpass", fs=signals.rate_hz, output="sos") for hz in (_LEVEL_HZ, _POWER_HZ)
    )
    levels = signals.windows(slow, stops, stop - start, lambda window: weights @ window, channels)
    powers = signals.windows(fast, stops, stop - start, lambda window: weights @ window**2, channels)
    return np.hstack((levels, np.log(powers + 1e-12))).reshape(len(rows), 1, -1)


def _validated(vectors: Floats, labels: Integers) -> Estimate:
    def decided(outputs: list[Linear], rows: Integers) -> Integers:
        classes: Integers = np.argmax([output.score(vectors[rows]) for output in outputs], axis=0)
        return classes

    folds = cross_validate(
        chronological_folds(labels), lambda rows: MulticlassLda().fit_all(vectors[rows], labels[rows])
    )
    return estimate(folds.held_out(decided), labels)
