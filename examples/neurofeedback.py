"""A lab's own feedback: raise a bar above a line, and keep it there.

Try it with `bbci feedback examples/neurofeedback.py --keyboard`, and hold the right arrow key.
"""

from dataclasses import dataclass
from typing import Any

from bbci_feedback import Canvas, Game, Inputs, Rules, Scene, palette, panel
from bbci_online import setting


@dataclass(frozen=True)
class Settings:
    threshold: float = setting(0.5, "The control to stay above", low=-2, high=2)
    hold_s: float = setting(2.0, "Time above the line that earns a point", unit="s", low=0.1, high=60)
    duration_s: float = setting(120.0, "Length of the run", unit="s", low=1, high=3600, live=False)


class Bar(Rules[Settings]):
    level = held_s = elapsed_s = 0.0
    points = 0

    def tick(self, inputs: Inputs, dt_s: float) -> list[str]:
        self.elapsed_s += dt_s
        self.level += (inputs.control.value - self.level) * min(1, dt_s / 0.2)
        self.held_s = self.held_s + dt_s if self.level > self.settings.threshold else 0.0
        if self.held_s < self.settings.hold_s:
            return []
        self.points, self.held_s = self.points + 1, 0.0
        return ["point"]  # a marker in the recording

    def scene(self) -> Scene:
        scene: Scene = {
            "level": round(self.level, 3),
            "threshold": self.settings.threshold,
            "held": round(self.held_s / self.settings.hold_s, 3),
            "points": self.points,
        }
        if self.finished:
            scene["panel"] = panel("Run complete", {"points": str(self.points)})
        return scene

    @property
    def finished(self) -> bool:
        return self.elapsed_s >= self.settings.duration_s

    def result(self) -> dict[str, Any]:
        return {"points": self.points}


def draw(canvas: Canvas, scene: Scene) -> None:
    top, line = (450 - 160 * min(2, max(-2, scene[name])) for name in ("level", "threshold"))
    canvas.rect(700, 130, 200, 640, palette.SURFACE, radius=20)
    canvas.rect(700, top, 200, 770 - top, palette.HIT if top < line else palette.ACTIVE, radius=20)
    canvas.line([(660, line), (940, line)], palette.TARGET, width=6)
    canvas.circle((1200, 450), 100, palette.LINE, outline=3)
    canvas.circle((1200, 450), 100 * scene["held"], palette.LINE)
    canvas.text(str(scene["points"]), (1200, 450), 72, bold=True)


GAME = Game("neurofeedback", "Keep a bar above a line", Settings, Bar, draw)
