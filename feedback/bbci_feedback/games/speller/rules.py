"""Write by choosing ever smaller groups of letters (Dornhege 2006, sections 3.3 and 4.2.2)."""

from dataclasses import dataclass
from functools import cached_property
from math import isfinite
from typing import Any

from bbci_feedback.rules import Inputs, Scene
from bbci_feedback.selection.basket import MAX_BASKETS, BasketSelection, BasketSteering
from bbci_feedback.selection.cursor import CursorSelection, CursorSteering
from bbci_feedback.spelling.alphabets import DELETE
from bbci_feedback.spelling.codings import CODINGS, WITH_UNDO_FIELD, Outcome, Place
from bbci_feedback.spelling.cost import ranked, tuned
from bbci_feedback.spelling.rules import SpellingRules
from bbci_feedback.spelling.writing import SpellingSettings
from bbci_online.settings import setting


@dataclass(frozen=True)
class SpellerSettings(CursorSteering, BasketSteering, SpellingSettings):
    selection: str = setting(
        "auto",
        "How a field is chosen; auto is the cursor, or baskets where classes or coding need more fields",
        choices=("auto", "cursor", "basket"),
        live=False,
    )
    baskets: int = setting(3, "How many fields selection=basket has", low=2, high=MAX_BASKETS, live=False)
    coding: str = setting(
        "auto",
        "How mistakes are mended; auto takes the coding that needs fewest choices at the given accuracy",
        choices=("auto", *CODINGS),
        live=False,
    )
    accuracy: float = setting(
        0.95, "The share of right choices that the coding is fitted to", low=0.3, high=1, live=False
    )
    hold_s: float = setting(
        1.25, "Time to find the letter before control begins", unit="s", low=0, high=30, usual=(0, 4)
    )


class SpellerRules(SpellingRules[SpellerSettings]):
    def __init__(
        self, settings: SpellerSettings, classes: tuple[str, ...], seed: int, corpus: str = ""
    ) -> None:
        fields = _field_count(settings, len(classes))
        super().__init__(settings, classes, seed, corpus, fields)
        probabilities = self.writing.alphabet.probabilities
        if settings.coding == "auto":
            self.coding = ranked(probabilities, fields, settings.accuracy)[0].coding
        else:
            self.coding = tuned(settings.coding, probabilities, fields, settings.accuracy).coding
        self._timeouts = 0
        self._arrive(self.coding.start)

    def _play(self, inputs: Inputs, dt_s: float) -> list[str]:
        markers = self.selection.tick(inputs, dt_s, self.settings)
        if self.selection.done:
            markers += self.choose(self.selection.choice)
            if not self.finished:
                markers += self.selection.tick(inputs, 0.0, self.settings)
        return markers

    def choose(self, field: int | None) -> list[str]:
        """Act on a final choice. None, for no choice in time, offers the same fields again."""
        self._count(field, self.selection.target)
        self._timeouts += field is None and self.selection.target is not None
        outcome = self.place if field is None else self._outcomes[field]
        if isinstance(outcome, Place):
            self._arrive(outcome)
            return []
        deleted = self.writing.typed[-1:] if outcome == DELETE else ""
        marker = self.writing.enter(outcome)
        self._arrive(self.coding.after_deleting(deleted) if deleted else self.coding.start)
        return [marker]

    def scene(self) -> Scene:
        hidden = {} if self.settings.hints else {"target": None}
        return self._scene(self.fields) | {"selection": self.selection.scene() | hidden}

    def result(self) -> dict[str, Any]:
        """At the end of a copy it names the coding that suits the accuracy achieved."""
        advice = {"recommended_coding": self._recommended} if self.finished else {}
        return super().result() | {"timeouts": self._timeouts, "coding": self.coding.name} | advice

    @cached_property
    def _recommended(self) -> str | None:
        accuracy = self.score.hits / max(1, self.score.trials - self._timeouts)
        best = ranked(self.coding.probabilities, self.coding.fields, accuracy)[0]
        return best.coding.name if isfinite(best.choices) else None

    def _arrive(self, place: Place) -> None:
        offer = self.coding.offer(place)
        self.place = place
        self.fields = [field for field, _ in offer]
        self._outcomes: list[Outcome] = [outcome for _, outcome in offer]
        is_basket = self.settings.selection == "basket" or len(offer) > 2
        mechanics = BasketSelection if is_basket else CursorSelection
        self.selection = mechanics(self.classes, len(offer), self._target(self.fields))


def _field_count(settings: SpellerSettings, classes: int) -> int:
    if settings.selection != "auto":
        return 2 if settings.selection == "cursor" else settings.baskets
    return min(MAX_BASKETS, max(classes, 3 if settings.coding in WITH_UNDO_FIELD else 2))
