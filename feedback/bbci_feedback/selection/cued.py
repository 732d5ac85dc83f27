"""A run of choices with given targets, and its score."""

from abc import abstractmethod
from dataclasses import dataclass
from random import Random
from typing import Any, TypeVar

from bbci_feedback.bitrate import Score
from bbci_feedback.instructions import KEEP_STILL, STEER, Instructions, sideways_movements
from bbci_feedback.motion import field_classes
from bbci_feedback.rules import Inputs, Rules, Scene
from bbci_feedback.selection.mechanics import Selection
from bbci_online.settings import setting


@dataclass(frozen=True)
class Cued:
    trials: int = setting(25, "Trials in a run", low=1, high=1000, usual=(5, 100), live=False)
    preview: bool = setting(True, "Show the next target too")


@dataclass(frozen=True)
class LabelledFields(Cued):
    cues: str = setting("words", "How a field shows its class", choices=("words", "arrows", "pictures"))


S = TypeVar("S", bound=Cued)


class CuedRun(Rules[S]):
    """The rules of cursor and basket, which differ only in how a field is chosen."""

    def __init__(self, settings: S, classes: tuple[str, ...], seed: int) -> None:
        super().__init__(settings, classes, seed)
        self.selection = self._select(None)
        self.targets = balanced(self.selection.fields, settings.trials, self.random)
        self.selection.target = self.targets[0]
        self.score = Score(self.selection.fields)
        self._marks = ""  # a letter a trial: hit, miss, or out of time
        self._elapsed_s = 0.0

    @abstractmethod
    def _select(self, target: int | None) -> Selection[Any]: ...

    def tick(self, inputs: Inputs, dt_s: float) -> list[str]:
        self._elapsed_s += dt_s
        markers = self.selection.tick(inputs, dt_s, self.settings)
        if self.selection.done and not self.finished:
            choice, target = self.selection.choice, self.selection.target
            self.score.add(choice == target, self._elapsed_s)
            self._marks += "t" if choice is None else "h" if choice == target else "m"
            if self.score.trials < len(self.targets):
                self.selection = self._select(self.targets[self.score.trials])
                markers += self.selection.tick(inputs, 0.0, self.settings)
        return markers

    def void_trial(self) -> list[str]:
        if markers := self.selection.void():
            self._elapsed_s = self.score.seconds
        return markers

    def scene(self) -> Scene:
        following = self.targets[self.score.trials + 1 :][:1] if self.settings.preview else []
        scene = {
            "selection": self.selection.scene(),
            "next": following[0] if following else None,
            "trials": len(self.targets),
            "marks": self._marks,
            "score": self.score.result(),
        }
        if isinstance(self.settings, LabelledFields) and self.settings.cues != "words":
            scene["cues"] = self.settings.cues
        return scene | {"panel": self.score.panel()} if self.finished else scene

    @property
    def finished(self) -> bool:
        return self.score.trials == len(self.targets)

    def result(self) -> dict[str, Any]:
        return self.score.result() | {"timeouts": self._marks.count("t")}


def choice_instructions(rules: CuedRun[Any], title: str, task: str, x: float) -> Instructions:
    """For cursor and basket. In the picture the last field is the target, and the mover is at `x`."""
    selection = rules.selection
    names = field_classes(selection.classes, selection.fields)
    movements = sideways_movements(selection.classes)
    if len(names) > 2:
        movements = {name: f"basket {field + 1}" for field, name in names.items()}
    moving = {"phase": "move", "target": selection.fields - 1, "x": x, "progress": 0.55}
    picture = {"selection": selection.scene() | moving, "next": None}
    return Instructions(title, (task, STEER, KEEP_STILL), picture, movements)


def balanced(kinds: int, count: int, random: Random) -> list[int]:
    """`count` numbers below `kinds` in random order, each as often as any other, give or take one."""
    order = list(range(kinds)) * (count // kinds) + random.sample(range(kinds), count % kinds)
    random.shuffle(order)
    return order
