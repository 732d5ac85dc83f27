"""A method is extractors, a way to combine their features, a classifier and a multi-class scheme."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from sklearn.base import BaseEstimator, clone

from bbci_calibration.classifiers import combination
from bbci_calibration.classifiers.evidence import accumulator
from bbci_calibration.classifiers.learners import Lda, Learner, MulticlassLda
from bbci_calibration.classifiers.motor_prior import motor_prior
from bbci_calibration.data.epochs import Epochs
from bbci_calibration.data.montage import motor_area
from bbci_calibration.features.artifacts import outlier_trials
from bbci_calibration.features.covariances import MotorCovariances
from bbci_calibration.features.extractor import FeatureExtractor
from bbci_online.decoding.accumulation import Accumulator
from bbci_online.decoding.classifiers import Classifier
from bbci_online.decoding.coadaptation.classifier import CoAdaptive
from bbci_online.decoding.features import Feature
from bbci_online.eeg.arrays import Floats, Integers
from bbci_online.errors import BbciError, unknown

CHOICES = {
    "combination": ("concat", "prob", "meta", "mkl", "accumulate", "coadaptive"),
    "scheme": ("ovr", "in"),
    "area": ("motor", "all"),
}


@dataclass(frozen=True, eq=False)
class FittedFeature:
    """An extractor that has learned its feature."""

    extractor: FeatureExtractor
    feature: Feature
    label: int | None  # the class that it sets against the rest; None if it serves all classes alike

    def blocks(self, epochs: Epochs, ends: Integers | None = None) -> list[Floats]:
        kinds = self.feature.filters.shape[0] if self.extractor.is_by_band else 1
        return np.split(epochs.vectors(self.feature, ends), kinds, axis=-1)


@dataclass(frozen=True, eq=False)
class FittedMethod:
    """What a method has learned: for two classes one output, and for more an output a class."""

    montage: Floats  # from the recorded channels to those that the features read
    outputs: tuple[tuple[tuple[FittedFeature, ...], Classifier], ...]
    rejected: Integers  # the rows of trials with artifacts

    @property
    def parts(self) -> list[FittedFeature]:
        return list(dict.fromkeys(part for parts, _ in self.outputs for part in parts))

    def scores(self, epochs: Epochs, ends: Integers) -> Floats:
        """The raw outputs, (trials, ends, outputs). With accumulation, the ends must lie after the cue."""
        epochs = replace(epochs, montage=self.montage)
        accumulates = isinstance(self.outputs[0][1], Accumulator)
        steps = epochs.ends_after_cue() if accumulates else ends
        vectors = {part: epochs.vectors(part.feature, steps) for part in self.parts}
        scores = []
        for parts, classifier in self.outputs:
            joined = np.concatenate([vectors[part] for part in parts], axis=-1)
            if isinstance(classifier, Accumulator):
                scores.append(classifier.over_trial(joined)[:, np.searchsorted(steps, ends)])
            else:
                scores.append(classifier.score(joined))
        return np.stack(scores, axis=-1)


@dataclass(repr=False, eq=False)
class Method(BaseEstimator):
    """With three classes or more, binary extractors learn each class against the rest.

    In the scheme `ovr` every output then reads all their features, and in `in` only its own class's.
    """

    extractors: tuple[FeatureExtractor, ...]
    combination: str = "concat"
    learner: Learner | None = None  # by default shrinkage LDA
    scheme: str = "ovr"
    area: str = "motor"

    def check(self) -> None:
        for name, choices in CHOICES.items():
            if getattr(self, name) not in choices:
                raise unknown(name, getattr(self, name), choices)
        if self.combination != "concat" and type(self.learner or Lda()) is not Lda:
            raise BbciError(f"{self.combination} brings its own classifier. Use concat with another one.")
        if self.combination == "coadaptive" and list(map(type, self.extractors)) != [MotorCovariances]:
            raise BbciError("coadaptive brings its own features. Give it alone, as in --method coadaptive.")

    def fit(self, epochs: Epochs) -> FittedMethod:
        self.check()
        if self.combination == "coadaptive" and epochs.classes > 2:
            raise BbciError("coadaptive tells two classes. Name two with --classes, or give --keep 2.")
        if self.area == "motor":
            epochs = epochs.pick(motor_area(epochs.channels))
        is_outlier = outlier_trials(epochs)
        rejected, epochs = epochs.rows[is_outlier], epochs[~is_outlier]
        epochs = replace(epochs, pool=epochs.rows)
        targets = range(epochs.classes) if epochs.classes > 2 else [1]
        parts = [
            _fitted(extractor, epochs, label)
            for extractor in self.extractors
            for label in (targets if extractor.is_binary else [None])
        ]
        if isinstance(self.learner, MulticlassLda) and epochs.classes > 2:
            vectors = np.concatenate([epochs.vectors(part.feature) for part in parts], axis=-1)
            joint = self.learner.fit_all(vectors, epochs.labels)
            return FittedMethod(epochs.montage, tuple((tuple(parts), each) for each in joint), rejected)
        outputs = []
        for label in targets:
            read = tuple(part for part in parts if self.scheme == "ovr" or part.label in (label, None))
            outputs.append((read, self._classifier(read, epochs, (epochs.labels == label).astype(int))))
        return FittedMethod(epochs.montage, tuple(outputs), rejected)

    def _classifier(self, parts: Sequence[FittedFeature], epochs: Epochs, labels: Integers) -> Classifier:
        learner = self.learner or Lda()
        ends = epochs.ends_after_cue() if self.combination == "accumulate" else None
        by_part = {part: part.blocks(epochs, ends) for part in parts}
        blocks = [block for each in by_part.values() for block in each]

        def refit(trials: Integers) -> list[Floats]:
            fresh = {
                part: _fitted(part.extractor, epochs[trials], part.label).blocks(epochs)
                for part in parts
                if part.extractor.reads_labels
            }
            return [block for each in (by_part | fresh).values() for block in each]

        match self.combination, learner:
            case "prob", Lda():
                return combination.prob(blocks, labels, learner)
            case "meta", Lda():
                trust = [part.extractor.trust for part, each in by_part.items() for _ in each]
                return combination.meta(blocks, labels, learner, refit, trust)
            case "coadaptive", _:
                (extractor,) = (part.extractor for part in parts)
                assert isinstance(extractor, MotorCovariances)
                untrained = CoAdaptive.untrained(motor_prior(extractor.channels_, extractor.bands_))
                return untrained.fitted(blocks[0], labels.tolist())
            case "mkl", _:
                return combination.mkl(blocks, labels)
            case "accumulate", Lda():
                return accumulator(blocks, labels, len(epochs.ends(0)), epochs.step / epochs.rate_hz, learner)
        return combination.concat(blocks, labels, learner)


def _fitted(extractor: FeatureExtractor, epochs: Epochs, label: int | None) -> FittedFeature:
    extractor = clone(extractor)
    return FittedFeature(
        extractor, extractor.fit(epochs if label is None else epochs.against_rest(label)), label
    )
