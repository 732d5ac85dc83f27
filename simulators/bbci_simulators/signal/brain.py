"""What turns intentions into EEG."""

from abc import ABC, abstractmethod
from bisect import insort
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bbci_online.eeg.arrays import Floats
from bbci_online.errors import BbciError
from bbci_simulators.signal.head import Dipole


@dataclass(frozen=True, slots=True)
class MentalState:
    """What a person is doing."""

    imagery: str | None = None  # a class; None is rest
    effort: float = 1.0  # 0 to 1
    gaze: tuple[float, float] = (0.0, 0.0)  # right and up, with the screen's edges at ±1
    has_feedback: bool = False
    load: float = 0.0  # −1 is deeply relaxed, and 1 hard at work
    flicker_hz: float = 0.0  # of the light that is looked at


@dataclass(frozen=True, slots=True)
class Potential:
    """A wave at one source, locked to an event."""

    source: Dipole
    wave: Callable[[Floats], Floats]  # seconds from the event to µV on the scalp above the source
    start_s: float  # the wave is zero before this
    stop_s: float  # and from this on


class Brain(ABC):
    """A source of EEG that is told, ahead of time, what its person will do. Times count from sample 0.

    The same instructions give the same samples however they are read.
    """

    def __init__(self, channels: tuple[str, ...], rate_hz: float) -> None:
        self.channels, self.rate_hz = channels, rate_hz
        self.samples = 0  # read so far
        self._coming: list[tuple[int, MentalState]] = []

    @property
    @abstractmethod
    def imagery(self) -> tuple[str, ...]:
        """The classes that it can imagine. Any other is rest."""

    def enter(self, state: MentalState, at_s: float) -> None:
        """Be in `state` from `at_s` on, or at once if that is past."""
        self.check_state(state)
        insort(self._coming, (round(at_s * self.rate_hz), state), key=lambda change: change[0])

    def read(self, count: int) -> Floats:
        """The next (count, channels) in microvolts."""
        signal = np.empty((count, len(self.channels)), np.float32)
        done = 0
        while done < count:
            while self._coming and self._coming[0][0] <= self.samples:
                self._change(self._coming.pop(0)[1])
            steady = min(count - done, self._coming[0][0] - self.samples) if self._coming else count - done
            signal[done : done + steady] = self._make(steady)
            done += steady
            self.samples += steady
        return signal

    def evoke(self, potential: Potential, event_s: float) -> None:
        """Add a potential around an event. What of it lies in the past is lost."""
        raise BbciError("This user has no evoked potentials. Use a simulated one for this application.")

    def check_state(self, state: MentalState) -> None:
        """Refuse a state that this brain's EEG would not show."""
        if state.load or state.flicker_hz:
            raise BbciError("This user has no workload or SSVEP. Use a simulated one for this application.")

    def recall_flash(self, is_attended: bool, event_s: float) -> bool:
        """Add a recorded response to a flash, and say whether there was one to add."""
        return False

    def blink(self, at_s: float) -> None:
        """Blink on purpose."""
        raise BbciError("This user cannot blink on request. Use a simulated one for this paradigm.")

    @abstractmethod
    def _change(self, state: MentalState) -> None:
        """Be in `state` from the next sample on."""

    @abstractmethod
    def _make(self, count: int) -> Floats:
        """The next samples, during which the state stays the same."""
