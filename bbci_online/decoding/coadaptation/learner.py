"""What a co-adaptive classifier learns from each trial: where the signal's centre lies, and the weights."""

from collections import deque
from typing import NamedTuple

import numpy as np

from bbci_online.decoding.coadaptation.fitting import CORRELATION_PRIOR, Sliced, fit
from bbci_online.decoding.coadaptation.memory import TrialMemory
from bbci_online.decoding.coadaptation.parts import (
    WINDOWS,
    MotorPrior,
    PowerReader,
    PowerWeights,
    whitening_of,
)
from bbci_online.eeg.arrays import Floats

CARRIED_TRIALS = 3.0  # what the reference of an earlier run is worth in this one
_RECENT_TRIALS = 30  # set bias and scale
_EARLY_TRIALS = 12  # are whitened again as the reference settles
_USUAL_CORRELATION, _LEAST_CORRELATION = 0.6, 0.5  # the latter bounds the output of a user without control
_SPREAD_PRIOR = 8  # windows
# A channel's power against its reference, beyond which the signal is an artifact:
_MOST_IN_ALL_BANDS, _MOST_IN_ONE_BAND, _LEAST_IN_ALL_BANDS = 5.0, 12.0, 0.03
_MOST_ARTIFACTS = 3  # in a row; after that, the signal has changed for good


class Scaled(NamedTuple):
    """The raw output is `scale` times the reader's sum less `centre`."""

    reader: PowerReader
    centre: float
    scale: float


class _Recent(NamedTuple):
    windows: Floats  # as they came
    side: int | None
    number: int | None  # in the memory


class CoLearner:
    """Windows are (windows, bands, channels, channels), as they came. A side is 0, 1, or None if unknown."""

    def __init__(self, prior: MotorPrior, weights: PowerWeights, memory: TrialMemory) -> None:
        self.prior, self.weights, self.memory = prior, weights, memory
        self.reference: Floats | None = None
        self.trials = 0  # that it has learned from, cued or not
        self._whitening: Floats = np.empty(0)
        self._recent: deque[_Recent] = deque(maxlen=_RECENT_TRIALS)
        self._seen = self._carried = 0.0  # trials behind the reference, and those of them that are not recent
        self._artifacts = 0
        self._rate = 0.0

    def start_from(self, reference: Floats, worth: float) -> None:
        """Forget where the centre lay. The new `reference` is `worth` so many trials."""
        self.reference, self._whitening = reference, whitening_of(reference)
        self._seen = self._carried = worth
        self._recent.clear()
        self._artifacts = 0

    def loosen(self) -> None:
        """The next trials may be unlike the last, so that they should soon outweigh them."""
        if self.reference is not None:
            self.start_from(self.reference, min(self._seen, 1.0))

    def take(self, windows: Floats, side: int | None, rate: float) -> Sliced[bool]:
        """Re-centre on a trial, and remember it if it was cued. False if it was an artifact."""
        if self.reference is not None and is_unlike(windows, self.reference):
            self._artifacts += 1
            if self._artifacts >= _MOST_ARTIFACTS:
                self.start_from(windows.mean(axis=0), 1.0)
            return False
        self._artifacts, self._rate = 0, rate
        windows = windows[np.linspace(0, len(windows) - 1, WINDOWS).round().astype(int)]
        self._follow(windows.mean(axis=0))
        yield
        self._recent.append(_Recent(windows, side, None if side is None else self.memory.add(side)))
        for trial in list(self._recent)[0 if len(self._recent) <= _EARLY_TRIALS else -1 :]:
            if trial.number is not None:
                self.memory.write(trial.number, self._whitening @ trial.windows @ self._whitening)
                yield
        return True

    def refit(self) -> Sliced[None]:
        self.weights = (yield from fit(self.prior, self.memory)) or self.weights

    def scaled(self) -> Scaled:
        """With the two class means near −1 and +1, by the recent trials."""
        reader, correlation = PowerReader(self.prior, self.weights, self._whitening), self.weights.correlation
        centre, spread = self.weights.centre, 1.0
        if self._recent:
            sums = np.array([reader.many(trial.windows.reshape(WINDOWS, -1)) for trial in self._recent])
            spread = np.sqrt((sums.size * sums.var() + _SPREAD_PRIOR) / (sums.size + _SPREAD_PRIOR))
            # Less what its class adds, each trial tells the centre, however uneven the cues are.
            signs = np.array([0 if trial.side is None else 2 * trial.side - 1 for trial in self._recent])
            told = [centre, *(sums.mean(axis=1) - correlation * spread * signs)]
            shares = (
                np.r_[self._carried, np.ones(len(signs))] * (1 - self._rate) ** np.arange(len(told))[::-1]
            )
            centre = float(shares @ told / shares.sum())
        # The fit draws the correlation towards none. For the scale, the usual one is the better guess.
        fitted = len(self.memory.sides) if self.weights.weights.size else 0
        usual = _USUAL_CORRELATION * CORRELATION_PRIOR / (fitted + CORRELATION_PRIOR)
        correlation = max(correlation + usual, _LEAST_CORRELATION)
        return Scaled(reader, centre, float(1 / (spread * correlation)))

    def _follow(self, covariances: Floats) -> None:
        self._seen += 1
        if len(self._recent) == _RECENT_TRIALS:
            self._carried = 0.0
        if self.reference is not None:
            loudness = np.trace(covariances, axis1=1, axis2=2) / np.trace(self.reference, axis1=1, axis2=2)
            share = max(1 / self._seen, self._rate)  # of the newest trial; a loud one counts less
            calmed = covariances / np.sqrt(loudness)[:, None, None]
            covariances = (1 - share) * self.reference + share * calmed
        self.reference, self._whitening = covariances, whitening_of(covariances)


def is_unlike(windows: Floats, reference: Floats) -> bool:
    """Whether some channel is far louder or quieter than in the reference."""
    ratios = np.diagonal(windows, axis1=-2, axis2=-1) / np.diagonal(reference, axis1=-2, axis2=-1)
    in_all_bands = np.exp(np.log(ratios).mean(axis=1))
    return bool(
        in_all_bands.max() > _MOST_IN_ALL_BANDS
        or ratios.mean(axis=0).max() > _MOST_IN_ONE_BAND
        or in_all_bands.min() < _LEAST_IN_ALL_BANDS
    )
