"""What the rules of the tree speller and of Hex-o-Spell have in common."""

from collections.abc import Sequence
from typing import Any, TypeVar

from bbci_feedback.bitrate import Score
from bbci_feedback.rules import Rules, Scene, panel
from bbci_feedback.spelling.alphabets import Alphabet
from bbci_feedback.spelling.codings import Field, Kind, right_field
from bbci_feedback.spelling.writing import Writing, WritingSettings

S = TypeVar("S", bound=WritingSettings)


class SpellingRules(Rules[S]):
    """`corpus` is text in the symbols of the alphabet. A trial is a choice that has a right answer."""

    def __init__(self, settings: S, classes: tuple[str, ...], seed: int, corpus: str, fields: int) -> None:
        super().__init__(settings, classes, seed)
        alphabet = Alphabet.of(settings.language, settings.alphabet).adapted(corpus)
        self.writing = Writing(alphabet, settings.text)
        self.score = Score(fields)
        self.choices = 0

    @property
    def finished(self) -> bool:
        return self.writing.is_over(self.settings.patience_s)

    def result(self) -> dict[str, Any]:
        """`bits_per_minute` is what the text holds; `choice_bits_per_minute` what the choices could carry."""
        return {
            **self.score.result(),
            **self.writing.result(),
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
        scene = self.writing.scene() | {
            "fields": [[field.kind.value, field.symbols] for field in fields],
            "goal": self.writing.goal if self.settings.hints else None,
            "score": self.score.result() | self.writing.rates(),
        }
        return scene | {"panel": self._panel()} if self.finished else scene

    def _panel(self) -> Scene:
        rates = self.writing.rates()
        figures = {
            "letters/min": f"{rates['letters_per_minute']:.1f}",
            "bits/min": f"{rates['bits_per_minute']:.1f}",
            "choices right": f"{100 * self.score.accuracy:.0f} %",
        }
        return panel("Text complete" if self.writing.goal is None else "That will do for now", figures)


def shown_fields(scene: Scene) -> list[Field]:
    """The fields in a speller's scene."""
    return [Field(Kind(kind), symbols) for kind, symbols in scene["fields"]]
