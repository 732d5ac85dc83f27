"""The sample clock of a stream that is still coming: the same fit, on the stamps so far."""

import math
from bisect import bisect

import numpy as np

from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.clock.fit import LEAP_S, ClockFit, Gap, fit_clock, least_loss
from bbci_online.eeg.clock.placement import place_event

KEPT_S = 60.0  # a marker that is later than this cannot be placed
_FITTED_S = 30.0
_MOST_FITTED = 60_000  # samples, so that a fit stays quick at any rate
_REFIT_S, _REFIT_IN_DOUBT_S = 1.0, 0.1  # of signal
_ON_TIME_S = 1e-5


class LiveClock:
    """Follows the line of the last fit, and fits again only if the stamps leave it.

    Samples are counted from the first that it was given. Times are seconds on the stamps' clock.

    Parameters
    ----------
    rate_hz
        The declared rate.
    """

    def __init__(self, rate_hz: float) -> None:
        self.rate_hz = rate_hz
        self.samples = 0
        self.gaps: list[Gap] = []  # all that the stamps showed
        self.counted: list[Gap] = []  # all that the amplifier's counter did
        self.fit = fit_clock(np.empty(0), rate_hz)
        self._kept = math.ceil(KEPT_S * rate_hz)
        self._stamps = np.empty(2 * self._kept)
        self._filled = 0
        self._unstored: list[Floats] = []  # stamps that are copied once the output has gone
        self._fitted = 0  # the samples that had come at the last fit
        self._fitted_s = math.nan  # the time of the last of them
        self._period_s = 1 / rate_hz
        self._usual_s = (0.0, 0.0)  # the range of lateness that is no news
        self._has_deviated = self._is_unusual = False  # since the last fit
        self._breaks: list[int] = []
        self._is_outdated = False  # by a counted loss

    @property
    def newest_s(self) -> float:
        """When the newest sample was taken."""
        return self._fitted_s + (self.samples - self._fitted) * self._period_s

    def declare_loss(self) -> None:
        """The source knows that the next sample does not follow on, so its stamp need not prove it."""
        self._breaks = [*self._breaks[-100:], self.samples]

    def count_loss(self, samples: int) -> None:
        """The amplifier's counter shows that this many samples are missing before the next."""
        self.counted.append(Gap(self.samples, samples / self.rate_hz))
        self._is_outdated = True

    def extend(self, stamps: Floats) -> list[Gap]:
        """Take the next stamps, and return the gaps that they prove at once. It is quick unless they leap."""
        self.samples += len(stamps)
        self._unstored.append(stamps)
        if self._is_outdated:
            self._is_outdated = False
            return self._refit()
        late_s = stamps.item(-1) - self.newest_s
        if -_ON_TIME_S < late_s < _ON_TIME_S and self.fit.is_exact:
            return []
        self._has_deviated = True
        if self._usual_s[0] < late_s < self._usual_s[1]:
            return []
        was_unusual, self._is_unusual = self._is_unusual or self.fit.doubt is not None, True
        is_leap = not self._usual_s[0] < late_s < self._usual_s[1] + LEAP_S
        is_recent = self.fit.doubt is not None and len(self.fit.times) - self.fit.doubt < 2
        return self._refit() if is_recent or ((is_leap or self.fit.is_exact) and not was_unusual) else []

    def review(self, *, is_last: bool = False) -> list[Gap]:
        """Fit again if it is time to, and return the gaps that are now certain. Call it after decoding."""
        self._store()
        is_open = self._is_unusual or not self._is_settled
        due_s = _REFIT_IN_DOUBT_S if is_open else _REFIT_S if self._has_deviated else _FITTED_S / 3
        if len(self.fit.times) < 5 * self.rate_hz:
            due_s = min(due_s, _REFIT_S)
        waited = self.samples - self._fitted
        return self._refit() if waited >= due_s * self.rate_hz or (is_last and waited) else []

    def has_reached(self, time_s: float) -> bool:
        """Whether the samples up to `time_s` have come."""
        return time_s <= self.newest_s + self._period_s / 2

    def is_placeable(self, time_s: float) -> bool:
        """Whether the samples up to `time_s` have come, and no doubt is left as to their times."""
        if not self.has_reached(time_s):
            return False
        if self.fit.doubt is not None:
            return bool(time_s <= self.fit.times[self.fit.doubt - 1])
        return self._is_settled and not (self._is_unusual and time_s > self._fitted_s)

    def sample_at(self, time_s: float) -> int:
        """The sample taken nearest to `time_s`; -1 if that was before the first, or too long ago."""
        if time_s > self._fitted_s:
            return min(self._fitted - 1 + round((time_s - self._fitted_s) / self._period_s), self.samples - 1)
        fit, first = self.fit, self._fitted - len(self.fit.times)
        if (sample := place_event(fit, time_s)) < 0 < first:
            fit, first = self._fit_newest(self._kept)
            sample = place_event(fit, time_s)
        return first + sample if sample >= 0 else -1

    def time_of(self, sample: int) -> float:
        """When a recent sample was taken."""
        back = self._fitted - sample
        if 0 < back <= len(self.fit.times):
            return float(self.fit.times[-back])
        return self._fitted_s + (1 - back) * self._period_s

    @property
    def _is_settled(self) -> bool:
        fit = self.fit
        return fit.doubt is None and (
            (fit.is_exact and len(fit.times) > 1) or len(fit.times) >= fit.pace.block > 1
        )

    def _store(self) -> None:
        for stamps in self._unstored:
            if self._filled + len(stamps) > len(self._stamps):
                stamps = np.concatenate((self._stamps[: self._filled], stamps))[-self._kept :]
                self._filled = 0
            self._stamps[self._filled : self._filled + len(stamps)] = stamps
            self._filled += len(stamps)
        self._unstored.clear()

    def _fit_newest(self, count: int) -> tuple[ClockFit, int]:
        self._store()
        stamps = self._stamps[max(0, self._filled - count) : self._filled]
        first = self.samples - len(stamps)
        counted = [Gap(at - first, lost_s) for at, lost_s in self.counted[bisect(self.counted, (first,)) :]]
        return fit_clock(stamps, self.rate_hz, [at - first for at in self._breaks], counted), first

    def _refit(self) -> list[Gap]:
        count = max(min(round(_FITTED_S * self.rate_hz), _MOST_FITTED), round(5 * self.rate_hz))
        fit, first = self._fit_newest(max(count, 2 * (self.samples - self._fitted)))
        pace = fit.pace
        self.fit, self._fitted, self._fitted_s = fit, self.samples, float(fit.times[-1])
        self._period_s, self._has_deviated, self._is_unusual = pace.period_s, False, False
        least_s = least_loss(pace)
        self._usual_s = (-least_s - pace.jitter_s, least_s + 1.5 * pace.jitter_s)
        # From one fit to the next, a loss among untidy stamps may seem to move a little.
        known = self.gaps[-1].sample + (0 if fit.is_exact else pace.block // 4) if self.gaps else 0
        found = [Gap(first + at, seconds) for at, seconds in fit.gaps if first + at > known]
        self.gaps += found
        return [gap for gap in found if gap.sample not in self._breaks]
