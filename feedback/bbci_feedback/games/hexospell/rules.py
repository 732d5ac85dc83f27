"""Hex-o-Spell: one class turns an arrow, and the other makes it grow until it chooses a hexagon."""

from dataclasses import dataclass
from enum import StrEnum

from bbci_feedback.games.hexospell.layout import HEXAGONS, best_start, first_fields, opened_fields
from bbci_feedback.motion import left_to_right, sideways
from bbci_feedback.rules import Inputs, Scene
from bbci_feedback.spelling.alphabets import DELETE
from bbci_feedback.spelling.codings import Field, Kind
from bbci_feedback.spelling.language import LanguageModel
from bbci_feedback.spelling.rules import SpellingRules
from bbci_feedback.spelling.writing import SpellingSettings
from bbci_online.eeg.markers import CHOICE, HIT, MISS, TRIAL
from bbci_online.settings import setting

DELETE_CHANCE = 0.1  # beside the symbols' probabilities, once there is something to delete


@dataclass(frozen=True)
class HexoSpellSettings(SpellingSettings):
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


class Phase(StrEnum):
    READY = "ready"  # the next tick opens a trial
    HOLD = "hold"
    MOVE = "move"
    SHOW = "show"


class HexoSpellRules(SpellingRules[HexoSpellSettings]):
    def __init__(
        self, settings: HexoSpellSettings, classes: tuple[str, ...], seed: int, corpus: str = ""
    ) -> None:
        super().__init__(settings, classes, seed, corpus, HEXAGONS)
        self._language = LanguageModel(self.writing.alphabet, corpus)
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
        if self.phase is Phase.READY:
            self._enter(Phase.HOLD)
            return [TRIAL]  # not a class: a choice takes both in turn
        if self.phase is Phase.HOLD and self._phase_s >= self.settings.hold_s:
            self._enter(Phase.MOVE)
        elif self.phase is Phase.MOVE:
            return self._move(dt_s)
        elif self.phase is Phase.SHOW and self._phase_s >= self.settings.show_s:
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
        self._enter(Phase.SHOW)
        self._count(self.pointed, self.target)
        return [CHOICE if self.target is None else HIT if self.pointed == self.target else MISS]

    def _open(self, field: Field) -> list[str]:
        if len(field.symbols) == 1:
            marker = self.writing.enter(field.symbols)
            self._begin_symbol()
            return [marker]
        if field.kind is Kind.BACK:
            self._begin_symbol()
        elif field.kind is Kind.GROUP:
            self._offer(opened_fields(field.symbols, self.pointed, self._chances), self.pointed)
        else:
            self._offer(self.fields, self.pointed)
        return []

    def _begin_symbol(self) -> None:
        typed = self.writing.typed
        self._chances = self._language.predict(typed) | {DELETE: DELETE_CHANCE * bool(typed)}
        fields = first_fields(self._chances)
        self._offer(fields, best_start(fields, self._chances))

    def _offer(self, fields: list[Field], start: int) -> None:
        self.fields, self.target = fields, self._target(fields)
        self.angle, self.length = start / HEXAGONS, 0.0
        self._enter(Phase.READY)

    def _enter(self, phase: Phase) -> None:
        self.phase, self._phase_s = phase, 0.0
