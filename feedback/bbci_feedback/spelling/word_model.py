"""The built-in language model: which word is being written, given the two before it and its first letters."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from bbci_feedback.spelling.alphabets import SPACE, Alphabet, normalized
from bbci_feedback.spelling.languages import everyday_sentences, word_counts
from bbci_feedback.spelling.letter_model import LetterModel
from bbci_feedback.spelling.prefix_table import PrefixTable
from bbci_feedback.spelling.text import WORD_PATTERN, last_word

_ORDER = 3  # words in the longest n-gram
_START = "."  # stands for the word before a sentence
_TOKEN = re.compile(rf"{WORD_PATTERN.pattern}|[.?!]")
_RECENT_SYMBOLS = 2000  # of this run's text, which is counted anew for each word
_LONGEST_WORD = 24  # letters that are looked at
_CANDIDATES = 10  # whole words from each source
_SPELLING_WORDS = 6000  # of the dictionary, from which to learn what words look like

# A context is trusted by half once it was seen this often for each different word that followed it.
_DOUBT = 3.0
_MOST_TRUST = 0.4  # in the single words of one kind of text
_TRUSTED_WORDS = 300  # a text of this length has half of that trust
_UNKNOWN = 0.03  # the chance of a word that no source has, such as a name
_ARBITRARY = 0.005  # the chance of symbols that are no word, such as a number or a code
_ARBITRARY_AGAIN = 0.4  # the same after another of that kind
_ARBITRARY_END = 0.15  # the chance that they end at any one place
_ENDINGS = {SPACE: 0.88, ".": 0.07, "?": 0.025, ",": 0.02}  # what follows a word
_RARE_ENDING = 0.002
_SPACE_AFTER_SIGN = 0.9
# Film subtitles are full of these. They are offered only once a corpus or the participant has used them.
_OFFENSIVE = re.compile(
    r"\w*(fuck|shit|bitch|asshole|nigg[ae]|whore|arschloch|schei(ss|ß))\w*"
    r"|(cunt|faggot|slut|dick|cock|pussy|bastard|ass|fick\w*|fotze|hure|schlampe|arsch)s?",
    re.IGNORECASE,
)


class Prediction(NamedTuple):
    """What a language model expects after some text.

    Parameters
    ----------
    symbols
        The probability of each next symbol. One that is left out can still be written.
    words
        The probability of some whole words that the text's last, unfinished word may turn out to be.
    """

    symbols: Mapping[str, float]
    words: Mapping[str, float] = {}


class _Source(NamedTuple):
    """The words that followed `context` in a table. Each count stands for the probability `scale`."""

    table: PrefixTable
    context: str
    scale: float


class WordModel:
    """Interpolates word n-grams of several kinds of text with a dictionary, after Witten and Bell (1991).

    A word that none of them has is spelled by a letter model, or else by chance. As its letters come, each
    of these sources counts as far as it has foreseen them. So a name or a code soon stops being a surprise.

    Parameters
    ----------
    alphabet
        Its language chooses the dictionary.
    texts
        A corpus and the participant's earlier texts, in the symbols of `alphabet`.
    """

    def __init__(self, alphabet: Alphabet, texts: Sequence[str] = ()) -> None:
        self._letters = [symbol for symbol in alphabet.symbols if WORD_PATTERN.fullmatch("A" + symbol)]
        signs = [symbol for symbol in alphabet.symbols if symbol not in self._letters]
        self._endings = normalized({sign: _ENDINGS.get(sign, _RARE_ENDING) for sign in signs})
        self._dictionary, self._spelling, everyday = _built_in(alphabet.language, alphabet.symbols)
        self._own = _ngrams(texts)
        self._known = [self._own, everyday]
        self._sources = lru_cache(4)(self._find_sources)
        self._spelled = lru_cache(4 * _LONGEST_WORD)(self._spell)

    def predict(self, text: str) -> Prediction:
        """What follows `text`, from which it also learns. It forgets at once whatever was deleted."""
        begun = last_word(text)
        sources, arbitrary = self._sources(text[: len(text) - len(begun)][-_RECENT_SYMBOLS:])
        chances = self._unknown_word(begun[-_LONGEST_WORD:], arbitrary)
        for table, context, scale in sources:
            for symbol, count in table.following(context + begun).items():
                chances[symbol] += scale * count
        total, ending = sum(chances.values()), chances.pop(SPACE)
        symbols = {symbol: chance / total for symbol, chance in chances.items()}
        symbols |= {sign: share * ending / total for sign, share in self._endings.items()}
        if text and not begun and not text.endswith(SPACE):
            symbols = {symbol: (1 - _SPACE_AFTER_SIGN) * chance for symbol, chance in symbols.items()}
            return Prediction(symbols | {SPACE: _SPACE_AFTER_SIGN})
        return Prediction(symbols, {word: p / total for word, p in self._words(sources, begun).items()})

    def _words(self, sources: Sequence[_Source], begun: str) -> dict[str, float]:
        found = {
            string[len(context) : -1]
            for table, context, _ in sources
            for string in table.commonest(context + begun, _CANDIDATES)
            if table is not self._dictionary or not _OFFENSIVE.fullmatch(string[:-1])
        }
        return {
            word: sum(scale * table.total(context + word + SPACE) for table, context, scale in sources)
            for word in sorted(found)
        }

    def _find_sources(self, before: str) -> tuple[list[_Source], float]:
        """For the word after `before`: its sources, and the chance that it is no word at all."""
        tokens, kinds = _tokens(before), [_ngrams([before]), *self._known]
        last = next((token for token in reversed(tokens) if token != _START), "")
        tables = (self._dictionary, self._own[0])
        is_odd = last and not any(table.total(last + SPACE) for table in tables)
        arbitrary = _ARBITRARY_AGAIN if is_odd else _ARBITRARY
        sources, left = [], 1 - _UNKNOWN - arbitrary
        for length in reversed(range(_ORDER)):
            context = "".join(token + SPACE for token in tokens[len(tokens) - length :])
            for table in (tables[length] for tables in kinds):
                if seen := table.total(context):
                    trust = (
                        seen / (seen + _DOUBT * table.distinct(context))
                        if length
                        else _MOST_TRUST * seen / (seen + _TRUSTED_WORDS)
                    )
                    sources.append(_Source(table, context, left * trust / seen))
                    left *= 1 - trust
        if seen := self._dictionary.total(""):
            sources.append(_Source(self._dictionary, "", left / seen))
        return sources, arbitrary

    def _unknown_word(self, begun: str, arbitrary: float) -> dict[str, float]:
        """The probability that a word of no source has `begun` and then each letter. A space is its end."""
        spelled = _UNKNOWN
        for at, letter in enumerate(begun):
            spelled *= self._spelled(begun[:at]).get(letter, 0.0)
        each = (1 - _ARBITRARY_END) / max(1, len(self._letters))
        arbitrary *= each ** len(begun)
        following = self._spelled(begun)
        chances = {letter: spelled * following[letter] + arbitrary * each for letter in self._letters}
        return chances | {SPACE: spelled * following[SPACE] + arbitrary * _ARBITRARY_END}

    def _spell(self, begun: str) -> dict[str, float]:
        return self._spelling.predict(begun)


@lru_cache(2)
def _built_in(language: str, symbols: str) -> tuple[PrefixTable, LetterModel, list[PrefixTable]]:
    """The dictionary, what its words look like, and the n-grams of everyday sentences."""
    alphabet, counted = Alphabet.of(language, symbols.strip()), word_counts(language)
    counts: dict[str, float] = {}
    for word, count in zip(alphabet.spelled_each(counted), counted.values(), strict=True):
        if WORD_PATTERN.fullmatch(word):
            counts[word + SPACE] = counts.get(word + SPACE, 0) + count
    spelling = LetterModel(alphabet, "".join(islice(counts, _SPELLING_WORDS)))
    sentences = everyday_sentences(language)
    is_typable = all(alphabet.spelled(letter) for letter in set("".join(sentences)) if letter.isalpha())
    return PrefixTable(counts), spelling, _ngrams(alphabet.spelled_each(sentences) if is_typable else [])


def _tokens(text: str) -> list[str]:
    """The words of `text`. Each sentence has `_START` before it, often enough to fill any context."""
    start = [_START] * (_ORDER - 1)
    return start + [part for token in _TOKEN.findall(text) for part in (start if token in ".?!" else [token])]


def _ngrams(texts: Iterable[str]) -> list[PrefixTable]:
    """Single words, pairs and so on. A space ends each word."""
    longest: Counter[tuple[str, ...]] = Counter()
    for tokens in map(_tokens, texts):
        longest.update(zip(*(tokens[at:] for at in range(_ORDER)), strict=False))
    tables = []
    for length in range(1, _ORDER + 1):
        counts: dict[str, float] = {}
        for gram, count in longest.items():
            if gram[-1] != _START:
                string = SPACE.join(gram[-length:]) + SPACE
                counts[string] = counts.get(string, 0) + count
        tables.append(PrefixTable(counts))
    return tables
