"""Windows on the recent filtered signals."""

import math

import numpy as np

from bbci_online.decoding.features import MAX_WINDOW_MS, TINY, AveragedFeature, BandAmplitude, Feature
from bbci_online.decoding.filters import RunningFilters
from bbci_online.decoding.model import Model
from bbci_online.decoding.slow import Level
from bbci_online.eeg.arrays import Floats

MAX_LATENESS_S = 10.0  # a marker that comes this long after its window still gets its answer


def history_steps(step_s: float) -> int:
    return math.ceil((MAX_WINDOW_MS / 1000 + MAX_LATENESS_S) / step_s) + 2


class History:
    """One feature's filters, and a ring of what they gave. A step is filtered only once that is needed."""

    def __init__(self, feature: Feature, step: int, steps_kept: int, *, is_fused: bool) -> None:
        bands, signals = feature.filters.shape
        self.feature, self.step, self.is_fused = feature, step, is_fused
        self.filters = RunningFilters(feature.filters, step, joins_bands=is_fused)
        self._ring = np.full((steps_kept, bands, step, signals), 0.0)  # written, so no step waits for a page
        self._newest: Floats = self._ring[0]
        self.samples = self._newest  # of the newest step, as they came
        self._index = self._filtered = self._stored = -1  # steps
        self._restart = False

    def advance(self, index: int, samples: Floats, restart: bool) -> None:
        """Take the samples of step `index`. They must stay unchanged until `store`, which must follow."""
        self._index, self.samples, self._restart = index, samples, restart

    def newest(self) -> Floats:
        """The newest step, as (bands, samples, signals)."""
        if self._filtered != self._index:
            self._newest, self._filtered = self.filters.step(self.samples, self._restart), self._index
        return self._newest

    def store(self) -> None:
        if self._stored != self._index:
            self._ring[self._index % len(self._ring)], self._stored = self.newest(), self._index

    def state_before(self, index: int) -> Floats:
        """The filters' state before step `index`, which is the newest or the next."""
        return self.filters.state(before_last_step=self._filtered == index)

    def blocks(self, start: int, stop: int) -> Floats:
        """The stored steps `start` up to `stop`, as (steps, bands, samples, signals)."""
        return self._ring.take(np.arange(start, stop), axis=0, mode="wrap")

    def describe(self, start: int, stop: int) -> Floats:
        """The feature of samples `start` up to `stop`."""
        self.store()
        first = start // self.step
        joined = np.concatenate(self.blocks(first, -(-stop // self.step)), axis=1)
        return self.feature.describe(joined[:, start - first * self.step : stop - first * self.step])


class FeatureWindow:
    """The feature of the newest samples, at each step."""

    def __init__(self, history: History, samples: int) -> None:
        self.history, self.samples = history, samples
        self.steps = -(-samples // history.step)
        self.vector: Floats = np.empty(0)

    def advance(self, index: int) -> None:
        """Compute `vector` for the window that ends with step `index`, the history's newest."""
        stop = (index + 1) * self.history.step
        self.vector = self.history.describe(stop - self.samples, stop)

    def prepare(self, index: int) -> None:
        """Do now, if it saves time then, what step `index` does not need its samples for."""


class AveragedWindow(FeatureWindow):
    """A window of sums that never subtracts, so that no artifact leaves a rounding error behind.

    The sum is that of the steps since the last turn, plus that of the older steps still inside. The
    latter are added up for all positions at once at each turn, which comes once a window's length.
    """

    def __init__(self, history: History, samples: int, feature: AveragedFeature) -> None:
        super().__init__(history, samples)
        self._feature = feature
        self._older: list[Floats] = []
        self._newer = self._newest = self._earlier = self._count = self.vector
        self._advanced = self._prepared = -2  # steps

    def advance(self, index: int) -> None:
        if self._prepared != index:
            self._sum_earlier(index)
        self._newest, self._advanced = self._feature.sums(self.history.newest()), index
        self.vector = self._feature.from_means((self._earlier + self._newest) / self._count)

    def prepare(self, index: int) -> None:
        if self._advanced == index - 1 and self._prepared != index:
            self._sum_earlier(index)

    def _sum_earlier(self, index: int) -> None:
        """The sum of all steps in the window but step `index` itself."""
        if self._older and self._advanced == index - 1:
            self._newer = self._newer + self._newest
        else:
            sums = self._feature.sums(self.history.blocks(index + 1 - self.steps, index + 1))
            sums[-1] = 0  # step `index` is the first of the newer ones
            self._older = list(np.cumsum(sums[::-1], axis=0))
            self._newer, self._count = (np.full_like(sums[0], value) for value in (TINY, self.samples))
        self._earlier, self._prepared = self._newer + self._older.pop(), index


class LevelWindow(AveragedWindow):
    """All between the samples and a level is linear. So two small products do, and the filtering can wait."""

    def __init__(self, history: History, samples: int, feature: Level) -> None:
        super().__init__(history, samples, feature)
        (self._of_state,), (self._of_samples,) = history.filters.summing_weights()
        (spatial,) = feature.filters.spatial
        self._scale = 1 / (samples * feature.limit)
        # The last row is all that is known before the step. The last input is always 1.
        self._weights = self._scale * np.vstack((spatial, spatial[:1]))
        self._inputs = np.ones(len(self._weights))
        self._channels = self._inputs[:-1]

    def advance(self, index: int) -> None:
        if self._prepared != index:
            self._sum_earlier(index)
        self._of_samples.dot(self.history.samples, self._channels)
        self.vector, self._advanced = np.tanh(self._inputs.dot(self._weights)), index

    def _sum_earlier(self, index: int) -> None:
        self._newest = self._feature.sums(self.history.blocks(index - 1, index)[0])
        super()._sum_earlier(index)
        ringing = self._of_state @ self.history.state_before(index)[0]
        self._weights[-1] = self._scale * (self._earlier + ringing)


class AmplitudeWindow(FeatureWindow):
    """Sums the earlier steps ahead of time, for the whole window and for a newest part of a step or more.

    Those sums and the newest step's amplitudes are the rows of one array, so one product gives both means.
    """

    def __init__(self, history: History, samples: int, feature: BandAmplitude) -> None:
        super().__init__(history, samples)
        (bands, signals), step = feature.filters.shape, history.step
        counts = np.array([[samples], [feature.newest(samples)]], float)
        ages = np.arange(samples, step, -1)  # of the samples before the last step, counted from 1
        self._is_inside = (ages <= counts).astype(float)
        self._averaging = np.hstack((np.eye(2), np.ones((2, step)))) / counts
        self._rows = np.zeros((2 + step, bands * signals))
        self._newest = self._rows[2:].reshape(step, bands, signals).swapaxes(0, 1)
        self._feature, self._prepared = feature, -2

    def advance(self, index: int) -> None:
        if self._prepared != index:
            self.prepare(index)
        np.abs(self.history.newest(), self._newest)
        self.vector = self._feature.from_means(self._averaging.dot(self._rows))

    def prepare(self, index: int) -> None:
        if self._prepared != index:
            blocks = np.abs(self.history.blocks(index + 1 - self.steps, index))
            by_sample = blocks.swapaxes(1, 2).reshape(-1, self._rows.shape[1])
            self._rows[:2], self._prepared = self._is_inside @ by_sample + TINY, index


def open_window(history: History, samples: int) -> FeatureWindow:
    if isinstance(feature := history.feature, BandAmplitude):
        is_long = feature.newest(samples) >= history.step
        return AmplitudeWindow(history, samples, feature) if is_long else FeatureWindow(history, samples)
    bank = feature.filters
    is_one_iir = len(bank.sos) == 1 and bank.fir is None and bank.mixing is None
    if type(feature) is Level and history.is_fused and is_one_iir and samples > history.step:
        return LevelWindow(history, samples, feature)
    if isinstance(feature, AveragedFeature):
        return AveragedWindow(history, samples, feature)
    return FeatureWindow(history, samples)


def history_bytes(model: Model) -> int:
    """The memory that an engine takes for its filters and their history."""
    total = 0
    for feature in model.features.values():
        bands, signals = feature.filters.shape
        taps = 0 if feature.filters.fir is None else feature.filters.fir.shape[1]
        total += history_steps(model.step_s) * model.step * bands * signals
        total += len(feature.filters.sos) * (model.step + 2 * feature.filters.sos.shape[1] + taps) ** 2
        total += history_steps(model.step_s) * bands * signals**2 * (feature.kind == "tangent_space")
    return 8 * total
