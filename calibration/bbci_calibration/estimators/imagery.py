"""The scikit-learn estimator that every imagery method is."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin, clone
from sklearn.utils.validation import check_is_fitted

from bbci_calibration.classifiers.learners import as_learner
from bbci_calibration.data.epochs import Epochs
from bbci_calibration.data.eyes import subtraction
from bbci_calibration.estimators.export import to_model
from bbci_calibration.estimators.method import Method
from bbci_calibration.estimators.names import find_method
from bbci_calibration.features.extractor import WINDOW_MS
from bbci_online.decoding.model import STEP_MS, Model, default_step
from bbci_online.eeg.arrays import Floats, Integers
from bbci_online.errors import BbciError, unknown

START_S = 0.5
_MICROVOLTS = {"V": 1e6, "mV": 1e3, "uV": 1.0, "µV": 1.0}
_MOST_CHANGE_V, _LEAST_CHANGE_UV = 5e-4, 0.05  # of EEG from one sample to the next


@dataclass(repr=False, eq=False)
class Decoder(ClassifierMixin, BaseEstimator):
    """Classifies cued trials of motor imagery by the windows that run live.

    Parameters
    ----------
    method
        As `bbci train --method` takes it.
    rate_hz
        Samples a second.
    channels
        Their names. Without them, nothing is known of the electrodes' places.
    tmin_s
        The time of a trial's first sample, in seconds from the cue: MNE's `epochs.tmin`.
    start_s
        It learns from this many seconds after the cue on. Earlier samples settle the filters.
    window_ms, step_ms
        The signal behind each output, and the time between outputs, in milliseconds.
    classifier
        Any scikit-learn classifier, in place of the method's own.
    eyes : (channels, sources)
        Patterns to subtract.
    disturbance : (channels, samples)
        A signal that `icsp` is to ignore.
    unit
        Of the trials: `V`, `mV` or `uV`. Only `model` needs it. `auto` tells volts from microvolts by size.
    """

    method: str | Method = "auto"
    _: KW_ONLY
    rate_hz: float
    channels: Sequence[str] | None = None
    tmin_s: float = 0.0
    start_s: float = START_S
    window_ms: float = WINDOW_MS
    step_ms: float = STEP_MS
    classifier: Any = None
    eyes: Floats | None = None
    disturbance: Floats | None = None
    unit: str = "auto"

    def fit(self, X: Floats, y: Any) -> Self:
        """Learn the filters and the classifier.

        Parameters
        ----------
        X : (trials, channels, samples)
            Unfiltered, in any unit.
        y : (trials,)
            Labels of two classes or more.
        """
        classes, labels = np.unique(y, return_inverse=True)
        if len(classes) < 2 or len(labels) != len(X):
            raise BbciError("Fitting needs a label for each trial, and two classes or more.")
        self.fit_epochs(self.epochs(X, labels))
        self.classes_ = classes
        return self

    def window_scores(self, X: Floats) -> Floats:
        """The raw outputs of all windows inside the task, as the live loop's: (trials, steps, outputs).

        Parameters
        ----------
        X : (trials, channels, samples)
            As in `fit`.
        """
        check_is_fitted(self)
        epochs = replace(self.epochs(X, np.zeros(len(X), int)), is_exact=True)
        if epochs.signal.shape[1] != len(self.learned_.montage):
            raise BbciError(
                f"The decoder was fitted on {len(self.learned_.montage)} channels. Give it those."
            )
        return self.scores(epochs, epochs.ends(hop_s=0))

    def decision_function(self, X: Floats) -> Floats:
        """The mean raw output of each trial: (trials,) for two classes, and else (trials, classes).

        Parameters
        ----------
        X : (trials, channels, samples)
            As in `fit`.
        """
        scores: Floats = self.window_scores(X).mean(axis=1)
        return scores[:, 0] if scores.shape[1] == 1 else scores

    def predict(self, X: Floats) -> Any:
        """The label of each trial, (trials,), by its mean output.

        Parameters
        ----------
        X : (trials, channels, samples)
            As in `fit`.
        """
        scores = self.decision_function(X)
        return self.classes_[(scores > 0).astype(int) if scores.ndim == 1 else scores.argmax(axis=1)]

    def model(self, classes: Mapping[str, Sequence[str]] | None = None) -> Model:
        """The live model. It takes microvolts, whatever the unit of the fit.

        Parameters
        ----------
        classes
            Names in order, each with the labels of its cues. By default the labels of the fit.
        """
        check_is_fitted(self)
        named = classes or {str(name): (str(name),) for name in self.classes_}
        step = default_step(self.rate_hz, self.step_ms)
        channels = self._channels(len(self.learned_.montage))
        in_microvolts = replace(self.learned_, montage=self.learned_.montage / self._microvolts_per_unit())
        return to_model(in_microvolts, channels, self.rate_hz, step, {k: tuple(v) for k, v in named.items()})

    # Validation fits many times on the same trials, and goes this way to filter them only once.

    def epochs(self, X: Floats, labels: Integers) -> Epochs:
        """Trials that keep their filtered signals from one fit to the next.

        Parameters
        ----------
        X : (trials, channels, samples)
            As in `fit`.
        labels : (trials,)
            Whole numbers from 0.
        """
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

    def fit_epochs(self, epochs: Epochs) -> Self:
        """Fit to trials that are filtered only once.

        Parameters
        ----------
        epochs
            From `epochs`, or some of them.
        """
        method = find_method(self.method) if isinstance(self.method, str) else clone(self.method)
        if self.classifier is not None:
            method.set_params(combination="concat", learner=as_learner(self.classifier))
        self.learned_, self.classes_ = method.fit(epochs), np.arange(epochs.classes)
        self.change_ = float(np.median(np.diff(epochs.signal[epochs.rows[:5]].astype(float)).std(axis=2)))
        return self

    learn = fit_epochs  # its name in 1.0.0

    def scores(self, epochs: Epochs, ends: Integers | None = None) -> Floats:
        """The raw outputs, (trials, windows, outputs).

        Parameters
        ----------
        epochs
            From `epochs`, or some of them.
        ends : (windows,)
            The samples at which the windows end. By default about 0.2 s apart, inside the task.
        """
        return self.learned_.scores(epochs, epochs.ends() if ends is None else ends)

    def _microvolts_per_unit(self) -> float:
        if self.unit != "auto":
            if self.unit not in _MICROVOLTS:
                raise unknown("unit", self.unit, ["auto", *_MICROVOLTS])
            return _MICROVOLTS[self.unit]
        if _MOST_CHANGE_V < self.change_ < _LEAST_CHANGE_UV:
            raise BbciError("The size of the signal does not tell its unit. Give unit='V', 'mV' or 'uV'.")
        return _MICROVOLTS["V" if self.change_ <= _MOST_CHANGE_V else "uV"]

    def _channels(self, count: int) -> tuple[str, ...]:
        return tuple(map(str, range(1, count + 1) if self.channels is None else self.channels))
