"""When each sample was taken, and where samples are missing, from a stretch of time stamps."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.clock.lateness import (
    Pace,
    floor_ahead,
    floor_level,
    lateness,
    measure_pace,
    refined_period,
)

LEAP_S = 0.25  # a sudden change of this size, beyond the usual jitter, is a break at once
BRIDGED_S = 0.0105  # a loss up to this length is counted, but filters and trials go on across it
_LONGEST_STALL_S = 6.0  # that catches up only slowly, as on an overloaded computer
_COMPUTED_S = 2e-5  # stamps as even as this were counted, not read off a clock on arrival
_FARTHEST_S = 1e14  # a stamp beyond this is damage


class Gap(NamedTuple):
    """A place where the samples do not follow on."""

    sample: int  # the first after it
    seconds: float  # that were lost; negative where the clock jumped back, and 0 if not known

    @property
    def is_break(self) -> bool:
        """Whether filters must start anew, and no trial may span it."""
        return not 0 < self.seconds <= BRIDGED_S


@dataclass(slots=True, eq=False)
class ClockFit:
    """The sample clock that some stamps show.

    Attributes
    ----------
    times : (samples,)
        When each sample was taken, in seconds on the stamps' clock. They rise, except at a jump.
    pace
        The true period, and how untidy the stamps are.
    gaps
        The losses and the jumps, in order.
    restarts
        The samples at which the clock starts anew: after a jump, or a break that was known.
    stalls_s
        For each time that samples came much later than usual and caught up, by how much.
    doubt
        The sample from which the newest stamps are late, if it is too soon to tell a loss from a stall.
    is_exact
        The stamps were even, and `times` are the stamps themselves.
    """

    times: Floats
    pace: Pace
    gaps: list[Gap] = field(default_factory=list)
    restarts: list[int] = field(default_factory=list)
    stalls_s: list[float] = field(default_factory=list)
    doubt: int | None = None
    is_exact: bool = True


def fit_clock(
    stamps: Floats, rate_hz: float, breaks: Iterable[int] = (), counted: Iterable[Gap] = ()
) -> ClockFit:
    """Fit the sample clock. A file gives all its stamps, and the live loop the newest.

    Parameters
    ----------
    stamps : (samples,)
        In seconds.
    rate_hz
        The declared rate.
    breaks
        Samples that are known not to follow on from the one before.
    counted
        The losses that the amplifier's counter shows. The clock runs on across them, and the fit's `gaps`
        are only those that the stamps show besides.
    """
    if known := [gap for gap in counted if 0 < gap.sample < len(stamps)]:
        missing_s = np.bincount([at for at, _ in known], [s for _, s in known], len(stamps)).cumsum()
        fit = fit_clock(stamps - missing_s, rate_hz, breaks)
        fit.times += missing_s
        return fit
    if not len(stamps):
        return ClockFit(np.empty(0), Pace(1 / rate_hz, 1, 0.0, 0.0))
    stamps = _mended(stamps, rate_hz)
    fit = ClockFit(stamps.copy(), measure_pace(stamps, rate_hz))
    jumps = _jumps(stamps, fit.pace)
    fit.restarts = sorted({at for at in (*breaks, *jumps) if 0 < at < len(stamps)})
    for start, stop in pairwise([0, *fit.restarts, len(stamps)]):
        fit.doubt = None
        if _is_even(stamps[start:stop], rate_hz):
            _take_as_stamped(fit, stamps[start:stop], start)
        else:
            _fit_to_floor(fit, stamps[start:stop], start)
    leaps = (Gap(at, float(fit.times[at] - fit.times[at - 1]) - fit.pace.period_s) for at in fit.restarts)
    fit.gaps = sorted(
        [*fit.gaps, *(gap if abs(gap.seconds) > BRIDGED_S else Gap(gap.sample, 0.0) for gap in leaps)]
    )
    return fit


def with_counted(found: Iterable[Gap], counted: Iterable[Gap]) -> list[Gap]:
    """The gaps that stamps show and those that a counter does, in order. A counter misses whole cycles."""
    gaps = dict(found)
    for at, seconds in counted:
        besides_s = gaps.get(at)
        if besides_s is None or besides_s > 0:
            gaps[at] = seconds + (besides_s or 0.0)
        elif seconds > BRIDGED_S:  # or the break that the stamps show would be lost
            gaps[at] = seconds
    return [Gap(at, gaps[at]) for at in sorted(gaps)]


def _mended(stamps: Floats, rate_hz: float) -> Floats:
    """With a stamp between its neighbours' for each that is no number, or lies alone far from both."""
    is_sound = np.abs(stamps) < _FARTHEST_S
    if not is_sound.all():
        known, counted = np.flatnonzero(is_sound), np.arange(len(stamps)) / rate_hz
        late = np.interp(np.arange(len(stamps)), known, stamps[known] - counted[known]) if len(known) else 0.0
        stamps = np.where(is_sound, stamps, counted + late)
    steps = np.diff(stamps)
    far = np.flatnonzero(np.abs(steps[:-1]) > LEAP_S)
    strays = far[np.abs(steps[far] + steps[far + 1]) < np.abs(steps[far]) / 4] + 1
    if len(strays):
        stamps = stamps.copy()
        stamps[strays] = (stamps[strays - 1] + stamps[strays + 1]) / 2
    return stamps


def _jumps(stamps: Floats, pace: Pace) -> list[int]:
    """Where the stamps step back, to below the floor. A backlog that catches up only returns to it."""
    least_s = min(max(3 * pace.jitter_s, 2 * pace.period_s, 0.02), LEAP_S + pace.jitter_s)
    back = np.flatnonzero(np.diff(stamps) < pace.period_s - least_s) + 1
    if not len(back):
        return []
    late = lateness(stamps, pace.period_s)
    before = floor_ahead(late[::-1], pace.block)[::-1][back - 1]
    # In the first block the floor is not known yet, and a sender may begin with a backlog.
    margins_s = np.where(back < pace.block, 1 + least_s, least_s)
    return [int(at) for at in back[late[back] < before - margins_s]]


def _is_even(stamps: Floats, rate_hz: float) -> bool:
    """Whether no sample ever gains much on the one before, as some do when stamps tell of arrival."""
    steps = np.diff(stamps)
    if not len(steps):
        return True
    usual_s = np.median(steps)
    # Within bursts, a sender that stamps each sample as it pushes it is even too, but far too quick.
    is_burst = usual_s < 0.4 / rate_hz and (len(steps) < 2 * rate_hz or steps.mean() > 1.5 * usual_s)
    return bool(steps.min() > 0.75 * usual_s > 0 and not is_burst)


def _take_as_stamped(fit: ClockFit, stamps: Floats, start: int) -> None:
    steps = np.diff(stamps)
    if not len(steps):
        return
    usual_s = float(np.median(steps)) if len(steps) > 2 else fit.pace.period_s
    is_leap = steps > 1.6 * usual_s
    plain = steps[~is_leap]
    if 2 * len(stamps) > len(fit.times) and len(plain):
        fit.pace = fit.pace._replace(period_s=float(plain.mean()))
    is_computed = len(plain) * usual_s > 1 and np.ptp(plain) < _COMPUTED_S
    for index in (np.flatnonzero(is_leap) + 1).tolist():
        seconds, since = float(steps[index - 1]) - usual_s, len(stamps) - index
        if since * usual_s > LEAP_S or (since > 1 and (is_computed or seconds > LEAP_S)):
            fit.gaps.append(Gap(start + index, seconds))
        elif fit.doubt is None:
            fit.doubt = start + index


def _fit_to_floor(fit: ClockFit, stamps: Floats, start: int) -> None:
    pace = fit.pace
    losses, doubt = _losses(stamps, pace)
    pace = pace._replace(period_s=refined_period(np.split(stamps[:doubt], losses), pace))
    if abs(pace.period_s - fit.pace.period_s) * pace.block > pace.noise_s / 10 + 1e-6:
        losses, doubt = _losses(stamps, pace)
    times = fit.times[start : start + len(stamps)]
    late = lateness(stamps, pace.period_s)
    level = np.empty(len(stamps))
    for first, stop in pairwise([0, *losses, doubt or len(stamps)]):
        level[first:stop] = floor_level(late[first:stop], pace.block)
    level[stop:] = level[stop - 1]
    # Where samples trickle away, the clock keeps near the floor. The newest stamps may yet catch up.
    sure = max(0, len(stamps) - round(_LONGEST_STALL_S / pace.period_s), *losses)
    floor, slack_s = floor_ahead(late, pace.block)[:sure], 4 * pace.noise_s + pace.jitter_s / 8
    level[:sure] = np.clip(level[:sure], floor - slack_s, floor + slack_s)
    late -= level
    times -= late
    fit.stalls_s += _stalls(late[:doubt], losses, pace)
    np.minimum.accumulate(times[::-1], out=times[::-1])
    # A loss includes what trickles away just after it.
    ends = [*losses[1:], len(stamps)]
    lost_s = [
        float(level[min(at + 4 * pace.block, end) - 1] - level[at - 1])
        for at, end in zip(losses, ends, strict=False)
    ]
    fit.gaps += [Gap(start + at, max(s, pace.period_s)) for at, s in zip(losses, lost_s, strict=True)]
    fit.doubt, fit.is_exact = doubt and start + doubt, False
    if 2 * len(stamps) > len(fit.times):
        fit.pace = pace


def _losses(stamps: Floats, pace: Pace) -> tuple[list[int], int | None]:
    """The samples before which the floor rises for good, and the first at which it may yet fall again."""
    least_s = least_loss(pace)
    rises = np.diff(floor_ahead(lateness(stamps, pace.period_s), pace.block))
    losses: list[int] = []
    doubt = None
    unexplained: list[tuple[int, float]] = []  # rises that are too small to count alone
    for at, rise_s in _grouped(rises, least_s / 8, pace):
        unexplained = [
            *(part for part in unexplained if doubt or at - part[0] < 4 * pace.block),
            (at, rise_s),
        ]
        total_s = sum(part_s for _, part_s in unexplained)
        if total_s > least_s and _has_stayed(stamps[at:], total_s, pace):
            losses.append(at)
            unexplained, doubt = [], None
        elif total_s > least_s + 1.5 * pace.jitter_s:
            doubt = doubt or at
    return losses, doubt


def _grouped(rises: Floats, least_s: float, pace: Pace) -> list[tuple[int, float]]:
    """Each rise with its sample. The floor ahead also rises as the samples before a loss run out."""
    places = np.flatnonzero(rises > least_s)[::-1]
    groups: list[list[tuple[float, int]]] = []
    for at, rise_s in zip((places + 1).tolist(), rises[places].tolist(), strict=True):
        is_near = groups and groups[-1][0][1] - at <= pace.block
        if is_near and min(rise_s, max(groups[-1])[0]) < pace.jitter_s + least_s:
            groups[-1].append((rise_s, at))
        else:
            groups.append([(rise_s, at)])
    return [(max(group)[1], sum(rise_s for rise_s, _ in group)) for group in reversed(groups)]


def least_loss(pace: Pace) -> float:
    """The seconds of the shortest loss that stamps of this `pace` can show."""
    return max(0.6 * pace.period_s, 6 * pace.noise_s, pace.jitter_s / 8, 1e-3)


def _has_stayed(since: Floats, rise_s: float, pace: Pace) -> bool:
    """Whether the stamps `since` a rise prove a loss. The untidier a stream, the longer it may stall."""
    waited_s = float(since[-1] - since[0])
    if rise_s > LEAP_S + 2.5 * pace.jitter_s:
        return len(since) > 1 and waited_s > max(pace.jitter_s, 0.5 * (len(since) - 1) * pace.period_s)
    return waited_s > (_LONGEST_STALL_S if pace.noise_s > 0.005 else 0.5 + 4 * pace.jitter_s)


def _stalls(late: Floats, losses: list[int], pace: Pace) -> list[float]:
    """The peaks of the stretches that are much later than usual, unless that is for a loss nearby."""
    excess = late - pace.jitter_s
    for at in losses:
        excess[max(0, at - pace.block) : at + pace.block] = 0
    stalled = np.flatnonzero(excess > LEAP_S)
    starts = np.flatnonzero(np.diff(stalled, prepend=-np.inf) > pace.block)
    return [float(peak) for peak in np.maximum.reduceat(excess[stalled], starts)] if len(starts) else []
