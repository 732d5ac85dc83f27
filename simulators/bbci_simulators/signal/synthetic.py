"""EEG from a head model: rhythms that imagery and workload weaken, potentials, and eyes."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from bbci_online.eeg.arrays import Floats
from bbci_online.errors import BbciError
from bbci_simulators.signal.brain import Brain, MentalState, Potential
from bbci_simulators.signal.head import Dipole, Head
from bbci_simulators.signal.ongoing import OngoingEeg
from bbci_simulators.signal.person import AREAS, Person

MIN_RATE_HZ, MAX_RATE_HZ = 100, 2000
MAX_SHIFT = 5
BETA_SHARE = 0.7  # of mu's desynchronization
SURROUND_SHARE = 0.15  # the areas at rest synchronize by this share of it
ATTEMPT_SPREAD = 0.15  # of the strength of one attempt at imagery, around 1
SLOW_UV = -3.5  # above the engaged area
GAZE_UV, BLINK_UV, BLINK_S, BLINK_EVERY_S = 120.0, 200.0, 0.35, 6.0  # sizes are next to the eyes
FLICKER_UV, FLICKER_RISE_S = (4.0, 2.0, 0.8), 0.2  # the amplitude of each harmonic, above its source
FLICKER_SOURCE = Dipole("Oz", 0.65)
SHIFT_ALPHA, SHIFT_MOTOR = 0.6, 0.8  # the amplitude that feedback leaves of these rhythms

# Each source has a level: a factor on a rhythm, or microvolts. It nears its target with a time constant.
_MU, _BETA, _ALPHA, _SLOW, _GAZE = slice(0, 3), slice(3, 6), slice(6, 8), slice(8, 11), slice(11, 13)
_RHYTHMS = slice(0, 8)
_TIME_CONSTANTS_S = np.repeat([0.3, 0.2, 1.0, 0.4, 0.02], [3, 3, 2, 3, 2])
_EYES = np.array([[-0.3, 0.72, -0.25], [0.3, 0.72, -0.25]])


class _Wave(NamedTuple):
    start: int  # sample
    values: Floats
    pattern: Floats


class SyntheticBrain(Brain):
    """One person in one session. `shift` scales how much feedback changes their rhythms."""

    def __init__(self, person: Person, head: Head, rate_hz: float, seed: list[int], shift: float) -> None:
        if not MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ:
            raise BbciError(f"The simulator runs at {MIN_RATE_HZ} to {MAX_RATE_HZ} Hz, not {rate_hz:g}.")
        if not 0 <= shift <= MAX_SHIFT:
            raise BbciError(f"The shift must be from 0 to {MAX_SHIFT}, not {shift:g}.")
        super().__init__(head.channels, rate_hz)
        self._person, self._shift = person, shift
        ongoing, self._attempts, self._blinks = np.random.default_rng(seed).spawn(3)
        self._ongoing = OngoingEeg(person, head, rate_hz, ongoing)
        motor = head.patterns(person.motor.positions, person.motor.moments)
        visual = head.patterns(person.visual.positions, person.visual.moments)
        sideways, upward, self._lids = (
            head.patterns(_EYES, np.array([moment] * 2)).mean(axis=0)
            for moment in ([1.0, 0, 0], [0, 0, 1.0], [0, 0.5, 1.0])
        )
        self._patterns = np.vstack([motor, motor, visual, motor, sideways, upward])
        self._pattern_of = cache(head.pattern)
        self._state, self._strength = MentalState(), 1.0
        self._since, self._origin, self._target = (
            0,
            self._levels_of(MentalState()),
            self._levels_of(MentalState()),
        )
        self._waves: list[_Wave] = []
        self._flicker_since = 0  # the sample
        self._next_blink_s = self._blinks.exponential(BLINK_EVERY_S)

    @property
    def imagery(self) -> tuple[str, ...]:
        return tuple(AREAS)

    def evoke(self, potential: Potential, event_s: float) -> None:
        pattern = self._person.profile.potentials * self._pattern_of(potential.source)
        self._add(potential.wave, event_s, (potential.start_s, potential.stop_s), pattern)

    def check_state(self, state: MentalState) -> None:
        """It shows them all."""

    def blink(self, at_s: float) -> None:
        self._add(_lid_closure, at_s, (0, BLINK_S), BLINK_UV * self._lids)

    def _add(
        self, wave: Callable[[Floats], Floats], event_s: float, span_s: tuple[float, float], pattern: Floats
    ) -> None:
        start, stop = (int(np.ceil((event_s + edge_s) * self.rate_hz)) for edge_s in span_s)
        self._waves.append(_Wave(start, wave(np.arange(start, stop) / self.rate_hz - event_s), pattern))
        self._waves.sort(key=lambda wave: wave.start)  # sums are then rounded alike for any chunking

    def _change(self, state: MentalState) -> None:
        if state.imagery != self._state.imagery:
            self._strength = max(0.0, self._attempts.normal(1, ATTEMPT_SPREAD))
        if state.flicker_hz != self._state.flicker_hz:
            self._flicker_since = self.samples
        self._origin, self._target = self._levels(1)[0], self._levels_of(state)
        self._since, self._state = self.samples, state

    def _levels_of(self, state: MentalState) -> Floats:
        levels = np.zeros(len(_TIME_CONSTANTS_S))
        levels[_RHYTHMS] = 1
        engaged = np.array([area == state.imagery for area in AREAS])
        if engaged.any():
            profile, strength = self._person.profile, self._strength * state.effort
            depth = np.where(engaged, 1, -SURROUND_SHARE) * strength
            levels[_MU] = (1 - profile.desynchronization) ** depth
            levels[_BETA] = (1 - profile.desynchronization) ** (BETA_SHARE * depth)
            levels[_SLOW] = SLOW_UV * profile.potentials * strength * engaged
        levels[_ALPHA] *= (1 - self._person.profile.desynchronization) ** state.load
        if state.has_feedback:
            levels[_ALPHA] *= SHIFT_ALPHA**self._shift
            for band in (_MU, _BETA):
                levels[band][self._person.shifted_area] *= SHIFT_MOTOR**self._shift
        levels[_GAZE] = GAZE_UV * np.array(state.gaze)
        return levels

    def _levels(self, count: int) -> Floats:
        first = self.samples - self._since
        elapsed_s = np.arange(first, first + count)[:, None] / self.rate_hz
        return np.asarray(
            self._target + (self._origin - self._target) * np.exp(elapsed_s / -_TIME_CONSTANTS_S)
        )

    def _make(self, count: int) -> Floats:
        first, last = self.samples, self.samples + count
        while self._next_blink_s * self.rate_hz < last:
            self.blink(self._next_blink_s)
            self._next_blink_s += 1 + self._blinks.exponential(BLINK_EVERY_S - 1)
        scalp, rhythms = self._ongoing.read(count)
        sources = self._levels(count)
        sources[:, _RHYTHMS] *= rhythms
        signal = scalp + np.einsum("ts,sc->tc", sources, self._patterns)  # BLAS rounds by block size
        if self._state.flicker_hz:
            signal += self._flicker_response(count)[:, None] * self._pattern_of(FLICKER_SOURCE)
        for start, values, pattern in self._waves:
            begin, end = max(start, first), min(start + len(values), last)
            if begin < end:
                signal[begin - first : end - first] += values[begin - start : end - start, None] * pattern
        self._waves = [wave for wave in self._waves if wave.start + len(wave.values) > last]
        return np.asarray(signal)

    def _flicker_response(self, count: int) -> Floats:
        times_s = (self.samples - self._flicker_since + np.arange(count)) / self.rate_hz
        response = np.zeros(count)
        for order, size_uv in enumerate(FLICKER_UV, 1):
            if (hz := order * self._state.flicker_hz) < self.rate_hz / 2:
                response += size_uv * np.sin(2 * np.pi * hz * times_s)
        return np.asarray(self._person.profile.potentials * response * -np.expm1(-times_s / FLICKER_RISE_S))


def _lid_closure(times_s: Floats) -> Floats:
    return np.asarray(np.sin(np.pi * (np.abs(times_s) / BLINK_S) ** 0.7) ** 2)  # closes faster than it opens
