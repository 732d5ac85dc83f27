"""Training on the error potential that follows a wrong choice (Dornhege 2006, section 2.1.2)."""

from functools import partial
from typing import Any

import numpy as np

from bbci_calibration.data.classes import Classes
from bbci_calibration.data.signals import Signals
from bbci_calibration.estimators.events import EventDecoder
from bbci_calibration.training.correction import OFF, Detector
from bbci_calibration.training.erp import ErpTrainer
from bbci_calibration.training.result import Training
from bbci_calibration.training.trainer import TrainingSettings, Validation
from bbci_calibration.validation.folds import INNER_FOLDS, chronological_folds, inside
from bbci_calibration.validation.loop import cross_validate
from bbci_feedback.selection.mechanics import (
    ERROR_OUTPUT,
    FLIP,
    REPEAT,
    SHOWN_CORRECT,
    SHOWN_FREE,
    SHOWN_WRONG,
)
from bbci_online.eeg.arrays import Integers
from bbci_online.errors import BbciError

FALSE_ALARMS = 0.03


class ErrorTrainer(ErpTrainer):
    """One output that answers every choice, and is positive for a share, `false_alarms`, of right ones."""

    example, output, live_markers = (
        "correct=11,error=21",
        ERROR_OUTPUT,
        (SHOWN_CORRECT, SHOWN_WRONG, SHOWN_FREE),
    )

    def __init__(
        self,
        signals: Signals,
        classes: Classes,
        settings: TrainingSettings,
        false_alarms: float = FALSE_ALARMS,
    ) -> None:
        if not 0 < false_alarms <= 0.5:
            raise BbciError("--false-alarms is a share here: more than 0 and at most 0.5, such as 0.03.")
        super().__init__(signals, classes, settings)
        self.false_alarms = false_alarms

    @classmethod
    def usual_classes(cls, signals: Signals) -> Classes:
        return {"correct": (SHOWN_CORRECT,), "error": (SHOWN_WRONG,)}

    def fit(self, rows: Integers, method: str, classifier: Any = None) -> EventDecoder:
        fit = partial(super().fit, method=method, classifier=classifier)
        inner = cross_validate(inside(rows, chronological_folds(self.labels[rows], INNER_FOLDS)), fit)
        right = inner.held_out(self.scores)[self.labels[inner.rows] == 0]
        decoder = fit(rows)
        # This kind of quantile is the one that a new right choice exceeds with just the wanted probability.
        decoder.threshold_ = float(np.quantile(right, 1 - self.false_alarms, method="weibull"))
        return decoder

    def completed(
        self, training: Training, fitted: EventDecoder, validation: Validation[EventDecoder]
    ) -> Training:
        right, wrong = (validation.scores[validation.labels == side] > 0 for side in (0, 1))
        detector, accuracy = (
            Detector(float(right.mean()), float(wrong.mean())),
            len(right) / len(validation.labels),
        )
        correction = detector.best(accuracy) if training.usable else OFF
        limits = {FLIP: detector.break_even(FLIP, REPEAT), REPEAT: detector.break_even(REPEAT, OFF)}
        advice = f"These choices were {accuracy:.0%} right: run the feedback with correction={correction}."
        found = f"It finds {detector.hits:.0%} of the errors at {detector.false_alarms:.1%} false alarms."
        scarce = (
            f"{len(right)} right choices are too few for {self.false_alarms:.1%} false alarms. Expect more."
        )
        training = super().completed(training, fitted, validation)
        return training.adding(
            advice=advice,
            warnings=[scarce] if (len(right) + 1) * self.false_alarms < 1 else [],
            figures={
                "false_alarms": detector.false_alarms,
                "detected": detector.hits,
                "correction": correction,
                "break_even": limits,
            },
            notes=[
                found,
                f"Flipping beats repeating below {limits[FLIP]:.1%} accuracy; "
                f"repeating beats no correction below {limits[REPEAT]:.1%}.",
            ],
        )
