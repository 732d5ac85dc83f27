"""The course of one choice, whatever moves: hold, move, show, and correct by an error potential."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from enum import StrEnum
from typing import Generic, TypeVar

from bbci_feedback.motion import GLIDE_S, field_classes, left_to_right
from bbci_feedback.rules import Control, Inputs, Scene
from bbci_online.eeg.markers import CHOICE, HIT, MISS, TIMEOUT, TRIAL, VOID
from bbci_online.settings import setting

ERROR_OUTPUT = "error"  # the triggered output whose positive decision means "that was wrong"
REPEAT, FLIP = "repeat", "flip"  # corrections, and their markers
SHOWN_CORRECT, SHOWN_WRONG, SHOWN_FREE = "shown/correct", "shown/wrong", "shown/free"  # trigger that output
VERDICT_WAIT_S = 2.0  # for the error output, from the choice


@dataclass(frozen=True)
class Steering:
    """The settings that cursor and basket share."""

    mode: str = setting("rate", "Whether control sets the speed or the place", choices=("rate", "position"))
    hold_s: float = setting(0.75, "Time before control begins", unit="s", low=0, high=30, usual=(0, 3))
    show_s: float = setting(0.5, "How long a choice is shown", unit="s", low=0, high=30, usual=(0, 3))
    correction: str = setting(
        "off", "What a detected error potential does to a choice", choices=("off", REPEAT, FLIP)
    )


S = TypeVar("S", bound=Steering)


class SelectionPhase(StrEnum):
    HOLD = "hold"  # the target is shown, and nothing can be chosen yet
    MOVE = "move"
    SHOW = "show"  # the choice, or that time ran out
    CORRECTED = "corrected"  # an error potential has undone the choice
    DONE = "done"


class Selection(ABC, Generic[S]):
    """One choice among `fields`, numbered from the left. Tick it until it is `done`, then read `choice`."""

    kind: str
    _mode = "rate"  # as of the last tick

    def __init__(self, classes: tuple[str, ...], fields: int = 2, target: int | None = None) -> None:
        self.classes = left_to_right(classes)
        self.fields = fields
        self.target = target  # None when the choice is free
        self._opened = self._closed = False
        self._begin()

    def _begin(self) -> None:
        self.choice: int | None = None  # stays None when time runs out
        self.x = 0.0  # from -1 at the left to 1 at the right
        self.progress = 0.0  # the share of the time for moving that is used
        self._enter(SelectionPhase.HOLD)

    @property
    def done(self) -> bool:
        return self.phase is SelectionPhase.DONE

    def tick(self, inputs: Inputs, dt_s: float, settings: S) -> list[str]:
        self._mode = settings.mode
        if not self._opened:
            self._opened = True
            self._hold(inputs.control, GLIDE_S, settings)  # a cursor that is never fixed must not jump
            return [self._wanted_class() or TRIAL]
        self._phase_s += dt_s
        if self.phase is SelectionPhase.HOLD:
            if self._hold(inputs.control, dt_s, settings):
                self._enter(SelectionPhase.MOVE)
        elif self.phase is SelectionPhase.MOVE:
            self.choice = self._move(inputs.control, dt_s, settings)
            if self.choice is not None or self.progress >= 1:
                self._enter(SelectionPhase.SHOW)
                return self._announce(settings)
        elif self.phase is SelectionPhase.SHOW:
            return self._show(inputs, settings)
        elif self.phase is SelectionPhase.CORRECTED and self._phase_s >= settings.show_s:
            if self.choice is None:
                self._begin()
            else:
                self._enter(SelectionPhase.DONE)
        return []

    def void(self) -> list[str]:
        """Give up a choice that is open. It opens anew with the next tick."""
        if self._closed or not self._opened:
            return []
        self._opened = False
        self._begin()
        return [VOID]

    def scene(self) -> Scene:
        return {
            "kind": self.kind,
            "mode": self._mode,
            "phase": self.phase.value,
            "fields": self.fields,
            "classes": self.classes,
            "target": self.target,
            "choice": self.choice,
            "x": round(self.x, 4),
            "progress": round(self.progress, 4),
        }

    @abstractmethod
    def _move(self, control: Control, dt_s: float, settings: S) -> int | None:
        """Advance `x` and `progress`, and return the field that is chosen by that."""

    def _hold(self, control: Control, dt_s: float, settings: S) -> bool:
        """Whether moving may begin."""
        return self._phase_s >= settings.hold_s

    def _announce(self, settings: S) -> list[str]:
        """The trial stays open for as long as its choice can still be corrected."""
        if self.choice is None:
            return [self._close()]
        shown = (
            SHOWN_FREE
            if self.target is None
            else SHOWN_CORRECT
            if self.choice == self.target
            else SHOWN_WRONG
        )
        return [shown, self._close()] if settings.correction == "off" else [shown]

    def _show(self, inputs: Inputs, settings: S) -> list[str]:
        if self._closed:
            if self._phase_s >= settings.show_s:
                self._enter(SelectionPhase.DONE)
            return []
        verdict = next((decision for decision in inputs.decisions if decision.output == ERROR_OUTPUT), None)
        if verdict and verdict.valid and verdict.control > 0 and settings.correction != "off":
            return self._correct(settings.correction)
        return [self._close()] if verdict or self._phase_s >= VERDICT_WAIT_S else []

    def _correct(self, correction: str) -> list[str]:
        """Among three fields or more there is no single other one to flip to, so the choice is repeated."""
        self._enter(SelectionPhase.CORRECTED)
        if correction == FLIP and self.fields == 2:
            self.choice, self.x = int(self.choice == 0), -self.x
            return [FLIP, self._close()]
        self.choice = None
        return [REPEAT]

    def _wanted_class(self) -> str | None:
        return None if self.target is None else field_classes(self.classes, self.fields).get(self.target)

    def _close(self) -> str:
        self._closed = True
        if self.choice is None:
            return TIMEOUT
        if self.target is None:
            return CHOICE
        return HIT if self.choice == self.target else MISS

    def _enter(self, phase: SelectionPhase) -> None:
        self.phase, self._phase_s = phase, 0.0
