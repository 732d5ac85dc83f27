"""What every speller offers, and what a chosen key does. A speller only decides how a key is reached."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from random import Random

from bbci_feedback.rules import Inputs, Scene
from bbci_feedback.spelling.alphabets import DELETE, SPACE, Alphabet, normalized
from bbci_feedback.spelling.keys import BLANK_KEYS, MENU, SPEAK, WORD_KEYS, Keypad, KeypadName, wanted_keys
from bbci_feedback.spelling.languages import LANGUAGES, usual_phrases
from bbci_feedback.spelling.menu import Menu
from bbci_feedback.spelling.prediction import Offer, Predictor, language_model
from bbci_feedback.spelling.settings import WritingSettings
from bbci_feedback.spelling.text import last_word
from bbci_feedback.spelling.writing import Writing
from bbci_online.errors import BbciError

MENU_CHANCE = 0.015
ANSWER_KEY = "return"  # on the computer's keyboard: whoever comes ends the call for help with it
_IDLE_DELETE = 0.002  # the chance of delete when there is nothing to delete
_DELETE_RANGE = (0.03, 0.5)
_PRIOR_ENTRIES = 6  # after this many, the participant's own rate of deleting counts as much as the prior
_LAST_SENTENCE = re.compile(r"[^.?!]*[.?! ]*$")


@dataclass(frozen=True, slots=True)
class Texts:
    """What a speller has read from files."""

    corpus: str = ""  # in the symbols of the alphabet
    history: Sequence[str] = ()  # the participant's earlier texts, likewise
    phrases: Sequence[str] = ()  # as they were written; none for the language's usual ones


class Composer:
    """`keypad` holds the keys on offer, each with the chance that it is wanted. `choose` acts on one.

    Parameters
    ----------
    settings, alphabet, texts
        Those of the run.
    random
        The rules' own.
    places
        Among how many places the speller chooses at once.
    least_word_chance
        A less likely word is not offered.
    delete_chance
        How often delete is expected, until the participant's own rate is known.
    is_yes_no
        Offer the words for yes and no in place of the letters.
    """

    def __init__(
        self,
        settings: WritingSettings,
        alphabet: Alphabet,
        texts: Texts,
        random: Random,
        *,
        places: int,
        least_word_chance: float,
        delete_chance: float = 0.1,
        is_yes_no: bool = False,
    ) -> None:
        self.writing = Writing(alphabet, settings.text)
        self.menu = Menu(texts.phrases or usual_phrases(settings.language), places, random)
        self._has_menu, self._delete_prior = settings.has_menu, delete_chance
        self._answers = self._yes_and_no() if is_yes_no else {}
        self._predictor = None
        if settings.prediction and not is_yes_no:
            model = language_model(settings.language_model, alphabet, [texts.corpus, *texts.history])
            self._predictor = Predictor(model, alphabet, settings.words, least_word_chance)
        self._has_deleted = False  # with the last entry
        self._entries: Counter[tuple[bool, bool]] = Counter()  # by whether the one before deleted, and it did
        self._said, self._sayings, self._said_up_to = "", 0, 0
        self.keypad = self._writing_keypad()

    @property
    def goals(self) -> str:
        """The keys that take the copy further, the best first. None in free spelling."""
        return wanted_keys(self.writing.wanted, self.scene()) if self.writing.wanted else ""

    def tick(self, inputs: Inputs, dt_s: float) -> list[str]:
        """Let time pass. Returns markers."""
        self.writing.advance(dt_s)
        return self.menu.call(False) if ANSWER_KEY in inputs.keys else []

    def choose(self, key: str, speak: str = "asked") -> list[str]:
        """Act on a key of `keypad`, and return markers. `speak` is the setting of that name."""
        keypad, self._said = self.keypad, ""
        if keypad.name is KeypadName.PHRASES and key in WORD_KEYS:
            markers = self.menu.choose(key) + self._phrase(keypad.labels[key])
        elif self.menu.keypad or key == MENU:
            markers = self.menu.choose(key) + (self._say(self._unsaid()) if key == SPEAK else [])
        elif key in BLANK_KEYS:
            markers = []
        else:
            markers = self._write(key, "words" if self._answers else speak)
        self.keypad = self.menu.keypad or self._writing_keypad()
        return markers

    def scene(self) -> Scene:
        """`sayings` counts what was to be spoken, so that the same words can be said twice."""
        return self.writing.scene() | {
            "is_space_due": self.writing.text.is_space_due,
            "keypad": self.keypad.name.value,
            "title": self.keypad.title,
            "labels": dict(self.keypad.labels),
            "predicts": self._predictor is not None,
            "said": self._said,
            "sayings": self._sayings,
            "help": self.menu.is_calling,
        }

    def _write(self, key: str, speak: str) -> list[str]:
        writing, before = self.writing, self.writing.text
        if before.typed:
            self._entries[self._has_deleted, key == DELETE] += 1
        self._has_deleted = key == DELETE
        if word := self.keypad.labels.get(key, ""):
            markers = [f"word/{word}", *writing.extend(before.with_word(word))]
        else:
            markers = writing.enter(key)
            word = last_word(before.context) if key != DELETE and not last_word(writing.typed) else ""
        self._said_up_to = min(self._said_up_to, len(writing.typed))
        if speak == "words" and word:
            return markers + self._say(word, is_all=False)
        return markers + (self._say(self._unsaid()) if speak == "sentences" and key in ".?!" else [])

    def _phrase(self, phrase: str) -> list[str]:
        """It is spoken as it was written, and typed as far as the alphabet allows."""
        spelled = self.writing.alphabet.spelled(phrase)
        markers = self.writing.extend(self.writing.text.with_phrase(spelled)) if spelled else []
        return markers + self._say(phrase)

    def _unsaid(self) -> str:
        """What was written since the last was spoken, or else the last sentence again."""
        typed = self.writing.typed
        new = typed[self._said_up_to :]
        if any(map(str.isalnum, new)):
            return (last_word(typed[: self._said_up_to]) if new[0].isalnum() else "") + new
        last = _LAST_SENTENCE.search(typed[-500:])
        return last[0] if last else ""

    def _say(self, words: str, *, is_all: bool = True) -> list[str]:
        if is_all:
            self._said_up_to = len(self.writing.typed)
        if not any(map(str.isalnum, words)):
            return []
        self._said, self._sayings = words.strip(), self._sayings + 1
        return ["spoken"]

    def _writing_keypad(self) -> Keypad:
        menu = {MENU: MENU_CHANCE} if self._has_menu else {}
        if self._answers:
            answers = dict.fromkeys(self._answers, 0.45) | {DELETE: self._delete_chance()}
            return Keypad(KeypadName.YES_NO, normalized(answers | menu), self._answers)
        offer, begun = self._offer(), last_word(self.writing.text.context)
        labels = dict(zip(WORD_KEYS, offer.words, strict=False))
        chances = {}
        for symbol, chance in offer.symbols.items():  # a word stands after the letter that it goes on with
            chances[symbol] = chance
            chances |= {key: offer.words[word] for key, word in labels.items() if word[len(begun)] == symbol}
        delete = self._delete_chance()
        chances = {key: (1 - delete) * chance for key, chance in normalized(chances | menu).items()}
        return Keypad(KeypadName.LETTERS, {DELETE: delete} | chances, labels)

    def _offer(self) -> Offer:
        text = self.writing.text
        if self._predictor is None:
            return Offer(dict(self.writing.alphabet.probabilities), {})
        offer = self._predictor.offer(text.context)
        if not text.is_space_due:
            return offer
        # A sign goes straight after the word, so it is as likely as at the word's end.
        ends = self._predictor.offer(text.typed).symbols
        signs = {sign: chance for sign, chance in ends.items() if not sign.isalnum()}
        added = {sign: share for sign, share in normalized(signs).items() if sign != SPACE}
        return Offer({symbol: p + added.get(symbol, 0.0) for symbol, p in offer.symbols.items()}, offer.words)

    def _delete_chance(self) -> float:
        """Follows the participant, apart for the entry after a deletion: mistakes come in rows."""
        if not self.writing.typed:
            return _IDLE_DELETE
        deleted, kept = self._entries[self._has_deleted, True], self._entries[self._has_deleted, False]
        prior = self._delete_prior * (2 if self._has_deleted else 1)
        chance = (deleted + _PRIOR_ENTRIES * prior) / (deleted + kept + _PRIOR_ENTRIES)
        return min(max(chance, _DELETE_RANGE[0]), _DELETE_RANGE[1])

    def _yes_and_no(self) -> dict[str, str]:
        alphabet = self.writing.alphabet
        language = LANGUAGES[alphabet.language]
        yes, no = alphabet.spelled(language.yes), alphabet.spelled(language.no)
        if (len(yes), len(no)) != (len(language.yes), len(language.no)):
            raise BbciError(
                f"The alphabet cannot spell {language.yes} and {language.no}. Leave alphabet empty."
            )
        if set(self.writing.wanted.split()) - {yes, no}:
            raise BbciError(f"This keypad writes only {yes} and {no}. Change text, as in '{yes} {no} {no}'.")
        return dict(zip(WORD_KEYS, (yes, no), strict=False))
