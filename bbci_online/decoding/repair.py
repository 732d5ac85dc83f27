"""Estimating dead channels from the others, by a regression that was learned at calibration."""

import math
from collections.abc import Iterable

import numpy as np

from bbci_online.decoding.model import Model
from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.channels import normal_name
from bbci_online.eeg.content import dead_channels

NOT_A_NUMBER, MARKED_BAD = "giving no numbers", "marked bad"
RECOVERY_S = 2.0  # of sound signal, before a channel is taken back
_LOOK_S, _LEAST_SAMPLES = 0.2, 20
_LARGEST_MICROVOLTS = 1e12
_RIDGE = 1e-3  # of each channel's variance; channels with an average reference have no full rank


class ChannelRepair:
    """Replaces the channels that are flat, at the rail, not a number or marked bad, a step at a time.

    A channel's level is kept as it changes over to its estimate and back, so that no filter rings.

    Attributes
    ----------
    dead
        By column, what is wrong with each channel that is estimated now.
    is_active
        Whether `mend` has anything to do.
    """

    def __init__(self, model: Model) -> None:
        assert model.covariance is not None
        self.dead: dict[int, str] = {}
        self.is_active = False
        self._model, self._covariance = model, model.covariance
        steps = math.ceil(max(_LOOK_S * model.rate_hz, _LEAST_SAMPLES) / model.step)
        self._recent = np.zeros((steps, model.step, len(model.channels)))  # as they came
        self._filled = 0
        self._looks_to_recover = math.ceil(RECOVERY_S / (steps * model.step_s))
        self._faults: dict[int, tuple[str, int]] = {}  # by column, with the sound looks that must yet come
        self._marked: set[int] = set()
        self._columns = self._others = np.empty(0, int)
        self._weights = np.empty((0, 0))  # (others, dead)
        self._offsets = np.zeros(len(model.channels))
        self._last: Floats | None = None  # the newest sample as the filters got it
        self._changed: list[int] = []  # the columns that are made in another way than in the last step

    @property
    def has_enough(self) -> bool:
        """Whether enough channels are left."""
        return self._model.can_lose(len(self.dead))

    def mark_bad(self, names: Iterable[str]) -> None:
        """From the next step on, these channels are estimated, whatever they send."""
        marked = set(map(normal_name, names))
        self._marked = {i for i, name in enumerate(self._model.channels) if normal_name(name) in marked}
        self._update()

    def mend(self, block: Floats, restart: bool) -> Floats:
        """A copy of (step, channels) with the estimates. With `restart`, the filters start anew on it."""
        is_number = np.asarray((np.abs(block) < _LARGEST_MICROVOLTS).all(axis=0))
        if not is_number.all():
            # Where most are hit at once, a packet was spoiled, and no electrode has to prove itself again.
            looks = self._looks_to_recover if self._model.can_lose(int((~is_number).sum())) else -1
            self._faults |= dict.fromkeys(np.flatnonzero(~is_number).tolist(), (NOT_A_NUMBER, looks))
        self._faults = {i: fault for i, fault in self._faults.items() if fault[1] >= 0 or not is_number[i]}
        self._update()
        mended = block.copy()
        mended[:, self._columns] = block[:, self._others] @ self._weights
        if restart or self._last is None:
            self._offsets[:] = 0
        elif self._changed:
            self._offsets[self._changed] = (self._last - mended[0])[self._changed]
        mended += self._offsets
        self._last, self._changed = mended[-1], []
        self.is_active = bool(self.dead) or bool(self._offsets.any())
        return mended

    def watch(self, block: Floats) -> bool:
        """Look at a step's samples as they came. Return whether the filters hold what a dead channel sent."""
        self._recent[self._filled] = block
        if not self.is_active:
            self._last = self._recent[self._filled, -1].copy()
        self._filled = (self._filled + 1) % len(self._recent)
        if self._filled:
            return False
        with np.errstate(all="ignore"):
            found = dead_channels(self._recent.reshape(-1, self._recent.shape[2]))
        if len(found) == self._recent.shape[2]:  # no electrode's fault, and the engine sees it by itself
            return False
        is_news = not found.keys() <= self.dead.keys()
        if found or self._faults:
            waiting = {column: (why, left - 1) for column, (why, left) in self._faults.items() if left > 0}
            self._faults = waiting | {column: (why, self._looks_to_recover) for column, why in found.items()}
            self._update()
        return is_news

    def _update(self) -> None:
        dead = {column: why for column, (why, _) in self._faults.items()}
        before, self.dead = self.dead, dict(sorted((dead | dict.fromkeys(self._marked, MARKED_BAD)).items()))
        if self.dead.keys() != before.keys():
            self.is_active, self._changed = True, [*self._changed, *before, *self.dead]
            self._columns = np.array(list(self.dead), int)
            self._others = np.delete(np.arange(len(self._covariance)), self._columns)
            among = self._covariance[np.ix_(self._others, self._others)]
            among = among + np.diag(_RIDGE * np.diag(among) + 1e-12)
            self._weights = np.linalg.solve(among, self._covariance[np.ix_(self._others, self._columns)])
