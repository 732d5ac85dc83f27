"""Blocks with and without arithmetic, as the workload monitor and its calibration show them.

A reaction task runs in all of them, so the hands and eyes do the same under either load.
"""

from abc import abstractmethod
from dataclasses import dataclass
from statistics import median
from typing import Any, TypeVar

from bbci_feedback.instructions import Instructions
from bbci_feedback.rules import Inputs, Rules, Scene
from bbci_online.eeg.markers import VOID
from bbci_online.settings import setting

LOW, HIGH = "low", "high"
PROBE = "probe"  # marks a dot; `probe/answered` or `probe/missed` follows
ANSWER_S = 1.5
STEPS = (7, 13, 17)


@dataclass(frozen=True)
class Alternating:
    blocks: int = setting(
        12, "Blocks in a run, low and high in turn", low=1, high=1000, usual=(2, 24), live=False
    )
    block_s: float = setting(60.0, "Length of a block", unit="s", low=0.1, high=86400, usual=(20, 180))
    gap_s: float = setting(
        4.0, "Time to read the task before a block", unit="s", low=0, high=600, usual=(2, 15)
    )
    probe_s: float = setting(
        6.0, "Mean time between the dots to react to; 0 for none", unit="s", low=0, high=600, usual=(0, 20)
    )


S = TypeVar("S", bound=Alternating)


class BlockRules(Rules[S]):
    """`classes` are those of low and high load. A block opens with its class, and `_conclude` closes it."""

    is_in_block: bool
    phase_s: float  # of the block, or of the gap before it
    _shown_s: float | None  # of the dot, while there is one
    _due_s: float  # until the next

    def __init__(self, settings: S, classes: tuple[str, ...], seed: int) -> None:
        super().__init__(settings, classes, seed)
        self.done = self.missed = self.held_back = 0
        self.elapsed_s = 0.0
        self.reactions_s: list[float] = []
        self._begin_gap()

    def tick(self, inputs: Inputs, dt_s: float) -> list[str]:
        self.elapsed_s += dt_s
        self.phase_s += dt_s
        if not self.is_in_block:
            if self.phase_s < self.settings.gap_s - dt_s / 2:
                return []
            self.is_in_block, self.phase_s = True, 0.0
            return [self.classes[self.is_loaded]] if self.is_cued else []
        if self.phase_s < self.settings.block_s - dt_s / 2:
            return self._probe(inputs, dt_s)
        markers = self._conclude() if self.is_cued else []
        self.done += 1
        self._begin_gap()
        return markers

    def void_trial(self) -> list[str]:
        if not (self.is_in_block and self.is_cued):
            return []
        self._begin_gap()
        return [VOID]

    def scene(self) -> Scene:
        return {
            "in_block": self.is_in_block,
            "sum": self._sum if self.is_loaded else None,
            "probe": self._shown_s is not None,
            "has_probes": self.settings.probe_s > 0,
            "done": self.done,
            "blocks": self.settings.blocks,
        }

    @property
    def is_loaded(self) -> bool:
        """Whether this block, or the one that is coming, has the arithmetic."""
        return self.is_cued and self.done % 2 == 1 and not self.finished

    @property
    def finished(self) -> bool:
        return self.done == self.settings.blocks

    def result(self) -> dict[str, Any]:
        speed = {"reaction_ms": round(1000 * median(self.reactions_s))} if self.reactions_s else {}
        return {"answered": len(self.reactions_s), "missed": self.missed} | speed

    @property
    def is_cued(self) -> bool:
        return True

    @property
    def _holds_back(self) -> bool:
        """Whether a dot that is due must wait."""
        return False

    @abstractmethod
    def _conclude(self) -> list[str]:
        """The markers that close a block."""

    def _probe(self, inputs: Inputs, dt_s: float) -> list[str]:
        if self._shown_s is not None:
            self._shown_s += dt_s
            if "space" in inputs.keys:
                self.reactions_s.append(self._shown_s)
            elif self._shown_s >= ANSWER_S:
                self.missed += 1
            else:
                return []
            self._plan_probe()
            return [f"{PROBE}/{'answered' if 'space' in inputs.keys else 'missed'}"]
        self._due_s -= dt_s
        if self._due_s > 0 or not self.settings.probe_s or self.settings.block_s - self.phase_s < ANSWER_S:
            return []
        if self._holds_back:
            self.held_back += 1
            self._plan_probe()
            return [f"{PROBE}/held-back"]
        self._shown_s = 0.0
        return [PROBE]

    def _plan_probe(self) -> None:
        self._shown_s = None
        self._due_s = self.settings.probe_s * self.random.uniform(0.5, 1.5)

    def _begin_gap(self) -> None:
        self.is_in_block, self.phase_s = False, 0.0
        self._sum = [self.random.randrange(1000, 4000), self.random.choice(STEPS)]
        self._plan_probe()


def instructions(rules: BlockRules[Any], _: Inputs) -> Instructions:
    text = [
        *(["Whenever the cross turns into a dot, press Space at once."] if rules.settings.probe_s else []),
        *(
            ["In every other block, also count down in your head, as fast as you can."]
            if rules.is_cued
            else []
        ),
        "Look at the cross. Do not speak, and keep your jaw loose.",
    ]
    picture = {"in_block": True, "sum": [2317, 7] if rules.is_cued else None}
    return Instructions("Mental workload", text, picture)
