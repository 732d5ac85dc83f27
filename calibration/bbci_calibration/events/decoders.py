"""scikit-learn estimators that classify one window an event."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_is_fitted

from bbci_calibration.events.families import Family, IntervalMeans, Readiness, Rhythm, Xdawn
from bbci_calibration.methods.combination import prob
from bbci_online.decoding.classifiers import Linear
from bbci_online.decoding.filters import causal_filter
from bbci_online.eeg.arrays import Floats, Integers
from bbci_online.errors import BbciError, unknown

Summaries = dict[str, Floats]  # by the name of the family; the trials run along the first axis

MIN_WINDOW_MS = 150.0
BASELINE_FROM_MS = 1000.0  # the mean of a shorter window is itself mostly readiness potential


@dataclass(repr=False, eq=False)
class EventDecoder(ClassifierMixin, BaseEstimator):
    """Tells two classes of (trials, channels, samples) apart by the last `window_ms` of each epoch.

    Samples before that only settle the filters. By default the window is the whole epoch.
    """

    rate_hz: float = 100.0
    method: str = "auto"
    window_ms: float | None = None

    methods: ClassVar[dict[str, tuple[str, ...]]]  # each with its families; `auto` is the last

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        epochs = _checked(X)
        self.classes_, labels = np.unique(y, return_inverse=True)
        if len(self.classes_) != 2 or labels.size != len(epochs):
            raise BbciError("y must hold one label for each epoch, of exactly two classes.")
        self.shape_ = epochs.shape[1:]
        self.prepare(self.shape_[1])
        return self.learn(self._summaries(epochs), labels.ravel())

    def decision_function(self, X: ArrayLike) -> Floats:
        """Raw outputs: the class means of the training epochs lie at −1 and +1."""
        check_is_fitted(self, "classes_")
        epochs = _checked(X)
        if epochs.shape[1:] != self.shape_:
            raise BbciError(f"The epochs must be {self.shape_} in channels and samples, as in training.")
        return self.scores(self._summaries(epochs))

    def predict(self, X: ArrayLike) -> Any:
        is_second = self.decision_function(X) > 0
        return self.classes_[is_second.astype(int)]

    @property
    def method_name(self) -> str:
        """`method`, with `auto` resolved."""
        if self.method != "auto" and self.method not in self.methods:
            raise unknown("method", self.method, ["auto", *self.methods])
        return list(self.methods)[-1] if self.method == "auto" else self.method

    def prepare(self, longest: int | None = None) -> Self:
        """Set up `families_`, for windows of at most `longest` samples."""
        wanted = None if self.window_ms is None else round(self.window_ms * self.rate_hz / 1000)
        samples = min(each for each in (wanted, longest) if each is not None)
        if samples < round(MIN_WINDOW_MS * self.rate_hz / 1000):
            raise BbciError(f"The window is too short. Give it {MIN_WINDOW_MS:g} ms or more.")
        self.families_ = [self._family(name, samples) for name in self.methods[self.method_name]]
        return self

    def learn(self, summaries: Summaries, labels: Integers) -> Self:
        """Fit `features_`, and the `classifier_` of their joined vectors."""
        tamed = [family.tamed(summaries[family.name]) for family in self.families_]
        self.features_ = [
            family.learn(each, labels) for family, each in zip(self.families_, tamed, strict=True)
        ]
        self.classifier_ = Linear(self._weights(tamed, labels), 0.0)
        scores = self.scores(summaries)
        first, second = (float(scores[labels == side].mean()) for side in (0, 1))
        scale = 2 / max(second - first, 0.2)  # artifacts in the means must not turn the output round
        self.classifier_ = Linear(scale * self.classifier_.weights, -scale * (first + second) / 2)
        return self

    def scores(self, summaries: Summaries) -> Floats:
        return self.classifier_.score(self.vectors(summaries))

    def vectors(self, summaries: Summaries) -> Floats:
        pairs = zip(self.families_, self.features_, strict=True)
        return np.hstack([family.vectors(feature, summaries[family.name]) for family, feature in pairs])

    def _family(self, name: str, samples: int) -> Family:
        raise NotImplementedError

    def _weights(self, summaries: Sequence[Floats], labels: Integers) -> Floats:
        raise NotImplementedError

    def _summaries(self, epochs: Floats) -> Summaries:
        return {
            family.name: family.summarize(causal_filter(family.sos, epochs.mT, axis=1)[:, -family.samples :])
            for family in self.families_
        }


class SelfPacedDecoder(EventDecoder):
    """Which movement is coming, from epochs that end before it (Dornhege 2006, sections 4.1.1 and 6.4).

    `method` is `slow` (the readiness potential), `csp` (the rhythms), or `prob` (both, the default).
    """

    methods: ClassVar = {"slow": ("slow",), "csp": ("csp",), "prob": ("slow", "csp")}

    def _family(self, name: str, samples: int) -> Family:
        if name == Rhythm.name:
            return Rhythm(self.rate_hz, samples)
        return Readiness(self.rate_hz, samples, 1000 * samples / self.rate_hz >= BASELINE_FROM_MS)

    def _weights(self, summaries: Sequence[Floats], labels: Integers) -> Floats:
        parts = zip(self.families_, self.features_, summaries, strict=True)
        return prob(
            [family.vectors(feature, each)[:, None] for family, feature, each in parts], labels
        ).weights


class ErpDecoder(EventDecoder):
    """Whether a stimulus evoked a potential, from epochs that follow it.

    `method` is `means` (interval means), `xdawn` (covariances), or `average` (of both, the default).
    """

    methods: ClassVar = {"means": ("means",), "xdawn": ("xdawn",), "average": ("means", "xdawn")}

    def _family(self, name: str, samples: int) -> Family:
        return (Xdawn if name == Xdawn.name else IntervalMeans)(self.rate_hz, samples)

    def _weights(self, summaries: Sequence[Floats], labels: Integers) -> Floats:
        """Both families see the same potential, so adding log-odds would favour the one that overfits."""
        parts = zip(self.families_, self.features_, summaries, strict=True)
        weights = [family.discriminant(feature, each, labels).weights for family, feature, each in parts]
        return np.concatenate(weights) / len(weights)


def _checked(X: ArrayLike) -> Floats:
    epochs = np.asarray(X, float)
    if epochs.ndim != 3 or not epochs.size or not np.isfinite(epochs).all():
        raise BbciError("X must be an array of (trials, channels, samples), and hold only numbers.")
    return epochs
