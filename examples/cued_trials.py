"""A lab's own feedback with cued trials: a word names a class, and a bar grows towards one side.

Try it with `bbci feedback examples/cued_trials.py --keyboard`, and hold the arrow keys.
"""

from dataclasses import dataclass
from typing import Any

from bbci_feedback import Canvas, Game, Inputs, Instructions, Rules, Scene, Score, palette
from bbci_online import setting


@dataclass(frozen=True)
class Settings:
    trials: int = setting(10, "Trials of each class", low=1, high=500, live=False)
    gap_s: float = setting(2.0, "Rest before a cue", unit="s", low=0.1, high=30)
    cue_s: float = setting(4.0, "Time to push the bar", unit="s", low=0.5, high=30)


class CuedBar(Rules[Settings]):
    def __init__(self, settings: Settings, classes: tuple[str, ...], seed: int) -> None:
        super().__init__(settings, classes, seed)
        self.sides = self.random.sample([0, 1] * settings.trials, 2 * settings.trials)  # 0 is left
        self.score = Score()
        self.is_cued = False
        self.bar = self.phase_s = self.elapsed_s = 0.0

    def tick(self, inputs: Inputs, dt_s: float) -> list[str]:
        self.phase_s, self.elapsed_s = self.phase_s + dt_s, self.elapsed_s + dt_s
        side = self.sides[self.score.trials]
        if not self.is_cued:
            if self.phase_s < self.settings.gap_s:
                return []
            self.is_cued, self.bar, self.phase_s = True, 0.0, 0.0
            return [self.classes[side]]  # the name of a class opens a trial
        self.bar += inputs.control.value * dt_s / self.settings.cue_s
        if self.phase_s < self.settings.cue_s:
            return []
        is_hit = self.bar > 0 if side else self.bar < 0
        self.score.add(is_hit, self.elapsed_s)
        self.is_cued, self.phase_s = False, 0.0
        return ["hit" if is_hit else "miss"]  # and its outcome closes it

    def void_trial(self) -> list[str]:
        """An outage has cut the trial. It comes again."""
        was_cued, self.is_cued, self.phase_s = self.is_cued, False, 0.0
        return ["void"] if was_cued else []

    def scene(self) -> Scene:
        cue = self.classes[self.sides[self.score.trials]] if self.is_cued else ""
        scene: Scene = {"cue": cue, "bar": round(self.bar, 3) if cue else 0.0}
        return scene | {"panel": self.score.panel()} if self.finished else scene

    @property
    def finished(self) -> bool:
        return self.score.trials == len(self.sides)

    def result(self) -> dict[str, Any]:
        return self.score.result()


def draw(canvas: Canvas, scene: Scene) -> None:
    length = 600 * min(1, max(-1, scene["bar"]))
    canvas.rect(200, 480, 1200, 100, palette.SURFACE, radius=12)
    canvas.rect(800 + min(0, length), 480, abs(length), 100, palette.ACTIVE)
    canvas.line([(800, 450), (800, 610)], palette.INK, width=4)
    canvas.text(canvas.translated(scene["cue"]), (800, 300), 96, palette.TARGET, bold=True)


FIRST_PAGE = Instructions(
    "Push the bar", ["Imagine the movement that the word names."], picture={"cue": "right", "bar": 0.5}
)
GAME = Game("cued-bar", "Push a bar to the cued side", Settings, CuedBar, draw, instructions=FIRST_PAGE)
