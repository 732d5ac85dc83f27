"""Lights that flicker at their own frequencies, as the SSVEP application and its calibration show them.

Each frame samples a sine (Manyakov et al. 2013). So any frequency below half the display's rate is exact.
"""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from math import cos, tau
from typing import Any, TypeVar

from bbci_feedback.rules import Inputs, Rules, Scene, flashing_warning, panel
from bbci_online.eeg.markers import REST, TRIAL, VOID, flicker_hz
from bbci_online.errors import BbciError
from bbci_online.settings import setting

USUAL_LIGHTS = "13Hz,15Hz,17Hz,19Hz"
MOST_LIGHTS = 8
MOST_VOIDS = 5  # in a row; a display that spoils so many will spoil all
HIGHEST_SHARE = 0.48  # of the display's rate; nearer to a half, the flicker swells and fades
_GIVEN_UP = (
    f"The display dropped frames in {MOST_VOIDS} trials in a row, so the run was ended. "
    "Close other programs, use the full screen, or raise allowed_drops."
)


@dataclass(frozen=True)
class Flickering:
    cue_s: float = setting(1.5, "Time to find the next light", unit="s", low=0.1, high=60, usual=(0.5, 4))
    contrast: float = setting(1.0, "Depth of the flicker; less is easier on the eyes", low=0.05, high=1)
    labels: str = setting("", "A word for each light, separated by commas; by default its number")
    external: bool = setting(False, "Draw no flicker, since the lights are lamps of your own", live=False)
    allowed_drops: int = setting(
        0, "Dropped frames that do not yet void a trial", low=0, high=1000, usual=(0, 10)
    )
    warning_s: float = setting(
        6.0, "How long the warning about flickering light is shown", unit="s", low=0, high=600, live=False
    )


S = TypeVar("S", bound=Flickering)


class FlickerPhase(StrEnum):
    WARNING = "warning"
    CUE = "cue"  # the lights are steady, and the target is marked
    FLICKER = "flicker"
    SHOW = "show"  # steady again
    OVER = "over"


class FlickerRules(Rules[S]):
    """For each of `targets` a cue, then flicker until `_judge` ends it. A target of None is a free choice."""

    targets: Sequence[str | None]

    def __init__(self, settings: S, classes: tuple[str, ...], seed: int) -> None:
        super().__init__(settings, classes, seed)
        self.lights = [name for name in classes if name != REST]
        self.frequencies_hz = [flicker_hz(name) or 0.0 for name in self.lights]
        self.done = self.voided = 0
        self.elapsed_s = 0.0  # since the warning
        self._drops = self._voids_in_a_row = 0
        self._enter(FlickerPhase.WARNING)

    def tick(self, inputs: Inputs, dt_s: float) -> list[str]:
        self.phase_s += dt_s
        if self.phase is FlickerPhase.WARNING:
            self._check_display(dt_s, inputs.dropped_frames)
            if self.phase_s >= self.settings.warning_s - dt_s / 2:
                self._enter(FlickerPhase.CUE)
            return []
        self.elapsed_s += dt_s
        if self.phase is FlickerPhase.FLICKER:
            return self._flicker(inputs, dt_s)
        if self.phase is FlickerPhase.CUE and self.phase_s >= self.settings.cue_s - dt_s / 2:
            self._check_display(dt_s, inputs.dropped_frames)
            self._enter(FlickerPhase.FLICKER)
            return [self.target or TRIAL]
        if self.phase is FlickerPhase.SHOW and self.phase_s >= self._show_s - dt_s / 2:
            self._enter(FlickerPhase.OVER if self.done == len(self.targets) else FlickerPhase.CUE)
        return []

    def void_trial(self) -> list[str]:
        if self.phase is not FlickerPhase.FLICKER:
            return []
        self.voided += 1
        self._enter(FlickerPhase.CUE)
        return [VOID]

    def scene(self) -> Scene:
        words = [word.strip() for word in self.settings.labels.split(",")] + [""] * len(self.lights)
        scene: Scene = {
            "phase": self.phase.value,
            "lights": self.lights,
            "labels": [words[index] or str(index + 1) for index in range(len(self.lights))],
            "levels": [round(self._level(hz), 4) for hz in self.frequencies_hz],
            "external": self.settings.external,
            "target": self.target if self.phase in (FlickerPhase.CUE, FlickerPhase.FLICKER) else None,
            "done": self.done,
            "trials": len(self.targets),
        }
        if self.phase is FlickerPhase.WARNING:
            scene["panel"] = flashing_warning()
        elif self.finished:
            is_whole = self.done == len(self.targets)
            scene["panel"] = self._last_panel() if is_whole else panel("That will do for now")
        return scene

    @property
    def target(self) -> str | None:
        return self.targets[self.done] if self.done < len(self.targets) else None

    @property
    def finished(self) -> bool:
        return self.phase is FlickerPhase.OVER

    @property
    def pausable(self) -> bool:
        return self.phase is not FlickerPhase.FLICKER or self.target is None

    def result(self) -> dict[str, Any]:
        has_given_up = self._voids_in_a_row >= MOST_VOIDS
        return {"voided": self.voided} | ({"warnings": [_GIVEN_UP]} if has_given_up else {})

    @property
    @abstractmethod
    def _show_s(self) -> float:
        """The time after a trial."""

    @abstractmethod
    def _judge(self, inputs: Inputs, dt_s: float) -> list[str]:
        """The markers that close the trial, once it is over."""

    @abstractmethod
    def _last_panel(self) -> Scene: ...

    def _flicker(self, inputs: Inputs, dt_s: float) -> list[str]:
        self._drops += 0 if self.settings.external else inputs.dropped_frames
        if self._drops > self.settings.allowed_drops:
            # A free choice may wait for minutes, and meets a dropped frame on any display.
            self._voids_in_a_row = (
                1 if self.target is None and self.phase_s > 10 else self._voids_in_a_row + 1
            )
            markers = self.void_trial()
            if self._voids_in_a_row >= MOST_VOIDS:
                self._enter(FlickerPhase.OVER)
            return markers
        if markers := self._judge(inputs, dt_s):
            self.done, self._voids_in_a_row = self.done + 1, 0
            self._enter(FlickerPhase.SHOW)
        return markers

    def _level(self, hz: float) -> float:
        """The luminance, from 0 to 1. A steady light has the mean of a flickering one."""
        if self.phase is not FlickerPhase.FLICKER or self.settings.external:
            return 0.5
        return 0.5 + self.settings.contrast * cos(tau * hz * self.phase_s) / 2

    def _check_display(self, dt_s: float, dropped_frames: int) -> None:
        fastest_hz = max(self.frequencies_hz)
        if not (self.settings.external or dropped_frames) and fastest_hz * dt_s > HIGHEST_SHARE:
            raise BbciError(
                f"A display of {1 / dt_s:.0f} Hz cannot show a light of {fastest_hz:g} Hz. Use lights up to "
                f"{HIGHEST_SHARE / dt_s:.1f} Hz, a faster display, or your own lamps with external=true."
            )

    def _enter(self, phase: FlickerPhase) -> None:
        self.phase, self.phase_s, self._drops = phase, 0.0, 0


def are_lights(classes: Sequence[str]) -> bool:
    """Whether these are two classes or more, of 1 to 8 different frequencies and perhaps rest."""
    frequencies_hz = [flicker_hz(name) for name in classes if name != REST]
    is_each_own = all(frequencies_hz) and len(set(frequencies_hz)) == len(frequencies_hz)
    return is_each_own and len(set(classes)) >= 2 and len(frequencies_hz) <= MOST_LIGHTS
