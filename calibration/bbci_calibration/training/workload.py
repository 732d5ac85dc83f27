"""Training on blocks of low and high mental workload (Kohlmorgen et al. 2007)."""

from dataclasses import replace
from typing import Any

import numpy as np

from bbci_calibration.classifiers.learners import Lda, as_learner, class_means
from bbci_calibration.data.blocks import WINDOWS, find_blocks, marked_by_name
from bbci_calibration.data.classes import Classes
from bbci_calibration.data.epochs import QUICK_ORDER, band_pass
from bbci_calibration.data.events import MIN_TRIALS
from bbci_calibration.data.montage import away_from_face, common_average
from bbci_calibration.data.order import OrderFault
from bbci_calibration.data.signals import Signals
from bbci_calibration.training.result import Training
from bbci_calibration.training.trainer import Trainer, TrainingSettings, Validation
from bbci_calibration.validation.scores import az
from bbci_feedback.games.workload.blocks import HIGH, LOW
from bbci_online.decoding.classifiers import Classifier
from bbci_online.decoding.features import BandPower
from bbci_online.decoding.filters import FilterBank
from bbci_online.decoding.model import Model, Output, default_step, window_samples
from bbci_online.eeg.arrays import Floats, Integers
from bbci_online.eeg.recording import Recording
from bbci_online.errors import BbciError

WINDOW_MS = 5000.0
BANDS = ((4.0, 8.0), (8.0, 13.0), (13.0, 20.0))  # below lie the eyes, and above the muscles
PLAIN = "bandpower"  # all channels as they were recorded, into LDA
_LEAST_AVERAGED = 4  # channels; fewer keep their reference


class WorkloadTrainer(Trainer[tuple[str, Classifier]]):
    """Band power over seconds. A trial is a whole block, since windows side by side are alike."""

    compared, view, least_trials = f"{PLAIN},auto", "blocks", 1
    example = "low=1,high=2, or by file name as in 'low=*_1,high=*_2'"

    def __init__(self, signals: Signals, classes: Classes, settings: TrainingSettings) -> None:
        if len(classes) != 2:
            raise BbciError(
                "Workload has two classes, the lower first. Name them, as in --classes low=1,high=2."
            )
        self.window_ms, step = (
            settings.window_ms or WINDOW_MS,
            default_step(signals.rate_hz, settings.step_ms),
        )
        self.samples = window_samples(BandPower, self.window_ms, signals.rate_hz, step)
        events, self.stops, self.spoiled = find_blocks(signals, classes, self.samples)
        super().__init__(signals, classes, settings, events, (0, self.samples))
        self.bands = (settings.band,) if settings.band else BANDS
        self.calm = [] if settings.has_named_channels else away_from_face(signals.channels)
        self._vectors: dict[str, Floats] = {}

    @classmethod
    def usual_classes(cls, signals: Signals) -> Classes:
        return {LOW: (LOW,), HIGH: (HIGH,)}

    @classmethod
    def marked(cls, recording: Recording, classes: Classes) -> Recording:
        return marked_by_name(recording, classes)

    def fit(self, rows: Integers, method: str, classifier: Any = None) -> tuple[str, Classifier]:
        vectors, labels = self._described(method)[rows], self.labels[rows]
        if method != PLAIN:
            vectors = _aligned(vectors, labels, self.runs[rows])
        return method, (Lda() if classifier is None else as_learner(classifier)).fit(vectors, labels)

    def scores(self, fitted: tuple[str, Classifier], rows: Integers) -> Floats:
        method, classifier = fitted
        return classifier.score(self._described(method)[rows])[..., None]

    def model(self, fitted: tuple[str, Classifier]) -> Model:
        method, classifier = fitted
        columns, feature = self._feature(method)
        channels = tuple(self.signals.channels[column] for column in columns)
        output = Output("control", tuple(self.classes), ("power",), classifier)
        return Model(channels, self.signals.rate_hz, self.step, self.classes, {"power": feature}, (output,))

    def order_fault(self, rows: Integers) -> OrderFault | None:
        """Blocks that are too few get their own warning."""
        fault = super().order_fault(rows)
        return fault if self._fewest >= MIN_TRIALS else None

    def completed(
        self,
        training: Training,
        fitted: tuple[str, Classifier],
        validation: Validation[tuple[str, Classifier]],
    ) -> Training:
        details = self.details(0)
        training = training.adding(figures={"window_ms": self.window_ms}, details=details)
        if len(validation.rows):
            outputs = validation.scores[..., 0]
            auc = float(az(outputs.ravel(), np.repeat(validation.labels == 1, WINDOWS)))
            training = training.adding(
                figures={"auc": auc},
                notes=[f"A trial is a whole block. Single windows have an AUC of {auc:.3f}."],
                details=replace(details, outputs=outputs, output_labels=validation.labels),
            )
        if self.spoiled:
            share = f"{max(self.spoiled, 0.01):.0%} of the windows"
            training = training.adding(notes=[f"{share} touch a gap or a bad stretch, and are left out."])
        if not (self.calm or self.settings.has_named_channels):
            training = training.warned(
                "Every electrode lies near the eyes or the jaw, which may do the telling."
            )
        if self._fewest >= MIN_TRIALS:
            weak = "These blocks do not show the workload. Record more, or make the second task harder."
            return training.adding(advice="Go on to the monitor." if training.usable else weak)
        return training.adding(
            estimate=replace(training.estimate, chance_bound=1.0),
            warnings=[
                f"There are too few blocks to tell whether the model works: {self._fewest} of a class, where "
                f"{MIN_TRIALS} are needed. Any drift can tell so few apart."
            ],
            advice=f"Record {MIN_TRIALS} blocks of each class or more, in turns.",
            figures={"next": "record-more"},
        )

    @property
    def _fewest(self) -> int:
        return int(np.bincount(self.labels[self.runs >= 0]).min())

    def _feature(self, method: str) -> tuple[list[int], BandPower]:
        is_plain = method == PLAIN
        columns = list(range(len(self.signals.channels))) if is_plain or not self.calm else self.calm
        names = [self.signals.channels[column] for column in columns]
        spatial = np.eye(len(names)) if is_plain or len(names) < _LEAST_AVERAGED else common_average(names)
        sos = np.stack([band_pass(band, self.signals.rate_hz, QUICK_ORDER) for band in self.bands])
        return columns, BandPower(FilterBank(np.tile(spatial, (len(sos), 1, 1)), sos), self.window_ms)

    def _described(self, method: str) -> Floats:
        """(blocks, windows, size)."""
        if method not in self._vectors:
            columns, feature = self._feature(method)

            def describe(window: Floats) -> Floats:
                return feature.describe((window[:, columns] @ feature.filters.spatial[0])[None])

            bands = [
                self.signals.windows(sos, self.stops, self.samples, describe) for sos in feature.filters.sos
            ]
            self._vectors[method] = np.hstack(bands).reshape(len(self.labels), WINDOWS, -1)
        return self._vectors[method]


def _aligned(vectors: Floats, labels: Integers, runs: Integers) -> Floats:
    """Move each sitting to today's level, since people and days differ far more than their two classes do.

    A sitting is a recording that has both classes, or as many recordings in a row as it takes to have both.
    """
    sittings: list[Integers] = []
    gathered = np.empty(0, int)
    for run in np.unique(runs):
        gathered = np.append(gathered if run else np.empty(0, int), np.flatnonzero(runs == run))
        if len(np.unique(labels[gathered])) == 2:
            sittings.append(gathered)
            gathered = np.empty(0, int)
    if not sittings:
        return vectors
    centres = np.array([class_means(vectors[rows], labels[rows]).mean(axis=0) for rows in sittings])
    is_today = np.array([runs[rows[0]] >= 0 for rows in sittings])
    level, aligned = centres[is_today if is_today.any() else ...].mean(axis=0), vectors.copy()
    for rows, centre in zip(sittings, centres, strict=True):
        aligned[rows] += level - centre
    return aligned
