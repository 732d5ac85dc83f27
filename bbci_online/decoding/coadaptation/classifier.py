"""The co-adaptive classifier: as it is saved, and as it runs."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from bbci_online.decoding.classifiers import Classifier, Scorer
from bbci_online.decoding.coadaptation.fitting import Sliced
from bbci_online.decoding.coadaptation.learner import CARRIED_TRIALS, CoLearner, Scaled, is_unlike
from bbci_online.decoding.coadaptation.memory import MOST_TRIALS, TrialMemory
from bbci_online.decoding.coadaptation.parts import (
    WINDOWS,
    MotorPrior,
    Pattern,
    PowerReader,
    PowerWeights,
    leading_patterns,
    whitening_of,
)
from bbci_online.decoding.stacking import load_solver
from bbci_online.decoding.stage import require
from bbci_online.eeg.arrays import Floats

FADE_S = 0.5  # from one set of weights to the next
WARM_UP_S = 30.0  # at most: the first trial ends it
_SLICES_A_SECOND = 100  # of signal
_CALIBRATION_RATE = 0.02
_LOOK_S = 0.2  # between the windows that are looked at
_PRIOR_SPREAD = 0.7  # the usual standard deviation of a sum of log powers whose weights have unit length


@dataclass(frozen=True, eq=False)
class CoAdaptive(Classifier, kind="coadaptive"):
    """Reads the feature `Covariances`. It holds all that it needs to go on learning on another day."""

    prior: MotorPrior
    weights: PowerWeights
    reference: Floats | None = None  # (bands, channels, channels): the mean covariances when it was saved
    centre: float = 0.0
    scale: float = 1.0
    trials: Floats | None = None  # as `TrialMemory.contents` gives them
    sides: Floats | None = None

    def __post_init__(self) -> None:
        bands, channels, _ = shape = self.prior.shape
        require(self.weights.areas.shape == self.prior.weights.shape, "the weights do not fit the prior")
        require(self.weights.filters.shape[:2] == (bands, channels), "the filters do not fit the prior")
        if self.reference is not None:
            require(self.reference.shape == shape, "the reference does not fit the prior")
            require((np.diagonal(self.reference, axis1=1, axis2=2) > 0).all(), "the reference has no power")
        sides = np.empty(0) if self.sides is None else self.sides
        require(sides.ndim == 1 and len(sides) <= MOST_TRIALS, "too many trials are remembered")
        require(np.isin(sides, (0, 1)).all(), "a remembered trial has no class")
        wanted = len(sides), WINDOWS, bands, channels * (channels + 1) // 2
        is_whole = not len(sides) if self.trials is None else self.trials.shape == wanted
        require(is_whole, "the remembered trials do not fit")

    @classmethod
    def untrained(cls, prior: MotorPrior) -> Self:
        """One that has seen no signal."""
        bands, channels, _ = prior.shape
        areas = prior.weights / (np.linalg.norm(prior.weights) or 1.0) / _PRIOR_SPREAD
        return cls(prior, PowerWeights(areas, np.zeros((bands, channels, 0)), np.zeros((bands, 0))))

    def score(self, features: Floats) -> Floats:
        return self.scale * (self.reader.many(features) - self.centre)

    def start(self) -> "CoAdaptiveScorer":
        return CoAdaptiveScorer(self)

    @cached_property
    def reader(self) -> PowerReader:
        unit = np.broadcast_to(np.eye(len(self.prior.nearness)), self.prior.shape)
        whitening = unit if self.reference is None else whitening_of(self.reference)
        return PowerReader(self.prior, self.weights, whitening)

    def learner(self) -> CoLearner:
        """To go on from here."""
        memory = TrialMemory(*self.prior.shape[:2])
        if self.trials is not None and self.sides is not None:
            for windows, side in zip(self.trials, self.sides, strict=True):
                memory.write(memory.add(int(side)), memory.square(windows))
        learner = CoLearner(self.prior, self.weights, memory)
        if self.reference is not None:
            learner.start_from(self.reference, CARRIED_TRIALS)
        return learner

    def after(self, learner: CoLearner, scaled: Scaled) -> Self:
        """With what the learner has learned."""
        trials, sides = learner.memory.contents()
        return replace(
            self,
            weights=learner.weights,
            reference=learner.reference,
            centre=scaled.centre,
            scale=scaled.scale,
            trials=trials,
            sides=sides,
        )

    def fitted(self, vectors: Floats, sides: Sequence[int]) -> Self:
        """After a calibration of (trials, windows, size), all at once. Its class means lie at ±1."""
        learner, trials = self.learner(), vectors.reshape(*vectors.shape[:2], *self.prior.shape)
        learner.start_from(trials.mean(axis=(0, 1)), CARRIED_TRIALS)
        for windows, side in zip(trials, sides, strict=True):
            deque(learner.take(windows, side, _CALIBRATION_RATE), maxlen=0)
        deque(learner.refit(), maxlen=0)
        scaled, is_second = learner.scaled(), np.array(sides, bool)
        sums = np.array([scaled.reader.many(trial).mean() for trial in vectors])
        first, second = float(sums[~is_second].mean()), float(sums[is_second].mean())
        if second > first:
            scaled = Scaled(scaled.reader, (first + second) / 2, 2 / (second - first))
        return self.after(learner, scaled)


class CoAdaptiveScorer(Scorer):
    """Learns in slices, a fixed number after each step. So no output waits, and a replay comes out the same.

    New weights wait for the end of a trial, and then fade in.

    Attributes
    ----------
    learner
        What has been learned, including what has yet to reach the output.
    """

    def __init__(self, classifier: CoAdaptive) -> None:
        super().__init__(classifier)
        load_solver()
        self._start, self._shape = classifier, classifier.prior.shape
        self.learner = classifier.learner()
        self._now = self._newest = self._old = Scaled(classifier.reader, classifier.centre, classifier.scale)
        self._jobs: deque[Sliced[None]] = deque()
        self._steps = self._fading = self._held_until = 0
        self._owed = 0.0  # slices
        self._warm_sum: Floats | None = None
        self._warm_count = 0
        self._patterns: tuple[Scaled | None, list[Pattern]] = None, []
        self.begin(0.04)

    def begin(self, step_s: float) -> None:
        self._step_s = step_s
        self._fade, self._look = (max(1, round(each / step_s)) for each in (FADE_S, _LOOK_S))

    def step(self, features: Floats) -> float:
        if self._owed >= 1:
            self.prepare()
        if not self._steps or self._warm_sum is not None:
            self._warm_up(features.reshape(self._shape))
        self._steps += 1
        if self._newest is not self._now and self._steps >= self._held_until:
            self._take_newest()
        reader, centre, scale = self._now
        raw = scale * (reader.one(features) - centre)
        if self._fading:
            self._fading -= 1
            reader, centre, scale = self._old
            raw += (scale * (reader.one(features) - centre) - raw) * self._fading / self._fade
        if self._jobs:
            self._owed += _SLICES_A_SECOND * self._step_s
        return raw

    def prepare(self) -> None:
        while self._owed >= 1 and self._jobs:
            self._owed -= 1
            try:
                next(self._jobs[0])
            except StopIteration:
                self._jobs.popleft()
            except np.linalg.LinAlgError:  # the weights so far stay, and the next trial tries again
                self._jobs.popleft()
        if not self._jobs:
            self._owed = 0.0

    def finish(self) -> None:
        self._owed = np.inf
        self.prepare()

    def hold(self, seconds: float) -> None:
        """A trial begins and lasts at most so long. With 0, it has ended."""
        self.prepare()
        if self._newest is not self._now:
            self._take_newest()
        self._held_until = self._steps + round(seconds / self._step_s) if self._warm_sum is None else 0

    def learn(self, vectors: Sequence[Floats], side: int | None, rate: float, *, is_trial: bool) -> None:
        """Queue the steps of a trial, or of a stretch of free use."""
        self.prepare()
        self._warm_sum = None
        self._jobs.append(self._learning(vectors[:: -self._look][::-1], side, rate, is_trial))

    def loosen(self) -> None:
        self.prepare()
        self._jobs.append(self._loosening())

    def learned(self) -> Classifier:
        if self.learner.reference is None:
            return self._start
        return self._start.after(self.learner, self.learner.scaled() if self._jobs else self._newest)

    def patterns(self) -> list[Pattern]:
        """As of the newest weights; none before any signal."""
        learner = self.learner
        if learner.reference is not None and self._patterns[0] is not self._newest:
            self._patterns = self._newest, leading_patterns(learner.prior, learner.weights, learner.reference)
        return self._patterns[1]

    def _take_newest(self) -> None:
        if not self._fading:
            self._old, self._now, self._fading = self._now, self._newest, self._fade

    def _warm_up(self, window: Floats) -> None:
        """Without a reference that suits the signal, the mean of all windows so far stands in."""
        if not self._steps:
            if self.learner.reference is None or is_unlike(window[None], self.learner.reference):
                self._warm_sum, self._warm_count, self._held_until = window.copy(), 1, 0
                deque(self._centring(window), maxlen=0)
                self._now = self._newest
        elif self._steps * self._step_s > WARM_UP_S:
            self._warm_sum = None
        elif self._warm_sum is not None and self._steps % self._look == 0:
            self._warm_sum, self._warm_count = self._warm_sum + window, self._warm_count + 1
            self._jobs.append(self._centring(self._warm_sum / self._warm_count))

    def _centring(self, reference: Floats) -> Sliced[None]:
        self.learner.start_from(reference, 1.0)
        yield
        self._newest = self.learner.scaled()

    def _loosening(self) -> Sliced[None]:
        self.learner.loosen()
        yield

    def _learning(
        self, vectors: Sequence[Floats], side: int | None, rate: float, is_trial: bool
    ) -> Sliced[None]:
        if (yield from self.learner.take(np.reshape(vectors, (-1, *self._shape)), side, rate)):
            if side is not None:
                yield from self.learner.refit()
            self.learner.trials += is_trial
        self._newest = self.learner.scaled()
