"""What the rules of the tree speller and of Hex-o-Spell have in common."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, TypeVar

from bbci_feedback.bitrate import Score
from bbci_feedback.rules import Inputs, Rules, Scene, panel
from bbci_feedback.spelling.alphabets import Alphabet
from bbci_feedback.spelling.codings import Field, Kind, right_field
from bbci_feedback.spelling.writing import SpellingSettings, Writing
from bbci_online.eeg.markers import TIMEOUT, TRIAL, TRIAL_ENDS

S = TypeVar("S", bound=SpellingSettings)


class SpellingRules(Rules[S]):
    """`corpus` is text in the symbols of the alphabet. A trial is a choice that has a right answer."""

    def __init__(self, settings: S, classes: tuple[str, ...], seed: int, corpus: str, fields: int) -> None:
        super().__init__(settings, classes, seed)
        alphabet = Alphabet.of(settings.language, settings.alphabet).adapted(corpus)
        self.writing = Writing(alphabet, settings.text)
        self.score = Score(fields)
        self.choices = 0
        self._in_trial = False
        self._standing = self.writing.result()  # as of the last marker, so that figures do not flicker

    def tick(self, inputs: Inputs, dt_s: float) -> list[str]:
        """When patience ends a copy in the middle of a trial, that trial is closed too."""
        self.writing.advance(dt_s)
        markers = self._play(inputs, dt_s)
        for marker in markers:
            self._in_trial = marker in (TRIAL, *self.classes) or (self._in_trial and marker not in TRIAL_ENDS)
        if markers or self.finished:
            self._standing = self.writing.result()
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
            **self._standing,
            "choices": self.choices,
            "choice_bits_per_minute": round(self.score.bits_per_minute, 2),
        }

    def _target(self, fields: Sequence[Field]) -> int | None:
        goal = self.writing.goal
        return None if goal is None else right_field(fields, goal)

    def _count(self, choice: int | None, target: int | None) -> None:
        self.choices += choice is not None
        if target is not None:
            self.score.add(choice == target, self.writing.elapsed_s)

    def _scene(self, fields: Sequence[Field]) -> Scene:
        rates = {name: self._standing[name] for name in ("letters_per_minute", "bits_per_minute")}
        scene = self.writing.scene() | {
            "fields": [[field.kind.value, field.symbols] for field in fields],
            "goal": self.writing.goal if self.settings.hints else None,
            "score": self.score.result() | rates,
        }
        return scene | {"panel": self._panel()} if self.finished else scene

    def _panel(self) -> Scene:
        figures = {
            "letters/min": f"{self._standing['letters_per_minute']:.1f}",
            "bits/min": f"{self._standing['bits_per_minute']:.1f}",
            "choices right": f"{100 * self.score.accuracy:.0f} %",
        }
        return panel("Text complete" if self.writing.goal is None else "That will do for now", figures)


def shown_fields(scene: Scene) -> list[Field]:
    """The fields in a speller's scene."""
    return [Field(Kind(kind), symbols) for kind, symbols in scene["fields"]]
