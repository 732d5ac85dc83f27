"""Training on the steady response to flickering lights, the SSVEP."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from bbci_calibration.classifiers.learners import MulticlassLda, as_learner
from bbci_calibration.data.classes import Classes
from bbci_calibration.data.events import Instants
from bbci_calibration.data.lights import cap_warnings, visual_channels
from bbci_calibration.data.order import OrderFault
from bbci_calibration.data.signals import Signals
from bbci_calibration.data.trials import cued_events
from bbci_calibration.features.flicker import fit_filters
from bbci_calibration.training.result import Training
from bbci_calibration.training.ssvep_model import (
    UNTRAINED,
    WINDOW_MS,
    checked_lights,
    class_outputs,
    paired,
    untrained_classifiers,
    untrained_model,
)
from bbci_calibration.training.trainer import Trainer, TrainingSettings, Validation
from bbci_calibration.validation.estimate import decisions
from bbci_online.decoding.classifiers import Classifier
from bbci_online.decoding.correlations import Correlations, canonical, reference_waves
from bbci_online.decoding.features import Feature
from bbci_online.decoding.model import Model
from bbci_online.eeg.arrays import Floats, Integers
from bbci_online.eeg.markers import REST, flicker_hz

INTERVAL_S = (1.0, 5.0)  # after the cue: once the eyes have found the light
_HOP_MS = 250.0


class SsvepFit(NamedTuple):
    """One classifier for two classes, or else one for each. Without `filters`, nothing was learned."""

    classifiers: Sequence[Classifier]
    filters: Floats | None = None


class SsvepTrainer(Trainer[SsvepFit]):
    """Continuous outputs from filter-bank CCA and from spatial filters of the participant's own."""

    compared, view, example = f"{UNTRAINED},auto", "flicker", "13Hz=2,17Hz=4,rest=1"

    def __init__(
        self,
        signals: Signals,
        classes: Classes,
        settings: TrainingSettings,
        interval_s: tuple[float, float] = INTERVAL_S,
    ) -> None:
        everything = list(range(len(signals.channels)))
        self.columns = everything if settings.has_named_channels else visual_channels(signals.channels)
        self.channels = tuple(signals.channels[column] for column in self.columns)
        window_ms = settings.window_ms or WINDOW_MS
        self.lights = checked_lights(classes, self.channels, signals.rate_hz, window_ms, settings.band)
        events, interval_s = cued_events(signals, classes, self.lights.window_ms, interval_s)
        start, stop = (signals.samples(1000 * time_s) for time_s in interval_s)
        super().__init__(signals, classes, settings, events, (start, stop))
        self.samples = signals.samples(self.lights.window_ms)
        self.ends = np.arange(stop, start + self.samples - 2, -signals.samples(_HOP_MS))[::-1]
        self._vectors: dict[str, Floats] = {}
        statistics = [self._statistics(hz) for _, hz in self.lights.harmonics_hz]
        self.projections, self.scatters = np.split(np.stack(statistics, axis=2), [2], axis=-2)

    @classmethod
    def usual_classes(cls, signals: Signals) -> Classes:
        labels = {marker.label for recording in signals.recordings for marker in recording.markers}
        lights = sorted(filter(flicker_hz, labels), key=lambda label: flicker_hz(label) or 0)
        return {name: (name,) for name in (*lights, REST)}

    def fit(self, rows: Integers, method: str, classifier: Any = None) -> SsvepFit:
        if method == UNTRAINED:
            return SsvepFit(untrained_classifiers(self.lights, self.classes)[1])
        lit = [label for label, name in enumerate(self.classes) if name != REST]
        labels, own = self.labels[rows], [lit[light] for light, _ in self.lights.harmonics_hz]
        filters = fit_filters(self.scatters[rows], self.projections[rows], 1.0 * (labels[:, None] == own))
        vectors = self._described(rows, filters)
        if classifier is None:
            return SsvepFit(paired(MulticlassLda().fit_all(vectors, labels)), filters)
        positive = range(len(self.classes)) if len(self.classes) > 2 else [1]
        return SsvepFit([as_learner(classifier).fit(vectors, 1 * (labels == k)) for k in positive], filters)

    def scores(self, fitted: SsvepFit, rows: Integers) -> Floats:
        vectors = self._described(rows, fitted.filters)
        return np.stack([classifier.score(vectors) for classifier in fitted.classifiers], axis=-1)

    def model(self, fitted: SsvepFit) -> Model:
        if fitted.filters is None:
            return untrained_model(self.lights, self.channels, self.classes, self.settings.step_ms)
        features: dict[str, Feature] = {
            "fbcca": self.lights.filter_bank(),
            "harmonics": self.lights.through(fitted.filters),
        }
        outputs = class_outputs(self.classes, tuple(features), fitted.classifiers)
        return Model(self.channels, self.signals.rate_hz, self.step, self.classes, features, outputs)

    def order_fault(self, rows: Integers) -> OrderFault | None:
        """Rest is often recorded apart. The lights can then still be tested against each other."""
        fault = super().order_fault(rows)
        lit = rows[np.array(list(self.classes))[self.labels[rows]] != REST]
        if fault and len(self.lights.frequencies_hz) > 1:
            return super().order_fault(lit) or fault._replace(is_untestable=False, is_grave=False)
        return fault

    def completed(self, training: Training, fitted: SsvepFit, validation: Validation[SsvepFit]) -> Training:
        right = (decisions(validation.scores) == validation.labels[:, None]).mean(axis=1)
        by_class = {name: float(right[validation.labels == k].mean()) for k, name in enumerate(self.classes)}
        warnings = cap_warnings(self.channels) + (self.lights.warnings() if fitted.filters is None else [])
        if REST not in self.classes:
            warnings.append("There is no class rest, so the model also chooses a light when none is watched.")
        return training.adding(
            figures={"window_ms": self.lights.window_ms, "accuracy_by_class": by_class},
            notes=[f"By class: {', '.join(f'{name} {share:.0%}' for name, share in by_class.items())}."],
            warnings=warnings,
            details=replace(self.details(self.span[0]), shown_channels=self.channels),
        )

    def _windows(self, sos: Floats, reduce: Any) -> Floats:
        """(trials, windows, ...)."""
        runs, cues = self.events.at
        stops = Instants(np.repeat(runs, len(self.ends)), np.add.outer(cues, self.ends).ravel())
        found = self.signals.windows(sos, stops, self.samples, lambda window: reduce(window[:, self.columns]))
        return found.reshape(len(cues), len(self.ends), *found.shape[1:])

    def _statistics(self, hz: float) -> Floats:
        """All that any spatial filter needs of a harmonic: two projections above the scatter matrix."""
        waves = reference_waves(np.array([hz / self.signals.rate_hz]), self.samples)
        return self._windows(self.lights.narrow_sections(hz), lambda each: np.vstack((waves, each.T)) @ each)

    def _filter_bank(self, feature: Correlations) -> Floats:
        bands = zip(feature.filters.sos, reference_waves(feature.cycles, self.samples), strict=True)
        by_band = [
            self._windows(sos, lambda each, waves=waves: canonical(each.T @ each, waves @ each))
            for sos, waves in bands
        ]
        return np.concatenate(by_band, axis=-1)

    def _described(self, rows: Integers, filters: Floats | None) -> Floats:
        name = UNTRAINED if filters is None else "auto"
        if name not in self._vectors:
            feature = self.lights.untrained()[0] if filters is None else self.lights.filter_bank()
            self._vectors[name] = self._filter_bank(feature)
        if filters is None:
            return self._vectors[name][rows]
        spatial = filters[..., None]
        scatters, projections = spatial.mT @ self.scatters[rows] @ spatial, self.projections[rows] @ spatial
        learned = canonical(scatters, projections[..., None, :, :])[..., 0]
        return np.concatenate((self._vectors[name][rows], learned), axis=-1)
