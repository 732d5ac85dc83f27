"""Choose a light by looking at it. The choice is made as soon as the decoder is sure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from bbci_feedback.bitrate import Score
from bbci_feedback.games.ssvep.flicker import (
    MOST_LIGHTS,
    USUAL_LIGHTS,
    Flickering,
    FlickerPhase,
    FlickerRules,
    are_lights,
)
from bbci_feedback.instructions import Instructions
from bbci_feedback.rules import Inputs, Scene, panel
from bbci_feedback.selection.cued import balanced
from bbci_online.eeg.markers import CHOICE, HIT, MISS, REST, TIMEOUT
from bbci_online.settings import setting

SELECTED = "selected"  # a choice is marked `selected/13Hz`


@dataclass(frozen=True)
class SsvepSettings(Flickering):
    trials: int = setting(20, "Trials in a run", low=1, high=1000, usual=(5, 100), live=False)
    cued: bool = setting(True, "Say which light to look at; if not, each choice is free", live=False)
    margin: float = setting(
        0.4, "By how much a light must lead all other classes", low=0, high=10, usual=(0, 2)
    )
    hold_s: float = setting(0.3, "How long it must lead", unit="s", low=0, high=10, usual=(0, 1.5))
    timeout_s: float = setting(6.0, "The longest cued trial", unit="s", low=0.5, high=120, usual=(3, 10))
    show_s: float = setting(1.0, "How long the choice is shown", unit="s", low=0, high=60, usual=(0.5, 3))


class SsvepRules(FlickerRules[SsvepSettings]):
    """A trial of rest is a hit if nothing is chosen in it. With no model of lights, number keys choose."""

    def __init__(self, settings: SsvepSettings, classes: tuple[str, ...], seed: int) -> None:
        self._takes_keys = not are_lights(classes)
        super().__init__(settings, tuple(USUAL_LIGHTS.split(",")) if self._takes_keys else classes, seed)
        order = balanced(len(self.classes), settings.trials, self.random)
        self.targets = [self.classes[index] if settings.cued else None for index in order]
        self.score = Score(len(self.classes))
        self.chosen: str | None = None
        self._is_hit: bool | None = None
        self._leader: str | None = None
        self._led_s = 0.0
        self._choices_s: list[float] = []

    def scene(self) -> Scene:
        is_shown = self.phase is FlickerPhase.SHOW
        return super().scene() | {
            "chosen": self.chosen if is_shown else None,
            "hit": self._is_hit if is_shown else None,
            "score": self.score.result(),
        }

    def result(self) -> dict[str, Any]:
        choices = len(self._choices_s)
        speed = {"seconds_to_choose": round(sum(self._choices_s) / choices, 2)} if choices else {}
        return self.score.result() | {"choices": choices} | speed | super().result()

    @property
    def _show_s(self) -> float:
        return self.settings.show_s

    def _judge(self, inputs: Inputs, dt_s: float) -> list[str]:
        self.chosen, target = (
            self._pressed(inputs) if self._takes_keys else self._sure(inputs, dt_s),
            self.target,
        )
        if not self.chosen and (target is None or self.phase_s < self.settings.timeout_s - dt_s / 2):
            return []
        self._is_hit = None if target is None else (self.chosen or REST) == target
        if self._is_hit is not None:
            self.score.add(self._is_hit, self.elapsed_s + self.settings.show_s)
        if not self.chosen:
            return [HIT if self._is_hit else TIMEOUT]
        self._choices_s.append(self.phase_s)
        return [CHOICE if target is None else HIT if self._is_hit else MISS, f"{SELECTED}/{self.chosen}"]

    def _pressed(self, inputs: Inputs) -> str | None:
        return next((name for number, name in enumerate(self.lights, 1) if str(number) in inputs.keys), None)

    def _sure(self, inputs: Inputs, dt_s: float) -> str | None:
        leader = leading(self.classes, inputs.control.outputs, self.settings.margin)
        has_led = leader == self._leader and self.phase_s > dt_s
        self._leader, self._led_s = leader, self._led_s + dt_s if has_led else 0.0
        return leader if self._led_s >= self.settings.hold_s - dt_s / 2 else None

    def _last_panel(self) -> Scene:
        return self.score.panel() if self.settings.cued else panel("Run complete", text="Thank you.")


def leading(classes: Sequence[str], outputs: Mapping[str, float], margin: float) -> str | None:
    """The light whose output exceeds all others by `margin`, and is itself positive."""
    value = next(iter(outputs.values()), 0.0)
    values = [-value, value] if len(classes) == 2 else [outputs.get(name, 0.0) for name in classes]
    (best, name), (second, _), *_ = sorted(zip(values, classes, strict=True), reverse=True)
    lead = best if len(classes) == 2 else best - second
    return name if name != REST and best > 0 and lead >= margin else None


def lacking_classes(classes: Sequence[str]) -> str:
    return "" if are_lights(classes) else f"up to {MOST_LIGHTS} lights, such as 13Hz,17Hz,rest"


def instructions(rules: FlickerRules[Any], _: Inputs) -> Instructions:
    is_cued = rules.target is not None
    text = [
        "Look at the light in the blue frame, and keep your eyes on it while it flickers."
        if is_cued
        else "To choose a light, keep your eyes on it while it flickers.",
        *(
            ["If the frame is around the cross, look at the cross."]
            if is_cued and REST in rules.classes
            else []
        ),
        "Blink while the lights are steady. Say so at once if you feel unwell.",
    ]
    picture = {"phase": FlickerPhase.CUE.value, "target": rules.lights[0] if is_cued else None}
    return Instructions("Flickering lights", text, picture)
