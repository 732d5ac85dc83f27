"""Training on the potential that a stimulus evokes, such as the P300 after a flash."""

from dataclasses import replace
from typing import ClassVar

from bbci_calibration.data.classes import Classes
from bbci_calibration.data.signals import Signals
from bbci_calibration.estimators.events import ErpDecoder, EventDecoder
from bbci_calibration.training.events import EventTrainer, live_output
from bbci_calibration.training.result import Training
from bbci_calibration.training.trainer import TrainingSettings, Validation
from bbci_calibration.validation.scores import az
from bbci_feedback.games.p300.flashes import ERP_OUTPUT, FLASH, NONTARGET, TARGET
from bbci_online.decoding.model import Model

BASELINE_MS = 300.0  # before the marker, for the report only


class ErpTrainer(EventTrainer):
    """One output that answers every flash, and every marker of the classes."""

    decoder_class, usual_window_ms = ErpDecoder, 800.0
    compared, view, example = "means,xdawn,average", "evoked", "nontarget=1,target=2"
    output: ClassVar[str] = ERP_OUTPUT
    live_markers: ClassVar[tuple[str, ...]] = (f"{FLASH}/*",)

    def __init__(self, signals: Signals, classes: Classes, settings: TrainingSettings) -> None:
        super().__init__(
            signals, classes, settings, signals.samples(settings.window_ms or self.usual_window_ms)
        )

    @classmethod
    def usual_classes(cls, signals: Signals) -> Classes:
        return {name: (f"{FLASH}/{name}/*", name) for name in (NONTARGET, TARGET)}

    def model(self, fitted: EventDecoder) -> Model:
        features, output = live_output(fitted, self.output, tuple(self.classes))
        trigger = self.trigger(1000 * self.span[1] / self.signals.rate_hz, *self.live_markers)
        return self.assembled(features, replace(output, trigger=trigger))

    def completed(
        self, training: Training, fitted: EventDecoder, validation: Validation[EventDecoder]
    ) -> Training:
        auc = float(az(validation.scores[:, 0, 0], validation.labels == 1))
        training = super().completed(training, fitted, validation)
        return training.adding(
            advice="Go on to the speller." if training.usable else "Check the electrodes, and record more.",
            figures={"auc": auc},
            notes=[f"The area under the ROC curve is {auc:.3f}, for single events."],
            details=self.details(-self.signals.samples(BASELINE_MS)),
        )
