"""Learning during feedback, once a trial (Blankertz et al. 2008; Vidaurre et al. 2011)."""

from collections import deque
from dataclasses import dataclass, replace

import numpy as np

from bbci_online.decoding.classifiers import Classifier, Discriminant, Linear, Quadratic, Scorer
from bbci_online.decoding.model import Model, Output
from bbci_online.decoding.shaping import Tuning
from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.markers import TRIAL, TRIAL_ENDS, label_matches, normal_label
from bbci_online.errors import BbciError

REACTION_S = 0.5  # the signal this soon after a cue does not yet show the task
MAX_TRIAL_S = 10.0  # of a longer trial only the end counts
COVARIANCE_RATE = 0.6  # as a share of the means' rate
COMMON_SHARE = 0.5  # of a class mean's move that the other makes too, since drift shifts both
PRIOR_SHARE = 0.3  # of the calibration's covariance in each update, which keeps the estimate regular


@dataclass(slots=True)
class _Trial:
    side: int | None  # 0 for the negative class, 1 for the positive, None where it is not known
    vectors: deque[Floats]
    wait: int  # steps


class Adapter:
    """Collects each trial's feature vectors, and at its end replaces the scorer's classifier."""

    def __init__(self, model: Model, output: Output, scorer: Scorer) -> None:
        self._model, self._output, self._scorer = model, output, scorer
        self._is_against_rest = output.classes[0] not in model.classes
        # A model may hold further classes for other outputs; their markers open no trial of this one.
        rivals = {each.classes[1] for each in model.continuous if each.classes[0] == output.classes[0]}
        names = rivals if self._is_against_rest else output.classes
        self._cues = {name: (name, *cues) for name, cues in model.classes.items() if name in names}
        self._trial: _Trial | None = None
        self.trials = 0  # that were learned from

    def check(self, tuning: Tuning) -> None:
        """Refuse a kind of adaptation that this output cannot do."""
        needs = {"off": Classifier, "bias": (Linear, Quadratic), "supervised": Discriminant}[tuning.adapt]
        if not isinstance(self._output.classifier, needs) or (self._output.trigger and tuning.adapt != "off"):  # type: ignore[arg-type]
            raise BbciError(
                f"The output {self._output.name!r} cannot do {tuning.adapt} adaptation. "
                "Train a continuous model with an LDA classifier."
            )

    def observe(self, vector: Floats) -> None:
        if trial := self._trial:
            trial.wait -= 1
            if trial.wait < 0:
                trial.vectors.append(vector)

    def mark(self, label: str, age_s: float, tuning: Tuning) -> None:
        cued = [name for name, cues in self._cues.items() if label_matches(label, cues)]
        opens = bool(cued) or normal_label(label) == TRIAL
        if not opens and normal_label(label) not in TRIAL_ENDS:
            return
        if self._trial and self._trial.vectors:
            self._learn(np.array(self._trial.vectors), self._trial.side, tuning)
        self._trial = None
        if opens and tuning.adapt != "off":
            step_s = self._model.step_s
            side = int(cued[0] == self._output.classes[1]) if cued else None
            self._trial = _Trial(
                side, deque(maxlen=round(MAX_TRIAL_S / step_s) + 1), round((REACTION_S - age_s) / step_s)
            )

    def _learn(self, vectors: Floats, side: int | None, tuning: Tuning) -> None:
        classifier, prior = self._scorer.classifier, self._output.classifier
        if tuning.adapt == "bias" and isinstance(classifier, Linear | Quadratic):
            # One class in n is positive, so without drift the mean output lies at 2/n − 1.
            expected = 2 / len(self._cues) - 1 if self._is_against_rest and self._cues else 0
            drift = float(classifier.score(vectors).mean()) - expected
            self._scorer.classifier = replace(classifier, bias=classifier.bias - tuning.adapt_rate * drift)
        elif tuning.adapt == "supervised" and side is not None:
            assert isinstance(classifier, Discriminant) and isinstance(prior, Discriminant)
            self._scorer.classifier = _relearned(classifier, prior, vectors, side, tuning.adapt_rate)
        else:
            return
        self.trials += 1


def _relearned(
    now: Discriminant, prior: Discriminant, vectors: Floats, side: int, rate: float
) -> Discriminant:
    shares = np.where(np.arange(2) == side, 1.0, COMMON_SHARE)
    means = now.means + rate * np.outer(shares, vectors.mean(axis=0) - now.means[side])
    residuals = vectors - means[side]
    seen = (1 - PRIOR_SHARE) * residuals.T @ residuals / len(residuals) + PRIOR_SHARE * prior.covariance
    return Discriminant.of(means, now.covariance + COVARIANCE_RATE * rate * (seen - now.covariance))
