"""Training on self-paced key presses (Dornhege 2006, sections 4.1.1 and 4.2.3)."""

from copy import copy
from dataclasses import replace
from functools import partial

import numpy as np

from bbci_calibration.data.classes import Classes
from bbci_calibration.data.sides import left_to_right
from bbci_calibration.data.signals import Signals
from bbci_calibration.estimators.events import EventDecoder, SelfPacedDecoder
from bbci_calibration.features.weights import LRP_WINDOW_MS
from bbci_calibration.training.detection import FALSE_ALARMS, with_detection
from bbci_calibration.training.events import EventTrainer, EventWindows, live_output
from bbci_calibration.training.result import Training
from bbci_calibration.training.trainer import TrainingSettings, Validation, validate
from bbci_feedback.pacing import KEY, PRESS_OUTPUT, SIDE_OUTPUT
from bbci_online.decoding.model import Model
from bbci_online.errors import BbciError

LEAD_MS, MAX_LEAD_MS = 50.0, 2000.0
EARLIER_MS = (600, 500, 400, 300, 200, 150, 100, 50)  # than the lead: where the error is reported too


class SelfPacedTrainer(EventTrainer):
    """An output that answers each key press from the signal before it, and two that run all the time.

    It reads no sample later than `lead_ms` before a press. `false_alarms` counts a minute of rest.
    """

    decoder_class, usual_window_ms = SelfPacedDecoder, LRP_WINDOW_MS
    compared, view, example = "slow,csp,prob", "readiness", "left=key/left,right=key/right"

    def __init__(
        self,
        signals: Signals,
        classes: Classes,
        settings: TrainingSettings,
        lead_ms: float = LEAD_MS,
        false_alarms: float = FALSE_ALARMS,
    ) -> None:
        if not 0 <= lead_ms <= MAX_LEAD_MS:
            raise BbciError(f"--lead must be from 0 to {MAX_LEAD_MS:g} ms.")
        if not 0 < false_alarms <= 30:
            raise BbciError("--false-alarms counts a minute here: more than 0 and at most 30.")
        self.lead_ms, self.false_alarms = lead_ms, false_alarms
        lead = signals.samples(lead_ms)
        self._margin = signals.samples(lead_ms + EARLIER_MS[0]) - lead
        super().__init__(signals, classes, settings, -lead, self._margin)

    @classmethod
    def usual_classes(cls, signals: Signals) -> Classes:
        """Those that our own paradigm recorded. Left comes first, and otherwise the alphabet decides."""
        labels = {marker.label for recording in signals.recordings for marker in recording.markers}
        names = sorted(label.partition("/")[2] for label in labels if label.startswith(f"{KEY}/"))
        return {name: (f"{KEY}/{name}",) for name in left_to_right(names)}

    def model(self, fitted: EventDecoder) -> Model:
        features, side = live_output(fitted, SIDE_OUTPUT, tuple(self.classes))
        press = replace(side, name=PRESS_OUTPUT, trigger=self.trigger(-self.lead_ms, f"{KEY}/*"))
        return self.assembled(features, press, side)

    def completed(
        self, training: Training, fitted: EventDecoder, validation: Validation[EventDecoder]
    ) -> Training:
        leads_ms = [self.lead_ms + earlier for earlier in (*EARLIER_MS, 0)]
        errors = [*map(self._error_at, leads_ms[:-1]), 1 - training.accuracy]
        curve = ", ".join(f"{error:.0%} at {ms:g} ms" for ms, error in zip(leads_ms, errors, strict=True))
        details = self.details(self.span[0] - self._margin)
        training = super().completed(training, fitted, validation)
        training = training.adding(
            advice="Go on to feedback." if training.usable else "Record more presses, or shorten --lead.",
            figures={
                "lead_ms": self.lead_ms,
                "error_over_time": {"before_ms": leads_ms, "error": errors},
            },
            notes=[f"Error by time before the key press: {curve}."],
            details=replace(
                details, times_s=-np.array(leads_ms) / 1000, accuracy_over_time=1 - np.array(errors)
            ),
        )
        return with_detection(training, self, self.false_alarms)

    def _error_at(self, lead_ms: float) -> float:
        """Validated anew, with windows that end this long before the press."""
        earlier = copy(self)
        earlier.windows = EventWindows(self.signals, self.events.at.shifted(-self.signals.samples(lead_ms)))
        fit = partial(earlier.fit, method=self.settings.method)
        return 1 - validate(earlier, self.folds(), fit).estimate.accuracy
