"""The cued trials that a co-adaptive classifier remembers, each whitened for its own day and time."""

import numpy as np

from bbci_online.decoding.coadaptation.parts import FLOOR, WINDOWS
from bbci_online.decoding.matrices import matrix_function
from bbci_online.eeg.arrays import Floats, Integers

MOST_TRIALS = 600
_MOST_NUMBERS = 900_000  # they bound the time of a fit, and the size of the model's file


class TrialMemory:
    """A ring of the newest trials. Covariances are kept as upper triangles.

    Attributes
    ----------
    added
        How many trials it has been given. A trial's number is the count before it.
    """

    def __init__(self, bands: int, channels: int) -> None:
        self._rows, self._columns = np.triu_indices(channels)
        self.size = len(self._rows)
        capacity = max(1, min(MOST_TRIALS, _MOST_NUMBERS // (WINDOWS * bands * self.size)))
        self._windows = np.full((bands, capacity, WINDOWS, self.size), 0.0)
        self._logarithms = np.full((bands, capacity, self.size), 0.0)
        self._sides = np.zeros(capacity, int)
        self._places = np.zeros((channels, channels), int)
        self._places[self._rows, self._columns] = self._places[self._columns, self._rows] = range(self.size)
        self.added = 0

    @property
    def sides(self) -> Integers:
        """(trials,): 0 for the negative class, and 1 for the positive."""
        return self._sides[: self.added]

    def add(self, side: int) -> int:
        """Make room for a trial, which `write` must fill. Return its number."""
        self._sides[self.added % len(self._sides)] = side
        self.added += 1
        return self.added - 1

    def write(self, number: int, whitened: Floats) -> None:
        """Fill a trial, or fill it anew, with its (windows, bands, channels, channels)."""
        place = number % len(self._sides)
        # Three digits are plenty, and a file compresses the rest away.
        rounded = np.clip(whitened[..., self._rows, self._columns], -6e4, 6e4).astype(np.float16)
        self._windows[:, place] = rounded.swapaxes(0, 1)
        mean = self.square(self._windows[:, place].mean(axis=1))
        logarithms = matrix_function(mean, lambda values: np.log(np.maximum(values, 0) + FLOOR))
        self._logarithms[:, place] = logarithms[:, self._rows, self._columns]

    def square(self, triangles: Floats) -> Floats:
        """The symmetric matrices of (..., size)."""
        return triangles[..., self._places]

    def weighted_logarithm(self, band: int, weights: Floats) -> Floats:
        """The sum of the trials' matrix logarithms, each times its weight, as (channels, channels)."""
        return self.square(weights @ self._logarithms[band, : self.added])

    def log_powers(self, band: int, forms: Floats) -> Floats:
        """(trials, windows, forms), where each of (forms, channels, channels) weights a covariance."""
        doubled = forms[:, self._rows, self._columns] * np.where(self._rows == self._columns, 1, 2)
        powers = self._windows[band, : self.added].reshape(-1, self.size) @ doubled.T
        logarithms: Floats = np.log(np.maximum(powers, 0) + FLOOR).reshape(-1, WINDOWS, len(forms))
        return logarithms

    def contents(self) -> tuple[Floats, Floats]:
        """Copies of the (trials, windows, bands, size) and of the sides, oldest first."""
        order = np.arange(max(0, self.added - len(self._sides)), self.added) % len(self._sides)
        return self._windows[:, order].transpose(1, 2, 0, 3), self._sides[order].astype(float)
