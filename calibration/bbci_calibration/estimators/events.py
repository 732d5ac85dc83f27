"""scikit-learn estimators that classify one window an event."""

from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_is_fitted

from bbci_calibration.classifiers.combination import prob
from bbci_calibration.classifiers.learners import Lda, as_learner
from bbci_calibration.classifiers.toeplitz import toeplitz_lda
from bbci_calibration.data.epochs import Band
from bbci_calibration.features.events import EventExtractor, IntervalMeans, Readiness
from bbci_calibration.features.registry import registered
from bbci_online.decoding.classifiers import Classifier, Linear
from bbci_online.decoding.filters import causal_filter
from bbci_online.eeg.arrays import Floats, Integers
from bbci_online.errors import BbciError, unknown

Summaries = dict[str, Floats]  # by the name of the extractor; the trials run along the first axis

MIN_WINDOW_MS = 150.0


@dataclass(repr=False, eq=False)
class EventDecoder(ClassifierMixin, BaseEstimator):
    """What `ErpDecoder` and `SelfPacedDecoder` share."""

    rate_hz: float = 100.0
    method: str = "auto"
    window_ms: float | None = None
    _: KW_ONLY
    band: Band | None = None
    classifier: Any = None

    reads: ClassVar[str]  # its key in the registry of features
    methods: ClassVar[dict[str, tuple[str, ...]]]  # each with its extractors; `auto` is the last

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Learn the features and the classifier.

        Parameters
        ----------
        X : (trials, channels, samples)
            Unfiltered epochs, in any unit. Samples before the last `window_ms` only settle the filters.
        y : (trials,)
            Labels of two classes.
        """
        epochs = _checked(X)
        self.classes_, labels = np.unique(y, return_inverse=True)
        if len(self.classes_) != 2 or labels.size != len(epochs):
            raise BbciError("y must hold one label for each epoch, of exactly two classes.")
        self.shape_ = epochs.shape[1:]
        self.prepare(self.shape_[1])
        return self.fit_summaries(self._summaries(epochs), labels.ravel())

    def decision_function(self, X: ArrayLike) -> Floats:
        """The raw outputs, (trials,). The class means of the training epochs lie at −1 and +1.

        Parameters
        ----------
        X : (trials, channels, samples)
            As in `fit`.
        """
        check_is_fitted(self, "classes_")
        epochs = _checked(X)
        if epochs.shape[1:] != self.shape_:
            raise BbciError(f"The epochs must be {self.shape_} in channels and samples, as in training.")
        return self.scores(self._summaries(epochs))

    def predict(self, X: ArrayLike) -> Any:
        """The label of each epoch, (trials,).

        Parameters
        ----------
        X : (trials, channels, samples)
            As in `fit`.
        """
        is_second = self.decision_function(X) > 0
        return self.classes_[is_second.astype(int)]

    @property
    def method_name(self) -> str:
        """`method`, with `auto` resolved."""
        words, known = self.method.lower().split("+"), {"auto": (), **self.methods, **registered(self.reads)}
        if foreign := [word for word in words if word not in known]:
            raise unknown("method", foreign[0], known)
        return "+".join(list(self.methods)[-1] if word == "auto" else word for word in words)

    # Validation fits many times on the same events, and goes this way to filter them only once.

    def prepare(self, longest: int | None = None) -> Self:
        """Set up `extractors_`, by name.

        Parameters
        ----------
        longest
            The most samples that a window may have.
        """
        wanted = None if self.window_ms is None else round(self.window_ms * self.rate_hz / 1000)
        samples = min(each for each in (wanted, longest) if each is not None)
        if samples < round(MIN_WINDOW_MS * self.rate_hz / 1000):
            raise BbciError(f"The window is too short. Give it {MIN_WINDOW_MS:g} ms or more.")
        names = [name for word in self.method_name.split("+") for name in self.methods.get(word, (word,))]
        known = registered(self.reads)
        self.extractors_: dict[str, EventExtractor] = {
            name: known[name](self.rate_hz, samples, self.band) for name in names
        }
        if self.band and not any(extractor.takes_band for extractor in self.extractors_.values()):
            raise BbciError(f"--band does not apply to the method {self.method!r}. Leave it out.")
        return self

    def fit_summaries(self, summaries: Summaries, labels: Integers) -> Self:
        """Fit `features_`, by name, and the `classifier_` of their joined vectors.

        Parameters
        ----------
        summaries
            What each extractor keeps of the windows, as (trials, ...), by its name.
        labels : (trials,)
            0 or 1.
        """
        self.features_, blocks, self.threshold_ = {}, [], 0.0
        for name, extractor in self.extractors_.items():
            attenuated = extractor.attenuated(summaries[name])
            self.features_[name] = extractor.fit(attenuated, labels)
            blocks.append(extractor.vectors(self.features_[name], attenuated)[:, None])
        vectors = self.vectors(summaries)
        if self.classifier is not None:
            self.classifier_: Classifier = as_learner(self.classifier).fit(vectors[:, None], labels)
            return self
        weights = self._weights(blocks, labels)
        first, second = (float(vectors[labels == side].mean(axis=0) @ weights) for side in (0, 1))
        scale = 2 / max(second - first, 0.2)  # artifacts in the means must not turn the output round
        self.classifier_ = Linear(scale * weights, -scale * (first + second) / 2)
        return self

    learn = fit_summaries  # its name in 1.0.0

    def scores(self, summaries: Summaries) -> Floats:
        """The raw outputs, (trials,), less `threshold_`.

        Parameters
        ----------
        summaries
            Each extractor's (trials, ...), as in `fit_summaries`.
        """
        return self.classifier_.score(self.vectors(summaries)) - self.threshold_

    def vectors(self, summaries: Summaries) -> Floats:
        """The joined features, (trials, size).

        Parameters
        ----------
        summaries
            Each extractor's (trials, ...), as in `fit_summaries`.
        """
        extractors = self.extractors_.items()
        return np.hstack([each.vectors(self.features_[name], summaries[name]) for name, each in extractors])

    def _weights(self, blocks: list[Floats], labels: Integers) -> Floats:
        raise NotImplementedError

    def _summaries(self, epochs: Floats) -> Summaries:
        summaries = {}
        for name, extractor in self.extractors_.items():
            # An epoch is too short to settle the high-pass of the readiness potential.
            signal = (
                epochs.mT if isinstance(extractor, Readiness) else causal_filter(extractor.sos, epochs.mT, 1)
            )
            summaries[name] = extractor.summarize(signal[:, -extractor.samples :])
        return summaries


class SelfPacedDecoder(EventDecoder):
    """Which of two movements is coming, from epochs that end before it (Dornhege 2006, 4.1.1 and 6.4).

    Parameters
    ----------
    rate_hz
        Samples a second.
    method
        `slow` (the readiness potential), `csp` (the rhythms), or `prob` (both, which is `auto`).
    window_ms
        How much of each epoch's end is read; by default all. Under 1000 ms, `slow` reads the level of the
        signal, so high-pass the recording before you cut the epochs.
    band
        The edges of the rhythms in Hz; by default 7 to 30.
    classifier
        Any scikit-learn classifier, in place of the method's own.
    """

    reads = "selfpaced"
    methods: ClassVar = {"slow": ("slow",), "csp": ("csp",), "prob": ("slow", "csp")}

    def _weights(self, blocks: list[Floats], labels: Integers) -> Floats:
        return prob(blocks, labels).weights


class ErpDecoder(EventDecoder):
    """Whether a stimulus evoked a potential, from epochs that follow it.

    Parameters
    ----------
    rate_hz
        Samples a second.
    method
        `means` (interval means), `xdawn` (covariances), `average` (of both, which is `auto`), or a plug-in's
        feature. Several are joined by `+`.
    window_ms
        How many milliseconds of each epoch's end are read; by default all.
    band
        The edges of the band-pass in Hz; by default 1 to 24.
    classifier
        Any scikit-learn classifier, in place of the method's own.
    """

    reads = "erp"
    methods: ClassVar = {"means": ("means",), "xdawn": ("xdawn",), "average": ("means", "xdawn")}

    def _weights(self, blocks: list[Floats], labels: Integers) -> Floats:
        """All features see the same potential, so adding log-odds would favour the one that overfits."""
        parts = [
            toeplitz_lda(block.reshape(len(block), len(extractor.weights), -1), labels)
            if isinstance(extractor, IntervalMeans)
            else Lda().fit(block, labels)
            for extractor, block in zip(self.extractors_.values(), blocks, strict=True)
        ]
        return np.concatenate([part.weights for part in parts]) / len(parts)


def _checked(X: ArrayLike) -> Floats:
    epochs = np.asarray(X, float)
    if epochs.ndim != 3 or not epochs.size or not np.isfinite(epochs).all():
        raise BbciError("X must be an array of (trials, channels, samples), and hold only numbers.")
    return epochs
