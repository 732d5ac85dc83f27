"""The scikit-learn estimator that every imagery method is."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin

from bbci_calibration.methods.classifiers import Lda
from bbci_calibration.methods.csp import Csp
from bbci_calibration.methods.epochs import Epochs, slide
from bbci_online.decoding.model import STEP_MS, Model, Output, default_step, window_samples
from bbci_online.eeg.arrays import Floats, Integers
from bbci_online.errors import unknown

WINDOW_MS = 750.0


@dataclass(repr=False, eq=False)
class Decoder(ClassifierMixin, BaseEstimator):
    """Classifies unfiltered (trials, channels, samples) by the sliding windows that run live."""

    method: str = "auto"
    rate_hz: float = 100.0
    channels: Sequence[str] | None = None
    window_ms: float = WINDOW_MS
    step_ms: float = STEP_MS
    start_s: float = 0.5  # from a trial's first sample; what comes before only settles the filters

    def fit(self, X: Floats, y: Any) -> Self:
        self.classes_, labels = np.unique(y, return_inverse=True)
        self.learn(self.epochs(X, labels))
        return self

    def epochs(self, signal: Floats, labels: Integers) -> Epochs:
        channels = tuple(self.channels or map(str, range(signal.shape[1])))
        step = default_step(self.rate_hz, self.step_ms)
        return Epochs.of(
            signal, labels, channels, self.rate_hz, step=step, window_ms=self.window_ms, start_s=self.start_s
        )

    def learn(self, epochs: Epochs) -> Self:
        if self.method not in ("auto", "csp"):
            raise unknown("method", self.method, ("auto", "csp"))
        tasks = [epochs] if epochs.classes == 2 else [epochs.against_rest(k) for k in range(epochs.classes)]
        self.features_ = [Csp().learn(task) for task in tasks]
        vectors = np.concatenate([epochs.vectors(feature) for feature in self.features_], axis=-1)
        self.classifiers_ = [Lda().learn(vectors, task.labels) for task in tasks]
        return self

    def scores(self, epochs: Epochs, ends: Integers | None = None) -> Floats:
        vectors = np.concatenate([epochs.vectors(feature, ends) for feature in self.features_], axis=-1)
        return np.stack([each.score(vectors) for each in self.classifiers_], axis=-1)

    def window_scores(self, X: Floats) -> Floats:
        """The raw outputs, (trials, steps, outputs), of the windows inside the task."""
        epochs = self.epochs(X, np.zeros(len(X), int))
        size = window_samples(self.features_[0], self.window_ms, self.rate_hz, epochs.step)
        vectors = np.concatenate([slide(each, X, epochs.ends(0), size) for each in self.features_], axis=-1)
        return np.stack([each.score(vectors) for each in self.classifiers_], axis=-1)

    def decision_function(self, X: Floats) -> Floats:
        scores: Floats = self.window_scores(X).mean(axis=1)
        return scores[:, 0] if scores.shape[1] == 1 else scores

    def predict(self, X: Floats) -> Any:
        scores = self.decision_function(X)
        return self.classes_[(scores > 0).astype(int) if scores.ndim == 1 else scores.argmax(axis=1)]

    def model(self, classes: dict[str, tuple[str, ...]]) -> Model:
        features = {f"csp{index}": replace(each) for index, each in enumerate(self.features_)}
        sides = [("control", tuple(classes))] if len(classes) == 2 else [(n, ("other", n)) for n in classes]
        outputs = tuple(
            Output(name, pair, tuple(features), classifier)
            for (name, pair), classifier in zip(sides, self.classifiers_, strict=True)
        )
        step = default_step(self.rate_hz, self.step_ms)
        return Model(tuple(self.channels or ()), self.rate_hz, step, classes, features, outputs)
