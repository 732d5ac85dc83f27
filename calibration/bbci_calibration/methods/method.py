"""A method is front ends, a way to combine their features, a classifier and a multi-class scheme."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from sklearn.base import BaseEstimator, clone

from bbci_calibration.methods import combination
from bbci_calibration.methods.artifacts import wild_trials
from bbci_calibration.methods.classifiers import Lda, Learner
from bbci_calibration.methods.epochs import Epochs
from bbci_calibration.methods.evidence import accumulator
from bbci_calibration.methods.front import Front
from bbci_calibration.methods.montage import motor_area
from bbci_online.decoding.accumulation import Accumulator
from bbci_online.decoding.classifiers import Classifier
from bbci_online.decoding.features import Feature
from bbci_online.eeg.arrays import Floats, Integers
from bbci_online.errors import BbciError, unknown

CHOICES = {
    "combination": ("concat", "prob", "meta", "mkl", "accumulate"),
    "scheme": ("ovr", "in"),
    "area": ("motor", "all"),
}


@dataclass(frozen=True, eq=False)
class Part:
    """A front end that has learned its feature."""

    front: Front
    feature: Feature
    label: int | None  # the class that it sets against the rest; None if it serves all classes alike

    def blocks(self, epochs: Epochs, ends: Integers | None = None) -> list[Floats]:
        kinds = self.feature.filters.shape[0] if self.front.is_by_band else 1
        return np.split(epochs.vectors(self.feature, ends), kinds, axis=-1)


@dataclass(frozen=True, eq=False)
class Learned:
    """What a method has learned: for two classes one output, and for more an output a class."""

    montage: Floats  # from the recorded channels to those that the features read
    outputs: tuple[tuple[tuple[Part, ...], Classifier], ...]
    rejected: Integers  # the rows of trials with artifacts

    @property
    def parts(self) -> list[Part]:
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
    """With three classes or more, binary front ends learn each class against the rest.

    In the scheme `ovr` every output then reads all their features, and in `in` only its own class's.
    """

    fronts: tuple[Front, ...]
    combination: str = "concat"
    learner: Learner | None = None  # by default shrinkage LDA
    scheme: str = "ovr"
    area: str = "motor"

    def check(self) -> None:
        for name, choices in CHOICES.items():
            if getattr(self, name) not in choices:
                raise unknown(name, getattr(self, name), choices)
        if self.combination != "concat" and not isinstance(self.learner or Lda(), Lda):
            raise BbciError(f"{self.combination} brings its own classifier. Use concat with another one.")

    def learn(self, epochs: Epochs) -> Learned:
        self.check()
        if self.area == "motor":
            epochs = epochs.pick(motor_area(epochs.channels))
        is_wild = wild_trials(epochs)
        rejected, epochs = epochs.rows[is_wild], epochs[~is_wild]
        epochs = replace(epochs, pool=epochs.rows)
        targets = range(epochs.classes) if epochs.classes > 2 else [1]
        parts = [
            _learned(front, epochs, label)
            for front in self.fronts
            for label in (targets if front.is_binary else [None])
        ]
        outputs = []
        for label in targets:
            read = tuple(part for part in parts if self.scheme == "ovr" or part.label in (label, None))
            outputs.append((read, self._classifier(read, epochs, (epochs.labels == label).astype(int))))
        return Learned(epochs.montage, tuple(outputs), rejected)

    def _classifier(self, parts: Sequence[Part], epochs: Epochs, labels: Integers) -> Classifier:
        learner = self.learner or Lda()
        ends = epochs.ends_after_cue() if self.combination == "accumulate" else None
        by_part = {part: part.blocks(epochs, ends) for part in parts}
        blocks = [block for each in by_part.values() for block in each]

        def relearn(trials: Integers) -> list[Floats]:
            fresh = {
                part: _learned(part.front, epochs[trials], part.label).blocks(epochs)
                for part in parts
                if part.front.reads_labels
            }
            return [block for each in (by_part | fresh).values() for block in each]

        match self.combination, learner:
            case "prob", Lda():
                return combination.prob(blocks, labels, learner)
            case "meta", Lda():
                trust = [part.front.trust for part, each in by_part.items() for _ in each]
                return combination.meta(blocks, labels, learner, relearn, trust)
            case "mkl", _:
                return combination.mkl(blocks, labels)
            case "accumulate", Lda():
                return accumulator(blocks, labels, len(epochs.ends(0)), epochs.step / epochs.rate_hz, learner)
        return combination.concat(blocks, labels, learner)


def _learned(front: Front, epochs: Epochs, label: int | None) -> Part:
    front = clone(front)
    return Part(front, front.learn(epochs if label is None else epochs.against_rest(label)), label)
