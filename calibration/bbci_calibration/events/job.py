"""What `train` was asked for, and the parts of its answer that all paradigms build alike."""

from dataclasses import dataclass

import numpy as np

from bbci_calibration.events.fitting import check_two
from bbci_calibration.events.windows import Events, Signals
from bbci_calibration.training.classes import Classes, ClassesLike, find_classes
from bbci_calibration.training.result import Details, Progress
from bbci_calibration.training.trials import check_enough
from bbci_online.decoding.features import Feature
from bbci_online.decoding.model import Model, Output, default_step


@dataclass(frozen=True, slots=True)
class Job:
    signals: Signals
    asked: ClassesLike | None
    method: str
    window_ms: float | None
    step_ms: float
    progress: Progress

    def classes(self, usual: Classes, example: str) -> Classes:
        """The two that were asked for, or else the `usual` ones."""
        found = find_classes(self.signals.recordings, self.asked, usual)
        check_two(found, f"--classes {example}")
        return found

    def events(self, classes: Classes, start: int, stop: int) -> Events:
        """As `Signals.events`, and enough of them to validate."""
        events = self.signals.events(classes, start, stop)
        check_enough(events.labels, classes, events.left_out)
        return events

    def model(self, classes: Classes, features: dict[str, Feature], *outputs: Output) -> Model:
        channels, rate_hz = self.signals.channels, self.signals.rate_hz
        return Model(channels, rate_hz, default_step(rate_hz, self.step_ms), classes, features, outputs)

    def warnings(self, events: Events) -> tuple[str, ...]:
        found = [f"The channel {name} is left out: {fault}." for name, fault in self.signals.bad.items()]
        if events.left_out:
            found.append(f"Events left out for a break or an edge in their window: {len(events.left_out)}.")
        return tuple(found)

    def details(self, classes: Classes, events: Events, shown_from: int, start: int, stop: int) -> Details:
        """For the report. The model reads from `start` up to `stop` samples after each marker."""
        epochs, rate_hz = self.signals.epochs(events.at, shown_from, stop)
        start_s, stop_s = start / self.signals.rate_hz, stop / self.signals.rate_hz
        return Details(
            signal=epochs,
            channels=self.signals.channels,
            rate_hz=rate_hz,
            start_s=stop_s - epochs.shape[-1] / rate_hz,
            classes=tuple(classes),
            labels=events.labels,
            interval_s=(start_s, stop_s),
            times_s=np.empty(0),
            accuracy_over_time=np.empty(0),
            left_out=events.left_out,
            bad_channels=self.signals.bad,
        )
