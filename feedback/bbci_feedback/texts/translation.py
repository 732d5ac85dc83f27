"""Finding the replacement of an English text."""

import re
from collections.abc import Mapping
from functools import lru_cache

from bbci_feedback.texts.files import PLACEHOLDER

ENGLISH = "english"
LANGUAGES = (ENGLISH, "german")
_LONGEST_MATCHED = 300  # characters; a scene may come from anywhere, and matching is not linear


class Translation:
    """Call it with an English text. One that it does not know stays as it is.

    `{name}` in an entry stands for any words, which are looked up in turn. So the entry `More often {class}`
    serves `More often left`, and scenes hold plain English whatever the language.
    """

    def __init__(self, replacements: Mapping[str, str]) -> None:
        self._replacements = replacements
        open_ended = filter(PLACEHOLDER.search, replacements)
        most_exact_first = sorted(open_ended, key=lambda english: -len(PLACEHOLDER.sub("", english)))
        self._patterns = [(_pattern(english), english) for english in most_exact_first]
        self._matched = lru_cache(maxsize=1024)(self._match)

    def __call__(self, text: str) -> str:
        return self._replacements[text] if text in self._replacements else self._matched(text)

    def _match(self, text: str) -> str:
        for pattern, english in self._patterns if len(text) <= _LONGEST_MATCHED else ():
            if found := pattern.fullmatch(text):
                return self._filled(english, found.groups())
        return text

    def _filled(self, english: str, words: tuple[str, ...]) -> str:
        named = dict(zip(PLACEHOLDER.findall(english), words, strict=True))
        return PLACEHOLDER.sub(
            lambda place: self._replacements.get(named[place[1]], named[place[1]]),
            self._replacements[english],
        )


def _pattern(english: str) -> re.Pattern[str]:
    return re.compile("(.+?)".join(map(re.escape, PLACEHOLDER.split(english)[::2])))
