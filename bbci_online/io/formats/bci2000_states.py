"""Events from BCI2000's states, the numbers that it stores with every sample."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from bbci_online.eeg.arrays import Integers
from bbci_online.eeg.markers import CUE_END, TRIAL
from bbci_online.io.file_data import Event

_CUES = ("StimulusCode", "TargetCode")  # the first that is used gives plain codes
_ONSET_FLAGS = ("StimulusBegin", "Flashing")
_NO_EVENTS = re.compile(
    r"Running|Recording|(Source|Stimulus)Time|Stimulus(Code|Type)Res|__pad\d*"
    r"|Eyetracker.*|(Cursor|Mouse)Pos.*|Joystick[XYZ]pos",
    re.IGNORECASE,
)
_MOST_CODES = 256  # a state with more values is a measurement
_PHASES = {1: TRIAL, 3: CUE_END}  # of PhaseInSequence: before and after the flashes for one symbol


class Changes(NamedTuple):
    """Where a state takes a new value. It is zero before the first."""

    samples: Integers
    values: Integers

    def extended(self, first: int, values: Integers) -> "Changes":
        """With the changes in the next `values`, which begin at the sample `first`."""
        at = np.flatnonzero(np.diff(values, prepend=self.values[-1] if len(self.values) else 0))
        return Changes(np.append(self.samples, first + at), np.append(self.values, values[at]))

    def at(self, samples: Integers) -> Integers:
        """The state's value at each of `samples`."""
        return np.append(0, self.values)[np.searchsorted(self.samples, samples, side="right")]

    @property
    def onsets(self) -> Integers:
        """The samples at which it changes to anything but zero."""
        return self.samples[np.flatnonzero(self.values)]


NO_CHANGES = Changes(np.empty(0, np.int64), np.empty(0, np.int64))


class SpellerMatrix(NamedTuple):
    """How a speller's stimulus codes count its rows and columns."""

    rows: int
    columns: int
    rows_first: bool

    def group(self, code: int) -> str:
        """What a code flashes, as `row3`."""
        kinds = [("row", self.rows), ("column", self.columns)]
        (first, count), (second, more) = kinds if self.rows_first else reversed(kinds)
        if code > count + more:
            return str(code)
        return f"{first}{code}" if code <= count else f"{second}{code - count}"


def is_wanted(state: str) -> bool:
    """Whether a state may mark events, unlike clocks and positions."""
    return not _NO_EVENTS.fullmatch(state)


def is_measurement(state: str, changes: Changes) -> bool:
    """Whether a state has too many values to be codes."""
    return state not in _CUES and len(np.unique(changes.values)) > _MOST_CODES


def state_events(states: Mapping[str, Changes], matrix: SpellerMatrix | None) -> dict[str, list[Event]]:
    """By the name of each state, an event for each change to a code.

    The cue is labelled by its code, and any other state as `ResultCode/2`. Flashes are labelled as the
    oddball paradigm labels its own.
    """
    used = {name: changes for name, changes in states.items() if len(changes.onsets)}
    cue = next((name for name in _CUES if name in used), None)
    events = {}
    if cue == "StimulusCode":
        codes, types = used.pop(cue), used.pop("StimulusType", None)
        onsets = _stimulus_onsets(codes, [used.pop(name) for name in _ONSET_FLAGS if name in used])
        labels = [matrix.group(code) if matrix else str(code) for code in codes.at(onsets).tolist()]
        if types or matrix:
            kinds = np.where(types.at(onsets), "target", "nontarget") if types else ["free"] * len(onsets)
            labels = [f"flash/{kind}/{group}" for kind, group in zip(kinds, labels, strict=True)]
        events[cue] = list(map(Event, labels, onsets.tolist()))
        if types or matrix:
            phases = zip(*used.pop("PhaseInSequence", NO_CHANGES), strict=True)
            events[cue] += [Event(_PHASES[phase], int(at)) for at, phase in phases if phase in _PHASES]
            events[cue].sort(key=lambda event: event.sample or 0)
    for name, changes in used.items():
        prefix = "" if name == cue else f"{name}/"
        events[name] = [Event(f"{prefix}{code}", int(at)) for at, code in zip(*changes, strict=True) if code]
    return events


def _stimulus_onsets(codes: Changes, flags: list[Changes]) -> Integers:
    """A stimulus that follows itself without a pause shows only in a flag that rises again."""
    onsets = codes.onsets
    for flag in flags:
        rises = flag.onsets[codes.at(flag.onsets) != 0]
        code_starts = codes.samples[np.searchsorted(codes.samples, rises, side="right") - 1]
        is_again = (np.diff(code_starts, prepend=-1) == 0) | (flag.at(code_starts) != 0)
        onsets = np.union1d(onsets, rises[is_again])
    return onsets
