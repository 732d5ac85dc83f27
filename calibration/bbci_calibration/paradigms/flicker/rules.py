"""The SSVEP application's lights, with known targets and no feedback."""

from dataclasses import dataclass
from typing import Any

from bbci_feedback.games.ssvep.flicker import MOST_LIGHTS, USUAL_LIGHTS, Flickering, FlickerRules, are_lights
from bbci_feedback.rules import Inputs, Scene, panel
from bbci_online.arguments import name_list
from bbci_online.eeg.markers import CUE_END, REST
from bbci_online.errors import BbciError
from bbci_online.settings import setting


@dataclass(frozen=True)
class LightCueSettings(Flickering):
    classes: str = setting(f"{USUAL_LIGHTS},{REST}", "The lights and rest, separated by commas", live=False)
    trials: int = setting(8, "Trials of each class", low=1, high=1000, usual=(4, 20), live=False)
    flicker_s: float = setting(5.0, "How long the lights flicker", unit="s", low=0.1, high=60, usual=(3, 8))
    gap_s: float = setting(1.0, "Time to blink after a trial", unit="s", low=0, high=60, usual=(0.5, 4))


class LightCueRules(FlickerRules[LightCueSettings]):
    def __init__(self, settings: LightCueSettings, classes: tuple[str, ...], seed: int) -> None:
        if not are_lights(names := tuple(name_list(settings.classes))):
            raise BbciError(
                f"classes must be up to {MOST_LIGHTS} different frequencies, and may include rest, as in "
                f"13Hz,17Hz,rest, not {settings.classes[:60]!r}."
            )
        super().__init__(settings, names, seed)
        self.targets = [
            name for _ in range(settings.trials) for name in self.random.sample(names, len(names))
        ]

    def result(self) -> dict[str, Any]:
        return {"trials": self.done, "total": len(self.targets)} | super().result()

    @property
    def _show_s(self) -> float:
        return self.settings.gap_s

    def _judge(self, inputs: Inputs, dt_s: float) -> list[str]:
        return [CUE_END] if self.phase_s >= self.settings.flicker_s - dt_s / 2 else []

    def _last_panel(self) -> Scene:
        return panel("Calibration complete", text="Thank you.")
