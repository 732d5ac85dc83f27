"""The workload monitor (Kohlmorgen et al. 2007)."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from bbci_feedback.bitrate import Score
from bbci_feedback.games.workload.blocks import HIGH, LOW, Alternating, BlockRules
from bbci_feedback.rules import Inputs, Scene, panel
from bbci_online.eeg.markers import HIT, MISS
from bbci_online.errors import BbciError
from bbci_online.settings import setting

STATE = "workload"  # a change is marked `workload/high` or `workload/low`
POINTS, POINT_S = 120, 1.0  # of the course that is shown


@dataclass(frozen=True)
class WorkloadSettings(Alternating):
    blocks: int = setting(
        6, "Blocks in a run, low and high in turn", low=1, high=1000, usual=(2, 24), live=False
    )
    cued: bool = setting(True, "Give the arithmetic; if not, only watch a task of your own", live=False)
    upper: float = setting(0.3, "The state turns high above this control", low=-100, high=100, usual=(-2, 2))
    lower: float = setting(-0.3, "It turns low again below this", low=-100, high=100, usual=(-2, 2))
    hold_back: bool = setting(True, "Show no dot while the state is high")

    def __post_init__(self) -> None:
        if self.lower > self.upper:
            raise BbciError(
                f"lower is {self.lower:g}, above upper at {self.upper:g}. Move the other one first."
            )


class WorkloadRules(BlockRules[WorkloadSettings]):
    """A block is a hit if the state was right for more than half of it."""

    def __init__(self, settings: WorkloadSettings, classes: tuple[str, ...], seed: int) -> None:
        self._sign = -1 if classes[0].casefold() == HIGH or classes[1].casefold() == LOW else 1
        super().__init__(settings, classes[:2][:: self._sign], seed)
        self.is_high: bool | None = None  # until the first output
        self.score = Score()
        self._right_s = 0.0  # of this block
        self._course: deque[list[float]] = deque(maxlen=POINTS)  # control, state, and the block's load
        self._point_s = 0.0

    def tick(self, inputs: Inputs, dt_s: float) -> list[str]:
        control, was_high = self._sign * inputs.control.value, self.is_high
        self.is_high = control >= self.settings.lower if was_high else control > self.settings.upper
        self._right_s = self._right_s + dt_s * (self.is_high == self.is_loaded) if self.is_in_block else 0.0
        if self.elapsed_s >= self._point_s:
            self._point_s += POINT_S
            self._course.append(
                [round(control, 2), int(self.is_high), int(self.is_in_block and self.is_loaded)]
            )
        changes = [f"{STATE}/{HIGH if self.is_high else LOW}"] if self.is_high != was_high else []
        return changes + super().tick(inputs, dt_s)

    def scene(self) -> Scene:
        scene = super().scene() | {
            "is_high": bool(self.is_high),
            "holds_back": self._holds_back,
            "thresholds": [self.settings.lower, self.settings.upper],
            "course": list(self._course),
            "score": self.score.result(),
        }
        if self.finished:
            scene["panel"] = self.score.panel() if self.is_cued else panel("Run complete", text="Thank you.")
        return scene

    def result(self) -> dict[str, Any]:
        return self.score.result() | super().result() | {"held_back": self.held_back}

    @property
    def is_cued(self) -> bool:
        return self.settings.cued

    @property
    def _holds_back(self) -> bool:
        return self.settings.hold_back and bool(self.is_high)

    def _conclude(self) -> list[str]:
        is_hit = self._right_s > self.phase_s / 2
        self.score.add(is_hit, self.elapsed_s)
        return [HIT if is_hit else MISS]


def lacking_classes(classes: Sequence[str]) -> str:
    return "" if len(classes) == 2 else "two classes, low and high workload"
