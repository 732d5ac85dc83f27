"""From a language model's probabilities to the symbols and words that a speller offers."""

import sys
from collections.abc import Callable, Sequence
from functools import lru_cache
from math import isfinite
from typing import NamedTuple, Protocol

from bbci_feedback.spelling.alphabets import Alphabet, normalized
from bbci_feedback.spelling.settings import BUILT_IN
from bbci_feedback.spelling.text import WORD_PATTERN, last_word
from bbci_feedback.spelling.word_model import Prediction, WordModel
from bbci_online.errors import BbciError, unknown
from bbci_online.plugins import load_plugins

EVEN_SHARE = 0.03  # of the probability is spread evenly, so that no symbol is ever very costly
_TAKEN = 0.9  # the chance that a participant who wants a word on offer takes it
_PASSED = 0.15  # how much less likely a word is once it was on offer, and a letter was chosen instead
_REMEMBERED = 8  # letters of a word, at which offers count as passed


class LanguageModel(Protocol):
    """What a lab's own model has. A plug-in lists it as `LANGUAGE_MODELS = {"name": factory}`.

    The factory gets the `Alphabet`, and a list of the corpus and the earlier texts in its symbols.
    """

    def predict(self, text: str) -> Prediction:
        """What follows `text`, which is all that stands. It must answer within a frame."""


def language_model(name: str, alphabet: Alphabet, texts: Sequence[str]) -> LanguageModel:
    """The built-in model or a plug-in's. The name may come from a file: it is no path."""
    if name == BUILT_IN:
        return WordModel(alphabet, texts)
    factories: dict[str, Callable[[Alphabet, list[str]], LanguageModel]] = {}
    for module in load_plugins():
        factories |= getattr(module, "LANGUAGE_MODELS", {})
    if name not in factories:
        raise unknown("language model", name, [BUILT_IN, *factories])
    try:
        model = factories[name](alphabet, list(texts))
        _checked(model.predict(""), alphabet, "")
    except Exception as error:
        raise BbciError(f"The language model {name} fails ({error!r}). Mend its plug-in.") from error
    return model


class Offer(NamedTuple):
    """The chance that each symbol and each word is chosen next. Together they sum to one."""

    symbols: dict[str, float]
    words: dict[str, float]  # in alphabetic order


class Predictor:
    """Keeps every symbol within reach whatever the model says, and picks the words that are worth reading.

    Parameters
    ----------
    model, alphabet
        A model that fails is reported once, and letter frequencies stand in for it.
    words
        How many to offer at most.
    least_chance
        A less likely word is not offered: reading it would cost more time than it saves.
    """

    def __init__(self, model: LanguageModel, alphabet: Alphabet, words: int, least_chance: float) -> None:
        self._model, self._alphabet = model, alphabet
        self._words, self._least_chance = words, least_chance
        self._has_failed = False
        self._offer = lru_cache(256)(self._make_offer)

    def offer(self, text: str) -> Offer:
        """After `text`. The same text always gets the same offer, so a deletion restores the screen."""
        return self._offer(text)

    def _make_offer(self, text: str) -> Offer:
        begun = last_word(text)
        symbols, words = self._predict(text, begun)

        def take(word: str, chance: float) -> None:
            letter = word[len(begun)]
            symbols[letter] = max(0.0, symbols[letter] - chance)

        earlier = range(1, len(begun) + 1) if len(begun) <= _REMEMBERED else ()
        for word in sorted(
            words.keys() & {word for back in earlier for word in self._offer(text[:-back]).words}
        ):
            take(word, (1 - _PASSED) * words[word])
            words[word] *= _PASSED
        total = sum(symbols.values()) or 1.0
        likeliest = sorted(words, key=lambda word: -words[word])[: self._words]
        offered = {
            word: _TAKEN * words[word] for word in likeliest if words[word] >= self._least_chance * total
        }
        for word, chance in offered.items():
            take(word, chance)
        scale = (1 - EVEN_SHARE) / (sum(symbols.values()) + sum(offered.values()) or 1.0)
        return Offer(
            {symbol: scale * chance + EVEN_SHARE / len(symbols) for symbol, chance in symbols.items()},
            {word: scale * offered[word] for word in sorted(offered)},
        )

    def _predict(self, text: str, begun: str) -> tuple[dict[str, float], dict[str, float]]:
        try:
            return _checked(self._model.predict(text), self._alphabet, begun)
        except Exception as error:  # a lab's model must not end a participant's text
            if not self._has_failed:
                print(
                    f"The language model fails ({error!r}), so letter frequencies stand in.", file=sys.stderr
                )
            self._has_failed = True
            return dict(self._alphabet.probabilities), {}


def _checked(
    prediction: Prediction, alphabet: Alphabet, begun: str
) -> tuple[dict[str, float], dict[str, float]]:
    """A probability for each symbol, and those words that can be typed and go on from `begun`."""
    symbols = {symbol: float(prediction.symbols.get(symbol, 0.0)) for symbol in alphabet.symbols}
    words = {
        word: float(chance)
        for word, chance in prediction.words.items()
        if word != begun
        and word.startswith(begun)
        and WORD_PATTERN.fullmatch(word)
        and set(word) <= symbols.keys()
    }
    chances = [*symbols.values(), *words.values()]
    if not all(isfinite(chance) and chance >= 0 for chance in chances) or not any(symbols.values()):
        raise ValueError("probabilities must be finite and not negative, and one of a symbol above zero")
    return normalized(symbols), words
