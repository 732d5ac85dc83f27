"""EEG of a real person: stretches of the wanted class, spliced from a recording."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.signal import butter, sosfilt

from bbci_calibration.data.classes import IMAGERY_CUES, ClassesLike, find_classes
from bbci_calibration.data.signals import Signals
from bbci_calibration.data.trials import LEAD_S, cut_trials
from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.recording import Recording
from bbci_online.errors import BbciError
from bbci_simulators.signal.brain import Brain, MentalState

HIGH_PASS_HZ = 1.0  # offsets and drift would tell one stretch from another
FADE_S = 0.1
SHORTEST_MS = 1000.0  # of a stretch of imagery


def shuffled_forever(items: Floats, random: np.random.Generator) -> Iterator[Any]:
    """Each in random order before any comes again."""
    while True:
        for index in random.permutation(len(items)):
            yield items[index]


class SplicedBrain(Brain):
    """Plays a trial of the intended class until the intention changes or the trial ends, then another.

    Rest is taken from before the cues. Every splice is the same fade, whose squared weights sum to one:
    it leaves no step and no dip in power, and so says nothing of the class.
    """

    def __init__(self, recording: Recording, classes: ClassesLike | None, seed: int) -> None:
        if seed < 0:
            raise BbciError(f"The seed must be 0 or more, not {seed}.")
        found = find_classes([recording], classes, {name: (name,) for name in IMAGERY_CUES})
        signals = Signals([recording])
        trials = cut_trials(signals, found, SHORTEST_MS)
        super().__init__(signals.channels, recording.rate_hz)
        high_pass = butter(2, HIGH_PASS_HZ, "highpass", fs=self.rate_hz, output="sos")
        signal = sosfilt(high_pass, trials.signal - trials.signal[..., :1]).transpose(0, 2, 1)
        cue, start = (round(time_s * self.rate_hz) for time_s in (LEAD_S, LEAD_S + trials.interval_s[0]))
        self._random = np.random.default_rng(seed)
        self._rest = shuffled_forever(signal[:, :cue], self._random)
        self._imagery = {}
        for label, name in enumerate(found):
            if label not in trials.events.labels:
                raise BbciError(f"{recording.name} has no whole trial of {name!r}. Use a longer recording.")
            self._imagery[name] = shuffled_forever(
                signal[trials.events.labels == label, start:], self._random
            )
        fade = max(1, round(FADE_S * self.rate_hz))
        self._angles = (np.arange(fade)[:, None] + 0.5) / fade * np.pi / 2
        self._state = MentalState()
        self._unplayed: Floats = next(self._rest)

    @property
    def imagery(self) -> tuple[str, ...]:
        return tuple(self._imagery)

    def _change(self, state: MentalState) -> None:
        before, self._state = self._state, state
        if (state.imagery, state.effort) != (before.imagery, before.effort):
            self._splice()

    def _splice(self) -> None:
        """A recording has no half effort: that is imagery half of the time."""
        is_trying = self._random.random() < self._state.effort
        stretches = self._imagery.get(self._state.imagery or "", self._rest) if is_trying else self._rest
        stretch, fade = next(stretches), len(self._angles)
        joint = np.cos(self._angles) * self._unplayed[:fade] + np.sin(self._angles) * stretch[:fade]
        self._unplayed = np.vstack([joint, stretch[fade:]])

    def _make(self, count: int) -> Floats:
        parts = []
        while count:
            if len(self._unplayed) == len(self._angles):
                self._splice()
            taken = min(count, len(self._unplayed) - len(self._angles))
            parts.append(self._unplayed[:taken])
            self._unplayed, count = self._unplayed[taken:], count - taken
        return np.vstack(parts)
