"""All that a player can do."""

from dataclasses import replace
from random import Random

from bbci_calibration.data.sides import meaning
from bbci_simulators.signal.brain import Brain, MentalState, Potential
from bbci_simulators.signal.potentials import ATTENDED, SEEN, Wave, varied

REACTION_S, REACTION_SPREAD = 0.25, 0.2  # the median, and the spread of its logarithm


class Body:
    """Acts count from `now_s`, the moment at which the player's scene was shown."""

    def __init__(self, brain: Brain, seed: str) -> None:
        self.now_s = 0.0  # from the first sample
        self.random = Random(seed)  # for the player's own choices too
        self._brain = brain
        self._state, self._state_s = MentalState(), 0.0  # the last that was intended, and when it begins
        self._keys: list[tuple[float, str]] = []

    @property
    def imagery(self) -> str | None:
        """What it was last told to imagine."""
        return self._state.imagery

    def imagine(self, imagery: str | None, effort: float = 1.0) -> None:
        """After a reaction time, imagine a class's movement, or rest. Saying it again changes nothing."""
        if imagery and imagery not in self._brain.imagery:
            imagery = meaning(imagery) or imagery
        if (imagery, effort) != (self._state.imagery, self._state.effort):
            self._react(replace(self._state, imagery=imagery, effort=effort))

    def look(self, right: float, up: float) -> None:
        """After a reaction time, turn the eyes. The screen's edges are at ±1."""
        if (right, up) != self._state.gaze:
            self._react(replace(self._state, gaze=(right, up)))

    def work(self, load: float) -> None:
        """After a reaction time, think hard (1), as usual (0), or relax (−1)."""
        if load != self._state.load:
            self._react(replace(self._state, load=load))

    def watch_light(self, flicker_hz: float) -> None:
        """After a reaction time, respond to a light that flickers at this rate. 0 is none."""
        if flicker_hz != self._state.flicker_hz:
            self._react(replace(self._state, flicker_hz=flicker_hz))

    def idle(self) -> None:
        """After a reaction time, give up whatever task there was."""
        self.imagine(None)
        self.work(0.0)
        self.watch_light(0.0)

    def begin(self, *, has_feedback: bool) -> None:
        """Turn to a new task, at rest. Feedback shifts the rhythms away from those of the calibration."""
        self._react(MentalState(has_feedback=has_feedback))

    def blink(self) -> None:
        self._brain.blink(self.now_s + self._reaction_s())

    def evoke(self, potential: Potential, after_s: float = 0.0) -> None:
        """Add a potential, scaled by the profile, around an event `after_s` from now."""
        self._brain.evoke(potential, self.now_s + after_s)

    def evoke_waves(self, waves: tuple[Wave, ...], after_s: float = 0.0) -> None:
        """Add `waves` around an event `after_s` from now, a little different each time."""
        for potential in varied(waves, self.random):
            self.evoke(potential, after_s)

    def see_flash(self, *, is_attended: bool) -> None:
        """Respond to a flash that begins now: as the recorded person did, or else with simulated waves."""
        if not self._brain.recall_flash(is_attended, self.now_s):
            self.evoke_waves(SEEN)
            if is_attended:
                self.evoke_waves(ATTENDED)

    def press(self, key: str, after_s: float = 0.0) -> None:
        self._keys.append((self.now_s + after_s, key))

    def pressed(self, until_s: float) -> list[tuple[float, str]]:
        """Take the keys that have gone down by `until_s`, each with its time."""
        due = sorted(press for press in self._keys if press[0] <= until_s)
        self._keys = [press for press in self._keys if press[0] > until_s]
        return due

    def _react(self, state: MentalState) -> None:
        self._state, self._state_s = state, max(self._state_s, self.now_s + self._reaction_s())
        self._brain.enter(state, self._state_s)

    def _reaction_s(self) -> float:
        return REACTION_S * self.random.lognormvariate(0, REACTION_SPREAD)
