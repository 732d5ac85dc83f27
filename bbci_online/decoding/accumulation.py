"""Evidence that builds up over a cued trial (Lemm 2007, chapter 6)."""

import math
from dataclasses import dataclass

import numpy as np

from bbci_online.decoding.classifiers import Classifier, Scorer
from bbci_online.decoding.stage import require
from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.markers import TRIAL, TRIAL_ENDS, label_matches

_NO_WEIGHT = 1e-12
_ROUNDING = 1e-6  # of a step


@dataclass(frozen=True, eq=False)
class Accumulator(Classifier, kind="accumulator"):
    """The mean of weak classifiers' posteriors since the cue, each weighted by its discriminative power.

    Each kind of feature has a weak classifier for every step of the trial. Between trials the output is
    that of `instant`.
    """

    instant: Classifier
    directions: Floats  # (size, kinds): reduces each kind of feature to one number
    slopes: Floats  # (steps, kinds): log-odds = slope × number + offset; the last step's serve ever after
    offsets: Floats
    powers: Floats
    step_s: float
    scale: float = 1.0
    bias: float = 0.0
    cues: tuple[str, ...] = ()  # markers that open a trial; which of them it was makes no difference

    def __post_init__(self) -> None:
        shapes = {self.slopes.shape, self.offsets.shape, self.powers.shape}
        require(shapes == {(len(self.slopes), *self.directions.shape[1:])}, "the weak classifiers do not fit")
        require(self.slopes.size and self.step_s > 0 and self.powers.min() >= 0, "a weight is negative")

    def score(self, features: Floats) -> Floats:
        return self.instant.score(features)

    def start(self) -> Scorer:
        return _Evidence(self)

    def votes(self, features: Floats, step: int) -> tuple[Floats, float]:
        """The weighted sum of 2 p − 1 for (..., size) at one step of the trial, and the sum of weights."""
        step = min(max(step, 0), len(self.powers) - 1)
        odds = features @ self.directions * self.slopes[step] + self.offsets[step]
        return np.tanh(odds / 2) @ self.powers[step], float(self.powers[step].sum())

    def over_trial(self, features: Floats) -> Floats:
        """The outputs for (..., steps, size), which start with the first step that ends after the cue."""
        votes, weights = zip(
            *(self.votes(features[..., step, :], step) for step in range(features.shape[-2])), strict=True
        )
        means = np.cumsum(np.stack(votes, axis=-1), axis=-1) / (np.cumsum(weights) + _NO_WEIGHT)
        outputs: Floats = self.scale * means + self.bias
        return outputs


class _Evidence(Scorer):
    def __init__(self, accumulator: Accumulator) -> None:
        super().__init__(accumulator)
        self._accumulator = accumulator
        self._step: int | None = None  # of the trial; negative while its cue lies ahead
        self._votes = self._weights = 0.0
        self._is_paused = False

    def mark(self, label: str, age_s: float) -> None:
        if label_matches(label, (TRIAL, *self._accumulator.cues)):
            self._step = math.ceil(age_s / self._accumulator.step_s - _ROUNDING)
            self._votes = self._weights = 0.0
            self._is_paused = False
        elif label_matches(label, TRIAL_ENDS):
            self._step = None

    def pause(self, is_paused: bool) -> None:
        self._is_paused = is_paused

    def step(self, features: Floats) -> float:
        if self._step is None or self._is_paused:
            return super().step(features)
        step, self._step = self._step, self._step + 1
        if step < 0:
            return super().step(features)
        votes, weights = self._accumulator.votes(features, step)
        self._votes += float(votes)
        self._weights += weights
        return self._accumulator.scale * self._votes / (self._weights + _NO_WEIGHT) + self._accumulator.bias
