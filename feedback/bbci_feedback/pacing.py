"""Self-paced key presses, which the calibration, the arm and the prediction all ask for."""

from collections import deque
from dataclasses import dataclass
from statistics import median

from bbci_feedback.rules import Inputs, Scene
from bbci_online.errors import BbciError
from bbci_online.settings import setting

KEY = "key"  # a press is marked `key/CLASS`, at the time of the press itself
# The outputs of a self-paced model: which class at a press, which class now, and whether a press is coming.
PRESS_OUTPUT, SIDE_OUTPUT, DETECTION_OUTPUT = "press", "side", "detection"

BOUNCE_S = 0.15  # a press this soon after another is a slip
PACE_TOLERANCE = 1.4  # a factor either way
MOST_AHEAD = 6  # presses by which one key may lead before the other is asked for
_RESERVED = {"escape", "p", "f11"}  # the window's own


@dataclass(frozen=True)
class Pacing:
    """The settings of all that asks for key presses."""

    keys: str = setting("f,j", "The key of each class, separated by a comma", live=False)
    pace_s: float = setting(2.0, "Time between presses", unit="s", low=0.3, high=30, usual=(0.5, 5))


class Presses:
    """Counts the presses of two keys, and tells a participant who strays from the pace or favours one."""

    def __init__(self, settings: Pacing, classes: tuple[str, ...]) -> None:
        self.keys = [key.strip().lower() for key in settings.keys.split(",")]
        if not len(self.keys) == len(set(self.keys) - _RESERVED - {""}) == 2:
            raise BbciError(f"keys must name two keys other than P, as in f,j, not {settings.keys!r}.")
        self.classes = classes[:2]
        self.counts = [0, 0]
        self.since_s = float("inf")  # since the last press
        self._intervals_s: deque[float] = deque(maxlen=5)

    @property
    def total(self) -> int:
        return sum(self.counts)

    def take(self, inputs: Inputs, dt_s: float) -> int | None:
        """The class that was pressed in this tick, if any."""
        self.since_s += dt_s
        side = next((self.keys.index(key) for key in inputs.keys if key in self.keys), None)
        if side is None or self.since_s < BOUNCE_S:
            return None
        self._intervals_s.append(self.since_s)
        self.counts[side] += 1
        self.since_s = 0.0
        return side

    def marker(self, side: int) -> str:
        return f"{KEY}/{self.classes[side]}"

    def scene(self, settings: Pacing) -> Scene:
        return {
            "keys": self.keys,
            "classes": self.classes,
            "pace_s": settings.pace_s,
            "presses": self.total,
            "hint": self._hint(settings.pace_s),
        }

    def task(self, settings: Pacing) -> tuple[str, str]:
        """Two paragraphs for the instructions."""
        return self._request(settings.pace_s), "Decide each time anew. Do not count the seconds."

    def _request(self, pace_s: float) -> str:
        first, second = (f"{key.upper()} ({name})" for key, name in zip(self.keys, self.classes, strict=True))
        return f"Press {first} or {second}, in any order, about every {pace_s:g} s."

    def _hint(self, pace_s: float) -> str:
        if self.total < 3:
            return self._request(pace_s)
        if not 1 / PACE_TOLERANCE < (ratio := median(self._intervals_s) / pace_s) < PACE_TOLERANCE:
            return "A little faster" if ratio > 1 else "A little slower"
        if abs(self.counts[0] - self.counts[1]) > MOST_AHEAD + self.total / 10:
            return f"More often {self.classes[self.counts[1] < self.counts[0]]}"
        return ""
