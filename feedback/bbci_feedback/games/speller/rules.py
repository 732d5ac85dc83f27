"""Write by choosing ever smaller groups of letters (Dornhege 2006, sections 3.3 and 4.2.2)."""

from dataclasses import dataclass
from functools import cached_property, partial
from math import isfinite
from typing import Any

from bbci_feedback.rules import Inputs, Scene
from bbci_feedback.selection.basket import MAX_BASKETS, BasketSelection, BasketSteering
from bbci_feedback.selection.cursor import CursorSelection, CursorSteering
from bbci_feedback.spelling.alphabets import DELETE, Alphabet, normalized
from bbci_feedback.spelling.codings import CODINGS, WITH_UNDO_FIELD, Coding, Outcome, Place
from bbci_feedback.spelling.composer import Composer, Texts
from bbci_feedback.spelling.cost import ranked, tuned
from bbci_feedback.spelling.keys import MENU, KeypadName
from bbci_feedback.spelling.rules import SpellingRules
from bbci_feedback.spelling.settings import SpellingSettings, most_words
from bbci_feedback.spelling.trees import shallowest_tree
from bbci_online.settings import setting

LEAST_WORD_CHANCE = 0.2
_USUAL_DEPTH = 3  # choices for an entry, with prediction


@dataclass(frozen=True)
class SpellerSettings(CursorSteering, BasketSteering, SpellingSettings):
    words: int = most_words(3)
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
    """`coding` is fitted to the letter frequencies. With prediction, its tree is cut anew for each entry."""

    def __init__(
        self, settings: SpellerSettings, classes: tuple[str, ...], seed: int, texts: Texts | None = None
    ) -> None:
        super().__init__(settings, classes, seed)
        texts, fields = texts or Texts(), _field_count(settings, len(classes))
        alphabet = Alphabet.of(settings.language, settings.alphabet).adapted(texts.corpus)
        if settings.coding == "auto":
            self.coding = ranked(alphabet.probabilities, fields, settings.accuracy)[0].coding
        else:
            self.coding = tuned(settings.coding, alphabet.probabilities, fields, settings.accuracy).coding
        composer = Composer(
            settings,
            alphabet,
            texts,
            self.random,
            places=fields,
            least_word_chance=LEAST_WORD_CHANCE,
            delete_chance=1 - settings.accuracy**_USUAL_DEPTH,
        )
        self._start(composer, fields)
        self._timeouts = 0
        self._entered: list[str] = []  # the key of each entry that still stands
        self._tree = self._cut()
        self._arrive(self._tree.start)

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
        length, keypad = len(self.writing.typed), self.composer.keypad
        markers = self.composer.choose(outcome, self.settings.speak)
        self._tree = self._cut()
        if len(self.writing.typed) > length:
            self._entered.append(outcome if keypad.name is KeypadName.LETTERS else "")
        deleted = self._entered.pop() if len(self.writing.typed) < length else ""
        self._arrive(self._tree.after_deleting(deleted) if deleted else self._tree.start)
        return markers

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

    def _cut(self) -> Coding:
        """The coding of the keypad on offer. A menu has a key of its own to go back."""
        keypad, coding = self.composer.keypad, self.coding
        if keypad.name is not KeypadName.LETTERS:
            return Coding("ST", keypad.chances, coding.fields, delete_weight=0, tree=shallowest_tree)
        chances = {key: chance for key, chance in keypad.chances.items() if key != DELETE}
        make = partial(Coding, coding.name, fields=coding.fields, stride=coding.stride or 1)
        if self.settings.prediction:
            return make(chances, delete_weight=keypad.chances[DELETE], tree=shallowest_tree)
        return make(normalized(chances), delete_weight=coding.delete_weight) if MENU in chances else coding

    def _arrive(self, place: Place) -> None:
        offer = self._tree.offer(place)
        self.place = place
        self.fields = [field for field, _ in offer]
        self._outcomes: list[Outcome] = [outcome for _, outcome in offer]
        is_basket = self.settings.selection == "basket" or len(offer) > 2
        mechanics = BasketSelection if is_basket else CursorSelection
        self.selection = mechanics(self.classes, len(offer), self._aim(self.fields))


def _field_count(settings: SpellerSettings, classes: int) -> int:
    if settings.selection != "auto":
        return 2 if settings.selection == "cursor" else settings.baskets
    return min(MAX_BASKETS, max(classes, 3 if settings.coding in WITH_UNDO_FIELD else 2))
