"""A text that stays until the participant presses Space, or for a fixed time."""

from dataclasses import dataclass
from math import ceil

from bbci_feedback.rules import Inputs, Rules, Scene
from bbci_online.settings import setting


@dataclass(frozen=True, slots=True)
class InstructionSettings:
    text: str = setting("", "What to show; without it, the screen announces a break")
    show_s: float = setting(
        0.0, "How long it stays; 0 is until Space is pressed", unit="s", low=0, high=7200, usual=(0, 600)
    )


class InstructionRules(Rules[InstructionSettings]):
    def __init__(self, settings: InstructionSettings, classes: tuple[str, ...], seed: int) -> None:
        super().__init__(settings, classes, seed)
        self._shown_s = 0.0
        self._is_over = False

    def tick(self, inputs: Inputs, dt_s: float) -> list[str]:
        self._shown_s += dt_s
        self._is_over |= (
            self._shown_s >= self.settings.show_s if self.settings.show_s else "space" in inputs.keys
        )
        return []

    def scene(self) -> Scene:
        left_s = max(0, ceil(self.settings.show_s - self._shown_s)) if self.settings.show_s else None
        return {"text": self.settings.text, "left_s": left_s, "over": self._is_over}

    @property
    def finished(self) -> bool:
        return self._is_over
