"""The symbols that can be typed, and how often each is needed."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import islice
from math import log2

from bbci_feedback.spelling.languages import LANGUAGES, LATIN, word_counts
from bbci_online.errors import BbciError

SPACE = " "
DELETE = "⌫"  # chosen like a symbol, but part of no alphabet
MAX_SYMBOLS = 100

# Occurrences of the space, A to Z, the full stop and the question mark for each 1000 letters of prose.
_COUNTS = {
    "english": (220, 82, 15, 28, 43, 127, 22, 20, 61, 70, 1.5, 7.7, 40, 24,
                67, 75, 19, 1, 60, 63, 91, 28, 9.8, 24, 1.5, 20, 0.7, 14, 2),
    "german": (170, 65, 19, 31, 51, 174, 17, 30, 48, 76, 2.7, 12, 34, 25,
               98, 25, 7.9, 0.2, 70, 76, 62, 44, 6.7, 19, 0.3, 0.4, 11, 12, 2),
}  # fmt: skip
_COUNTED_WORDS = 3000  # for the letter frequencies of another language
_PRIOR_SYMBOLS = 300  # a corpus of this length weighs as much as the language's own frequencies
_WRITTEN_OUT = {"german": {"Ä": "AE", "Ö": "OE", "Ü": "UE"}}


@dataclass(frozen=True, slots=True)
class Alphabet:
    """Single characters in the order in which they are shown, each with its probability."""

    probabilities: Mapping[str, float]
    language: str = "english"

    @classmethod
    def of(cls, language: str, own: str = "") -> "Alphabet":
        """The alphabet of `language`, or the space and the symbols in `own`, which may be of any script."""
        counts = _letter_counts(language)
        if own:
            usual = 1000 / len(LATIN)
            counts = {symbol: counts.get(symbol.upper(), usual) for symbol in SPACE + _checked(own)}
        return cls(normalized(counts), language)

    @property
    def symbols(self) -> str:
        return "".join(self.probabilities)

    def adapted(self, corpus: str) -> "Alphabet":
        """With the frequencies of `corpus`, which is in these symbols, as far as its length supports them."""
        seen = Counter(corpus)
        counts = {symbol: seen[symbol] + _PRIOR_SYMBOLS * p for symbol, p in self.probabilities.items()}
        return Alphabet(normalized(counts), self.language)

    def bits(self, text: str) -> float:
        """The information in `text`, its symbols taken one by one."""
        return sum(-log2(self.probabilities[symbol]) for symbol in text)

    def spelled(self, text: str) -> str:
        """Any text in these symbols: case and accents are adapted, and what cannot be typed is left out."""
        return re.sub(" +", SPACE, self._translated(text)).strip()

    def spelled_each(self, words: Iterable[str]) -> list[str]:
        """Many words at once. Each has a space in place of whatever cannot be typed."""
        return self._translated("\n".join(words), kept="\n").split("\n")

    def _translated(self, text: str, kept: str = "") -> str:
        text = unicodedata.normalize("NFC", text)
        return text.translate({ord(old): old if old == kept else self._nearest(old) for old in set(text)})

    def _nearest(self, character: str) -> str:
        upper = character.upper()
        written_out = _WRITTEN_OUT.get(self.language, {}).get(upper, upper)
        plain = unicodedata.normalize("NFKD", upper)[0]
        for form in (character, upper, upper.lower(), written_out, written_out.lower(), plain, plain.lower()):
            if all(symbol in self.probabilities for symbol in form):
                return form
        return "" if character in "'’" or unicodedata.combining(character) else SPACE


def _letter_counts(language: str) -> dict[str, float]:
    if language in _COUNTS:
        return dict(zip(f"{SPACE}{LATIN}.?", _COUNTS[language], strict=True))
    seen = dict.fromkeys(LANGUAGES[language].letters, 0.0)
    words = dict(islice(word_counts(language).items(), _COUNTED_WORDS))
    for word, count in zip(Alphabet(seen, language).spelled_each(words), words.values(), strict=True):
        for letter in word.replace(SPACE, ""):
            seen[letter] += count
    letters = {letter: 0.2 + 1000 * share for letter, share in normalized(seen).items()}
    return {SPACE: 200, **letters, ".": 14, "?": 2}


def _checked(own: str) -> str:
    symbols = "".join(unicodedata.normalize("NFC", own).split())
    if refused := [symbol for symbol in symbols if symbol == DELETE or not symbol.isprintable()]:
        raise BbciError(f"The alphabet cannot hold {refused[0]!r}. Leave it out; space and delete are added.")
    if repeated := [symbol for symbol, count in Counter(symbols).items() if count > 1]:
        raise BbciError(f"The alphabet holds {repeated[0]!r} twice. List each symbol once, as in ABC123.")
    if not 0 < len(symbols) <= MAX_SYMBOLS:
        raise BbciError(f"The alphabet has {len(symbols)} symbols. Give it 1 to {MAX_SYMBOLS}.")
    return symbols


def normalized(counts: Mapping[str, float]) -> dict[str, float]:
    total = sum(counts.values())
    return {symbol: count / total for symbol, count in counts.items()}
