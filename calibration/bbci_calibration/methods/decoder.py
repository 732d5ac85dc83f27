"""The scikit-learn estimator that every imagery method is."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin, clone
from sklearn.utils.validation import check_is_fitted

from bbci_calibration.methods.artifacts import subtraction
from bbci_calibration.methods.classifiers import as_learner
from bbci_calibration.methods.epochs import Epochs
from bbci_calibration.methods.export import to_model
from bbci_calibration.methods.method import Method
from bbci_calibration.methods.names import find_method
from bbci_online.decoding.model import STEP_MS, Model, default_step
from bbci_online.eeg.arrays import Floats, Integers
from bbci_online.errors import BbciError

WINDOW_MS = 750.0
START_S = 0.5


@dataclass(repr=False, eq=False)
class Decoder(ClassifierMixin, BaseEstimator):
    """Classifies unfiltered (trials, channels, samples), in any unit, by the windows that run live.

    It learns from `start_s` after the cue to the end of each trial. Earlier samples settle the filters.
    """

    method: str | Method = "auto"
    _: KW_ONLY
    rate_hz: float
    channels: Sequence[str] | None = None  # without names, nothing is known of the electrodes' places
    tmin_s: float = 0.0  # of a trial's first sample, from the cue: MNE's `epochs.tmin`
    start_s: float = START_S
    window_ms: float = WINDOW_MS
    step_ms: float = STEP_MS
    classifier: Any = None  # any scikit-learn classifier, in place of the method's own
    eyes: Floats | None = None  # (channels, sources): patterns to subtract
    disturbance: Floats | None = None  # (channels, samples): a signal that `icsp` is to ignore

    def fit(self, X: Floats, y: Any) -> Self:
        classes, labels = np.unique(y, return_inverse=True)
        if len(classes) < 2 or len(labels) != len(X):
            raise BbciError("Fitting needs a label for each trial, and two classes or more.")
        self.learn(self.epochs(X, labels))
        self.classes_ = classes
        return self

    def window_scores(self, X: Floats) -> Floats:
        """The raw outputs, (trials, steps, outputs), of all windows inside the task, as the live loop's."""
        check_is_fitted(self)
        epochs = replace(self.epochs(X, np.zeros(len(X), int)), is_exact=True)
        if epochs.signal.shape[1] != len(self.learned_.montage):
            raise BbciError(
                f"The decoder was fitted on {len(self.learned_.montage)} channels. Give it those."
            )
        return self.scores(epochs, epochs.ends(hop_s=0))

    def decision_function(self, X: Floats) -> Floats:
        """The mean raw output of each trial: (trials,) for two classes, and else (trials, classes)."""
        scores: Floats = self.window_scores(X).mean(axis=1)
        return scores[:, 0] if scores.shape[1] == 1 else scores

    def predict(self, X: Floats) -> Any:
        scores = self.decision_function(X)
        return self.classes_[(scores > 0).astype(int) if scores.ndim == 1 else scores.argmax(axis=1)]

    def model(self, classes: Mapping[str, Sequence[str]] | None = None) -> Model:
        """The live model, if the fit was in microvolts. `classes` are names, each with its cue markers."""
        check_is_fitted(self)
        named = classes or {str(name): (str(name),) for name in self.classes_}
        step = default_step(self.rate_hz, self.step_ms)
        channels = self._channels(len(self.learned_.montage))
        return to_model(self.learned_, channels, self.rate_hz, step, {k: tuple(v) for k, v in named.items()})

    # Validation fits many times on the same trials, and goes this way to filter them only once.

    def epochs(self, X: Floats, labels: Integers) -> Epochs:
        signal = np.asarray(X)
        if signal.ndim != 3 or signal.shape[1] != len(self._channels(signal.shape[1])):
            raise BbciError(
                "Give trials as (trials, channels, samples), with a name for each channel or none."
            )
        if not all(np.isfinite(trial).all() for trial in signal):
            raise BbciError("Some samples are not numbers. Leave those trials out.")
        rows, channels = np.arange(len(signal)), self._channels(signal.shape[1])
        epochs = Epochs(
            signal,
            self.rate_hz,
            step=default_step(self.rate_hz, self.step_ms),
            window_ms=self.window_ms,
            cue=round(-self.tmin_s * self.rate_hz),
            start=max(0, round((self.start_s - self.tmin_s) * self.rate_hz)),
            recorded=channels,
            channels=channels,
            montage=np.eye(len(channels)) if self.eyes is None else subtraction(self.eyes),
            rows=rows,
            pool=rows,
            labels=labels,
            disturbance=self.disturbance,
        )
        if epochs.start + round(self.window_ms * self.rate_hz / 1000) > signal.shape[2]:
            raise BbciError(f"No window of {self.window_ms:g} ms fits after start_s. Shorten one of the two.")
        return epochs

    def learn(self, epochs: Epochs) -> Self:
        method = find_method(self.method) if isinstance(self.method, str) else clone(self.method)
        if self.classifier is not None:
            method.set_params(combination="concat", learner=as_learner(self.classifier))
        self.learned_, self.classes_ = method.learn(epochs), np.arange(epochs.classes)
        return self

    def scores(self, epochs: Epochs, ends: Integers | None = None) -> Floats:
        """The raw outputs, (trials, windows, outputs), of windows that end at the samples `ends`."""
        return self.learned_.scores(epochs, epochs.ends() if ends is None else ends)

    def _channels(self, count: int) -> tuple[str, ...]:
        return tuple(map(str, range(1, count + 1) if self.channels is None else self.channels))
