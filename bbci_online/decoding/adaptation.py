"""Learning during feedback, once a trial (Blankertz et al. 2008; Vidaurre et al. 2011)."""

from collections import deque
from dataclasses import dataclass, replace

import numpy as np

from bbci_online.decoding.classifiers import Discriminant, Linear, Quadratic, Scorer
from bbci_online.decoding.coadaptation.classifier import CoAdaptiveScorer
from bbci_online.decoding.model import Model, Output
from bbci_online.decoding.shaping import Tuning
from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.markers import TRIAL, TRIAL_ENDS, VOID, label_matches, normal_label
from bbci_online.errors import BbciError

PAUSE, RESUME = "pause", "resume"  # the markers between which a game stands still
REACTION_S = 0.5  # the signal this soon after a cue does not yet show the task
MAX_TRIAL_S = 10.0  # of a longer trial only the end counts
TASK_S = 4.0  # a co-adaptive classifier learns from a trial up to this time after its cue
FREE_AFTER_S = 30.0  # without a trial, after which it re-centres on whatever comes
MOST_JUDGED = 1000  # trials whose outcome a saved model keeps
COVARIANCE_RATE = 0.6  # as a share of the means' rate
COMMON_SHARE = 0.5  # of a class mean's move that the other makes too, since drift shifts both
PRIOR_SHARE = 0.3  # of the calibration's covariance in each update, which keeps the estimate regular


@dataclass(slots=True)
class _Trial:
    side: int | None  # 0 for the negative class, 1 for the positive, None where it is not known
    vectors: deque[Floats]  # it takes none if adaptation was off at the cue
    wait: int  # steps
    is_paused: bool = False
    is_free: bool = False  # no marker opened it
    total: float = 0.0  # of its raw outputs


class Adapter:
    """Collects each trial's feature vectors, and at its end replaces the scorer's classifier.

    Attributes
    ----------
    judged
        For each cued trial, whether the mean raw output had the cue's sign. It is told before it is learned.
    """

    def __init__(self, model: Model, output: Output, scorer: Scorer) -> None:
        self._model, self._output, self._scorer = model, output, scorer
        self._is_against_rest = output.classes[0] not in model.classes
        # A model may hold further classes for other outputs; their markers open no trial of this one.
        rivals = {rival.classes[1] for rival in model.continuous if rival.classes[0] == output.classes[0]}
        names = rivals if self._is_against_rest else output.classes
        self._cues = {name: (name, *cues) for name, cues in model.classes.items() if name in names}
        self._trial: _Trial | None = None
        self._trials = 0
        self.judged: list[bool] = []

    @property
    def trials(self) -> int:
        """How many it has learned from."""
        return self._trials

    def check(self, tuning: Tuning) -> None:
        """Refuse a kind of adaptation that this output cannot do."""
        needs = (Linear, Quadratic) if tuning.adapt == "bias" else (Discriminant,)
        if tuning.adapt != "off" and (self._output.trigger or not isinstance(self._output.classifier, needs)):
            raise BbciError(
                f"The output {self._output.name!r} cannot do {tuning.adapt} adaptation. "
                "Train a continuous model with an LDA classifier."
            )

    def observe(self, vector: Floats, raw: float, tuning: Tuning) -> None:
        if (trial := self._trial) and not trial.is_paused:
            trial.wait -= 1
            if trial.wait < 0:
                trial.vectors.append(vector)
                trial.total += raw

    def mark(self, label: str, age_s: float, tuning: Tuning) -> bool:
        """Take a marker that lies `age_s` before the last step's end. True if it opens or ends a trial."""
        cued = [name for name, cues in self._cues.items() if label_matches(label, cues)]
        opens = bool(cued) or normal_label(label) == TRIAL
        if not opens and normal_label(label) not in TRIAL_ENDS:
            return False
        if normal_label(label) == VOID and not opens:
            self.drop()
        self._close(tuning)
        if opens:
            side = int(cued[0] == self._output.classes[1]) if cued else None
            most = 0 if tuning.adapt == "off" else self._steps(MAX_TRIAL_S) + 1
            self._trial = _Trial(side, deque(maxlen=most), self._steps(REACTION_S - age_s))
        return True

    def drop(self) -> None:
        """The open trial was cut by a break, and teaches nothing."""
        self._trial = None

    def pause(self, is_paused: bool, age_s: float) -> None:
        """Leave out the signal from a pause until the participant has taken up the task again.

        The next cue ends a pause too, since a feedback that is closed during one never resumes.
        """
        trial = self._trial
        if not trial or trial.is_paused == is_paused:
            return
        trial.is_paused = is_paused
        if is_paused:
            for _ in range(min(self._steps(age_s), -trial.wait, len(trial.vectors))):  # the marker came late
                trial.vectors.pop()
        else:
            trial.wait = self._steps(REACTION_S - age_s)

    def _steps(self, seconds: float) -> int:
        return round(seconds / self._model.step_s)

    def _close(self, tuning: Tuning) -> None:
        trial, self._trial = self._trial, None
        if trial and trial.total and trial.side is not None and not self._is_against_rest:
            self.judged.append((trial.total > 0) == trial.side)
        if trial and trial.vectors:
            self._learn(trial, tuning)

    def _learn(self, trial: _Trial, tuning: Tuning) -> None:
        vectors, side = np.array(trial.vectors), trial.side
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
        self._trials += 1


class CoAdapter(Adapter):
    """Hands a co-adaptive classifier the first seconds of each trial, and stretches of free use."""

    def __init__(self, model: Model, output: Output, scorer: CoAdaptiveScorer) -> None:
        super().__init__(model, output, scorer)
        self._coadaptive = scorer
        self._length, self._patience = self._steps(TASK_S - REACTION_S), self._steps(FREE_AFTER_S)
        self._idle = 0  # steps since the last trial, but for pauses
        self._is_paused = self._was_free = False

    @property
    def trials(self) -> int:
        return self._coadaptive.learner.trials

    def check(self, tuning: Tuning) -> None:
        """It can do every kind."""

    def observe(self, vector: Floats, raw: float, tuning: Tuning) -> None:
        if trial := self._trial:
            super().observe(vector, raw, tuning)
            if trial.wait <= -self._length:
                self._close(tuning)
        elif not self._is_paused:
            self._idle += 1
            if self._idle >= self._patience and tuning.adapt != "off":
                self._trial = _Trial(None, deque(), self._steps(REACTION_S), is_free=True)

    def mark(self, label: str, age_s: float, tuning: Tuning) -> bool:
        if not super().mark(label, age_s, tuning):
            return False
        if self._trial:
            if self._was_free:  # rest is a poor guide to the centre between two tasks
                self._coadaptive.loosen()
            self._idle, self._is_paused, self._was_free = 0, False, False
        self._coadaptive.hold(MAX_TRIAL_S if self._trial else 0.0)
        return True

    def pause(self, is_paused: bool, age_s: float) -> None:
        self._is_paused = is_paused
        super().pause(is_paused, age_s)

    def _learn(self, trial: _Trial, tuning: Tuning) -> None:
        if tuning.adapt == "off":
            return
        # A window that reaches back to before the reaction is used only in a short trial.
        early = min(self._steps(tuning.window_ms / 1000), len(trial.vectors) // 2)
        side = trial.side if tuning.adapt == "supervised" else None
        self._coadaptive.learn(
            list(trial.vectors)[early:], side, tuning.adapt_rate, is_trial=not trial.is_free
        )
        self._was_free = trial.is_free


def earlier_judged(model: Model) -> str:
    """`Adapter.judged` of the runs that a saved model has adapted to, as 1s and 0s."""
    return "".join(digit for digit in str(model.training.get("judged", "")) if digit in "01")


def _relearned(
    now: Discriminant, prior: Discriminant, vectors: Floats, side: int, rate: float
) -> Discriminant:
    shares = np.where(np.arange(2) == side, 1.0, COMMON_SHARE)
    means = now.means + rate * np.outer(shares, vectors.mean(axis=0) - now.means[side])
    residuals = vectors - means[side]
    seen = (1 - PRIOR_SHARE) * residuals.T @ residuals / len(residuals) + PRIOR_SHARE * prior.covariance
    return Discriminant.of(means, now.covariance + COVARIANCE_RATE * rate * (seen - now.covariance))
