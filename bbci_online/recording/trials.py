"""The trials of a run, as its markers tell them."""

from bisect import bisect_left
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from bbci_online.decoding.adaptation import PAUSE, RESUME
from bbci_online.eeg.markers import (
    CHOICE,
    HIT,
    MISS,
    TIMEOUT,
    TRIAL,
    TRIAL_ENDS,
    Marker,
    label_matches,
    normal_label,
)

SCORED = (HIT, MISS, TIMEOUT)
# The outcomes that no game has to mark: cut by an outage, never closed, and ended by just the next marker.
VOID, UNFINISHED, UNSCORED = "void", "unfinished", "unscored"
_KEY = "key/"


class Trial(NamedTuple):
    """One trial of a run.

    Parameters
    ----------
    start_s, stop_s
        Seconds of signal from the first sample.
    target
        The class that was asked for, or whose key was pressed. None where no one class was wanted.
    outcome
        `hit`, `miss` or `timeout` if it was scored. Otherwise `choice` (a free choice), `cue-end` (a cue
        without feedback), `void` (the signal failed), `unfinished` (the run or the screen ended first), or
        `unscored` (the program marks no outcomes).
    """

    start_s: float
    stop_s: float
    target: str | None
    outcome: str

    @property
    def is_scored(self) -> bool:
        """Whether it counts towards the accuracy."""
        return self.outcome in SCORED

    @property
    def is_whole(self) -> bool:
        """Whether it came to its end, with its signal."""
        return self.outcome not in (VOID, UNFINISHED)


def find_trials(
    markers: Sequence[Marker],
    classes: Mapping[str, Sequence[str]],
    rate_hz: float,
    *,
    end_s: float | None = None,
    outages_s: Sequence[float] = (),
) -> list[Trial]:
    """Where no marker closes trials, as in other people's files, any marker does.

    A trial during which one of `outages_s` lies is void, whatever the game made of it.
    """
    last_s = markers[-1].sample / rate_hz if markers else 0.0
    outages = sorted(outages_s)

    def is_cut(trial: Trial) -> bool:
        # An outage takes no time of signal, so what opened during it starts just where it lies.
        after = bisect_left(outages, trial.start_s)
        return any(time_s < trial.stop_s or time_s == trial.start_s for time_s in outages[after : after + 1])

    return [
        trial._replace(outcome=VOID) if trial.is_whole and is_cut(trial) else trial
        for trial in _marked(markers, classes, rate_hz, max(last_s, end_s or 0.0))
    ]


def is_opening(label: str, classes: Mapping[str, Sequence[str]]) -> bool:
    """Whether a marker can open a trial."""
    name = normal_label(label)
    return name == TRIAL or name.startswith(_KEY) or _target(label, classes) is not None


def _target(label: str, classes: Mapping[str, Sequence[str]]) -> str | None:
    return next((name for name, cues in classes.items() if label_matches(label, (name, *cues))), None)


def _marked(
    markers: Sequence[Marker], classes: Mapping[str, Sequence[str]], rate_hz: float, end_s: float
) -> Iterator[Trial]:
    names = {label: normal_label(label) for label in {marker.label for marker in markers}}
    targets = {label: _target(label, classes) for label in names}
    has_ends = not TRIAL_ENDS.isdisjoint(names.values())
    opened: Trial | None = None
    paused_s: float | None = None  # a run that is closed inside a trial ends with a pause
    presses: deque[Trial] = deque()  # each waits for its answer, and the next may come before that
    for sample, label in markers:
        time_s, name, target = sample / rate_hz, names[label], targets[label]
        if name in TRIAL_ENDS:
            closed, opened = opened or (presses.popleft() if presses else None), None
            if closed:
                yield closed._replace(stop_s=time_s, outcome=name)
            elif name in (*SCORED, CHOICE):
                yield Trial(time_s, time_s, None, name)
        elif has_ends and name.startswith(_KEY) and not opened:
            presses.append(Trial(time_s, time_s, target or label[len(_KEY) :], UNFINISHED))
        elif target is None and name in (PAUSE, RESUME):
            paused_s = time_s if name == PAUSE else None
        elif has_ends and name.startswith(_KEY):
            continue
        elif (opens := target is not None or name == TRIAL) or not has_ends:
            if opened and has_ends:
                yield opened._replace(stop_s=paused_s or time_s)
            elif opened:
                yield opened._replace(stop_s=time_s, outcome=UNSCORED)
            opened, paused_s = Trial(time_s, time_s, target, UNFINISHED) if opens else None, None
            presses.clear()
    if opened:
        yield opened._replace(stop_s=paused_s or end_s)
