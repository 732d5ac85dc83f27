"""Training on cued motor imagery."""

from typing import Any, NamedTuple

import numpy as np
from sklearn.base import clone

from bbci_calibration.data.classes import IMAGERY_CLASSES, Classes
from bbci_calibration.data.events import LeftOut
from bbci_calibration.data.signals import Signals
from bbci_calibration.data.trials import INTERVAL_S, LEAD_S, cut_trials
from bbci_calibration.estimators.imagery import Decoder
from bbci_calibration.estimators.names import find_method
from bbci_calibration.features.alignment import align_earlier
from bbci_calibration.features.blankertz import BlankertzCsp
from bbci_calibration.features.extractor import WINDOW_MS
from bbci_calibration.training import advice
from bbci_calibration.training.choice import MOST_COMPARED, Subset, accuracies, best_subset
from bbci_calibration.training.result import Details, Training
from bbci_calibration.training.sources import artifact_warnings, components
from bbci_calibration.training.trainer import Trainer, TrainingSettings, Validation
from bbci_calibration.validation.estimate import decisions, mutual_information
from bbci_online.decoding.model import Model
from bbci_online.eeg.arrays import Floats, Integers
from bbci_online.eeg.recording import Recording
from bbci_online.errors import BbciError

_SHOWN_HOP_S = 0.1


class ImageryFit(NamedTuple):
    """The classes that were chosen, and their decoder."""

    subset: Subset
    decoder: Decoder


class ImageryTrainer(Trainer[ImageryFit]):
    """Continuous outputs from sliding windows. Every live step whose window lies inside the task is scored.

    `keep` is how many classes to choose: by default all that are named, or else the best two. `interval_s`
    is the time after the cue to learn from, and `disturbance` what `icsp` is to ignore.
    """

    compared = "csp,auto"

    def __init__(
        self,
        signals: Signals,
        classes: Classes,
        settings: TrainingSettings,
        keep: int | None = None,
        interval_s: tuple[float, float] = INTERVAL_S,
        disturbance: Recording | None = None,
    ) -> None:
        self.keep = (len(classes) if settings.has_named_classes else 2) if keep is None else keep
        if not 2 <= self.keep <= len(classes):
            raise BbciError(f"--keep must be from 2 to the number of classes, which is {len(classes)}.")
        if self.keep < len(classes) > MOST_COMPARED:
            raise BbciError(
                f"--keep chooses among {MOST_COMPARED} classes at most. Name fewer with --classes."
            )
        self.trials = cut_trials(signals, classes, settings.window_ms or WINDOW_MS, interval_s)
        window_ms = settings.window_ms or _usual_window_ms(settings.method, self.trials.interval_s)
        start, stop = (signals.samples(1000 * time_s) for time_s in self.trials.interval_s)
        super().__init__(signals, classes, settings, self.trials.events, (start, stop))
        align_earlier(self.trials.signal, self.runs, signals.rate_hz)
        self.template = Decoder(
            rate_hz=signals.rate_hz,
            channels=signals.channels,
            tmin_s=-LEAD_S,
            start_s=interval_s[0],
            window_ms=window_ms,
            step_ms=settings.step_ms,
            disturbance=_disturbance(signals, disturbance) if disturbance else None,
            unit="uV",
        )
        self.epochs = self.template.epochs(self.trials.signal, self.labels)

    @classmethod
    def check_method(cls, method: str) -> None:
        find_method(method)

    @classmethod
    def usual_classes(cls, signals: Signals) -> Classes:
        return IMAGERY_CLASSES

    def fit(self, rows: Integers, method: str, classifier: Any = None) -> ImageryFit:
        parts = find_method(method, self.settings.band)
        parts.area = "all" if self.settings.has_named_channels else parts.area
        decoder: Decoder = clone(self.template).set_params(method=parts, classifier=classifier)
        subset = best_subset(self.epochs[rows], self.keep)
        return ImageryFit(subset, decoder.fit_epochs(self.epochs[rows].among(subset)))

    def scores(self, fitted: ImageryFit, rows: Integers) -> Floats:
        return fitted.decoder.scores(self.epochs[rows], self.epochs.ends(hop_s=0))

    def kept_classes(self, fitted: ImageryFit) -> Subset:
        return fitted.subset

    def model(self, fitted: ImageryFit) -> Model:
        return fitted.decoder.model({name: self.classes[name] for name in self._names(fitted.subset)})

    def completed(
        self, training: Training, fitted: ImageryFit, validation: Validation[ImageryFit]
    ) -> Training:
        figures: dict[str, Any] = {
            "next": advice.next_step(training.estimate, self.keep)[0],
            "window_ms": self.template.window_ms,
            "interval_s": list(self.trials.interval_s),
        }
        notes = []
        for extractor in (part.extractor for part in fitted.decoder.learned_.parts):
            if isinstance(extractor, BlankertzCsp):
                (low, high), (start, end) = extractor.band_, extractor.interval_s_
                notes.append(f"Chosen: {low:g} to {high:g} Hz, and {start:.2f} to {end:.2f} s after the cue.")
        if 2 < len(self.classes) <= MOST_COMPARED:
            by_size = (accuracies(self.epochs, size) for size in range(2, len(self.classes) + 1))
            compared = {self._names(subset): share for found in by_size for subset, share in found.items()}
            figures["subsets"] = [
                {"classes": list(names), "accuracy": share} for names, share in compared.items()
            ]
            listed = ", ".join(f"{'/'.join(names)} {share:.0%}" for names, share in compared.items())
            notes += [f"A quick CSP gives: {listed}.", advice.class_count(compared, self.keep)]
        details = self._details(fitted, validation)
        if details.bits_over_time is not None:
            times_s, bits = (np.round(each, 3).tolist() for each in (details.times_s, details.bits_over_time))
            figures["mutual_information"] = {"time_s": times_s, "bits": bits}
        warnings = list(artifact_warnings(details.components, details.channels)) if training.usable else []
        return training.adding(figures=figures, notes=notes, warnings=warnings, details=details)

    def _names(self, subset: Subset) -> tuple[str, ...]:
        return tuple(list(self.classes)[label] for label in subset)

    def _details(self, fitted: ImageryFit, validation: Validation[ImageryFit]) -> Details:
        """The last use of the trials' signal."""
        epochs, ends = self.epochs.among(fitted.subset), self.epochs.ends_after_cue(_SHOWN_HOP_S)
        scores = validation.rescored(lambda fold, rows: fold.decoder.scores(self.epochs[rows], ends))
        labels, shown = validation.labels, epochs[self.runs[epochs.rows] >= 0]
        right = decisions(scores) == labels[:, None]
        sources = components(fitted.decoder.learned_, epochs)
        return Details(
            signal=self.trials.keeping(shown.rows),
            channels=self.signals.channels,
            rate_hz=self.signals.rate_hz,
            start_s=-LEAD_S,
            classes=self._names(fitted.subset),
            labels=shown.labels,
            interval_s=self.trials.interval_s,
            times_s=(ends - epochs.cue) / self.signals.rate_hz,
            accuracy_over_time=np.mean([right[labels == k].mean(axis=0) for k in np.unique(labels)], axis=0),
            bits_over_time=mutual_information(scores[..., 0], labels) if self.keep == 2 else None,
            components=sources,
            left_out=(*self.events.left_out, *map(self._rejected, fitted.decoder.learned_.rejected)),
            bad_channels=self.signals.bad,
        )

    def _rejected(self, row: int) -> LeftOut:
        runs, samples = self.events.at
        name, label = self.signals.recordings[runs[row]].name, list(self.classes)[self.labels[row]]
        return LeftOut(name, float(samples[row] / self.signals.rate_hz), label, "an artifact")


def _usual_window_ms(method: str, interval_s: tuple[float, float]) -> float:
    """The method's own, unless it would take up more than half of a trial's task."""
    own = max(extractor.usual_window_ms for extractor in find_method(method).extractors)
    return own if own <= max(WINDOW_MS, 500 * (interval_s[1] - interval_s[0])) else WINDOW_MS


def _disturbance(signals: Signals, recording: Recording) -> Floats:
    if len(signal := signals.cleaned(recording)) < recording.rate_hz:
        raise BbciError(f"{recording.name} holds under a second of signal. Record the disturbance again.")
    return signal.T
