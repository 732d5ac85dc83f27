"""Where a playback stands, and the keys that move it."""

from dataclasses import dataclass

SPEEDS = (0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0)
JUMPS_S = {"left": -5.0, "right": 5.0, ",": -0.04, ".": 0.04, "page up": -60.0, "page down": 60.0}
HELP = "Space pause     ← → 5 s     , . one step     ↑ ↓ speed     Home start     Escape close"


@dataclass(slots=True)
class PlaybackPosition:
    duration_s: float
    time_s: float = 0.0
    speed: float = 1.0
    is_paused: bool = False

    def advance(self, dt_s: float) -> None:
        if not self.is_paused:
            self.seek(self.time_s + self.speed * dt_s)
            self.is_paused = self.time_s == self.duration_s

    def seek(self, time_s: float) -> None:
        self.time_s = min(self.duration_s, max(0.0, time_s))

    def press(self, key: str) -> None:
        if key in ("space", "p"):
            self.is_paused = not self.is_paused
            if self.time_s == self.duration_s:
                self.seek(0.0)
        elif key in ("up", "down"):
            index = SPEEDS.index(self.speed) + (1 if key == "up" else -1)
            self.speed = SPEEDS[min(len(SPEEDS) - 1, max(0, index))]
        elif key in JUMPS_S:
            self.seek(self.time_s + JUMPS_S[key])
            self.is_paused |= key in ",."
        elif key in ("home", "end"):
            self.seek(0.0 if key == "home" else self.duration_s)
