"""Hex-o-Spell: one class turns an arrow, and the other makes it grow until it chooses a hexagon."""

from dataclasses import dataclass
from enum import StrEnum

from bbci_feedback.games.hexospell.layout import (
    HEXAGONS,
    best_start,
    first_fields,
    menu_fields,
    opened_fields,
    ranked,
)
from bbci_feedback.motion import left_to_right, sideways
from bbci_feedback.rules import Inputs, Scene
from bbci_feedback.spelling.alphabets import DELETE, Alphabet
from bbci_feedback.spelling.codings import Field, FieldKind
from bbci_feedback.spelling.composer import Composer, Texts
from bbci_feedback.spelling.keys import KeypadName
from bbci_feedback.spelling.letter_model import LetterModel
from bbci_feedback.spelling.rules import SpellingRules
from bbci_feedback.spelling.settings import SpellingSettings, most_words
from bbci_online.eeg.markers import CHOICE, HIT, MISS, TRIAL
from bbci_online.settings import setting

DELETE_CHANCE = 0.1  # beside the symbols' probabilities, once there is something to delete
LEAST_WORD_CHANCE = 0.015


@dataclass(frozen=True)
class HexoSpellSettings(SpellingSettings):
    words: int = most_words(6)
    threshold: float = setting(
        0.3,
        "Control below minus this turns the arrow, and above it makes it grow",
        low=0,
        high=5,
        usual=(0, 1),
    )
    turn_s: float = setting(5.0, "Time for a whole turn", unit="s", low=1, high=120, usual=(3, 20))
    grow_s: float = setting(1.5, "Time to grow to a hexagon", unit="s", low=0.1, high=30, usual=(0.5, 4))
    hold_s: float = setting(
        1.0, "Time to find the letter before control begins", unit="s", low=0, high=30, usual=(0, 4)
    )
    show_s: float = setting(0.4, "How long a choice is shown", unit="s", low=0, high=30, usual=(0, 3))


class HexoSpellPhase(StrEnum):
    READY = "ready"  # the next tick opens a trial
    HOLD = "hold"
    MOVE = "move"
    SHOW = "show"


class HexoSpellRules(SpellingRules[HexoSpellSettings]):
    def __init__(
        self, settings: HexoSpellSettings, classes: tuple[str, ...], seed: int, texts: Texts | None = None
    ) -> None:
        super().__init__(settings, classes, seed)
        texts = texts or Texts()
        alphabet = Alphabet.of(settings.language, settings.alphabet).adapted(texts.corpus)
        composer = Composer(
            settings, alphabet, texts, self.random, places=HEXAGONS, least_word_chance=LEAST_WORD_CHANCE
        )
        self._start(composer, HEXAGONS)
        self._letter_model = None if settings.prediction else LetterModel(alphabet, texts.corpus)
        self._sides = left_to_right(classes)
        self._control = 0.0
        self.angle = 0.0  # in turns, clockwise from the top
        self.length = 0.0  # at 1 the arrow chooses
        self._begin_symbol()

    @property
    def pointed(self) -> int:
        """The hexagon under the arrow."""
        return round(self.angle * HEXAGONS) % HEXAGONS

    def _play(self, inputs: Inputs, dt_s: float) -> list[str]:
        self._control = sideways(inputs.control, self._sides)
        self._phase_s += dt_s
        if self.phase is HexoSpellPhase.READY:
            self._enter(HexoSpellPhase.HOLD)
            return [TRIAL]  # not a class: a choice takes both in turn
        if self.phase is HexoSpellPhase.HOLD and self._phase_s >= self.settings.hold_s:
            self._enter(HexoSpellPhase.MOVE)
        elif self.phase is HexoSpellPhase.MOVE:
            return self._move(dt_s)
        elif self.phase is HexoSpellPhase.SHOW and self._phase_s >= self.settings.show_s:
            return self._open(self.fields[self.pointed])
        return []

    def scene(self) -> Scene:
        return self._scene(self.fields) | {
            "phase": self.phase.value,
            "angle": round(self.angle, 4),
            "length": round(self.length, 3),
            "pointed": self.pointed,
            "target": self.target if self.settings.hints else None,
            "control": round(self._control, 2),
            "threshold": self.settings.threshold,
            "turn_s": self.settings.turn_s,
            "classes": [self._sides[0], self._sides[-1]],
        }

    def _move(self, dt_s: float) -> list[str]:
        """Turning also draws the arrow back, so a start at the wrong hexagon can be called off."""
        if self._control < -self.settings.threshold:
            self.angle = (self.angle + dt_s / self.settings.turn_s) % 1
            self.length = max(0.0, self.length - 2 * dt_s / self.settings.grow_s)
        elif self._control > self.settings.threshold:
            self.length = min(1.0, self.length + dt_s / self.settings.grow_s)
        if self.length < 1:
            return []
        self._enter(HexoSpellPhase.SHOW)
        self._count(self.pointed, self.target)
        return [CHOICE if self.target is None else HIT if self.pointed == self.target else MISS]

    def _open(self, field: Field) -> list[str]:
        if len(field.symbols) == 1:
            markers = self.composer.choose(field.symbols, self.settings.speak)
            self._begin_symbol()
            return markers
        if field.kind is FieldKind.BACK:
            self._begin_symbol()
        elif field.kind is FieldKind.GROUP:
            fields = opened_fields(
                field.symbols, self.pointed, self._chances, is_even=not self.settings.prediction
            )
            self._offer(fields, self.pointed)
        else:
            self._offer(self.fields, self.pointed)
        return []

    def _begin_symbol(self) -> None:
        keypad, typed = self.composer.keypad, self.writing.typed
        self._chances = dict(keypad.chances)
        if keypad.name is not KeypadName.LETTERS:
            fields = menu_fields(keypad.chances)
        elif self._letter_model:
            self._chances |= self._letter_model.predict(typed) | {DELETE: DELETE_CHANCE * bool(typed)}
            fields = [ranked(field, self._chances) for field in first_fields(self._chances)]
        else:
            fields = first_fields(self._chances)
        self._offer(fields, best_start(fields, self._chances))

    def _offer(self, fields: list[Field], start: int) -> None:
        self.fields, self.target = fields, self._aim(fields)
        self.angle, self.length = start / HEXAGONS, 0.0
        self._enter(HexoSpellPhase.READY)

    def _enter(self, phase: HexoSpellPhase) -> None:
        self.phase, self._phase_s = phase, 0.0
