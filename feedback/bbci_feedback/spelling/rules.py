"""What the rules of the tree speller and of Hex-o-Spell have in common."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, TypeVar

from bbci_feedback.bitrate import Score
from bbci_feedback.rules import Inputs, Rules, Scene, panel
from bbci_feedback.spelling.codings import Field, FieldKind, nearest_goal, right_field
from bbci_feedback.spelling.composer import Composer
from bbci_feedback.spelling.settings import SpellingSettings
from bbci_online.eeg.markers import TIMEOUT, TRIAL, TRIAL_ENDS

S = TypeVar("S", bound=SpellingSettings)


class SpellingRules(Rules[S]):
    """A trial is a choice that has a right answer. A subclass begins by calling `_start`."""

    def _start(self, composer: Composer, fields: int) -> None:
        self.composer, self.writing = composer, composer.writing
        self.score = Score(fields)
        self.choices = 0
        self._goal: str | None = None  # the key that a copy needs next
        self._in_trial = False
        self._figures = self.writing.result()  # as of the last marker, so that figures do not flicker

    def tick(self, inputs: Inputs, dt_s: float) -> list[str]:
        """When patience ends a copy in the middle of a trial, that trial is closed too."""
        markers = self.composer.tick(inputs, dt_s) + self._play(inputs, dt_s)
        for marker in markers:
            self._in_trial = marker in (TRIAL, *self.classes) or (self._in_trial and marker not in TRIAL_ENDS)
        if markers or self.finished:
            self._figures = self.writing.result()
        return [*markers, TIMEOUT] if self.finished and self._in_trial else markers

    @abstractmethod
    def _play(self, inputs: Inputs, dt_s: float) -> list[str]: ...

    @property
    def finished(self) -> bool:
        return self.writing.is_over(self.settings.patience_s)

    def result(self) -> dict[str, Any]:
        """`bits_per_minute` is what the text holds; `choice_bits_per_minute` what the choices could carry."""
        return {
            **self.score.result(),
            **self._figures,
            "choices": self.choices,
            "choice_bits_per_minute": round(self.score.bits_per_minute, 2),
        }

    def _aim(self, fields: Sequence[Field]) -> int | None:
        """Set the goal for these fields, and return the one that leads to it."""
        self._goal = nearest_goal(fields, self.composer.goals)
        return None if self._goal is None else right_field(fields, self._goal)

    def _count(self, choice: int | None, target: int | None) -> None:
        self.choices += choice is not None
        if target is not None:
            self.score.add(choice == target, self.writing.elapsed_s)

    def _scene(self, fields: Sequence[Field]) -> Scene:
        rates = {name: self._figures[name] for name in ("letters_per_minute", "bits_per_minute")}
        scene = self.composer.scene() | {
            "fields": [[field.kind.value, field.symbols] for field in fields],
            "goal": self._goal if self.settings.hints else None,
            "score": self.score.result() | rates,
        }
        return scene | {"panel": self._panel()} if self.finished else scene

    def _panel(self) -> Scene:
        figures = {
            "letters/min": f"{self._figures['letters_per_minute']:.1f}",
            "bits/min": f"{self._figures['bits_per_minute']:.1f}",
            "choices right": f"{100 * self.score.accuracy:.0f} %",
        }
        return panel("Text complete" if self.writing.is_whole else "That will do for now", figures)


def shown_fields(scene: Scene) -> list[Field]:
    """The fields in a speller's scene."""
    return [Field(FieldKind(kind), symbols) for kind, symbols in scene["fields"]]
