"""A text in the making, and what a symbol or a whole word does to it."""

import re
from typing import NamedTuple

from bbci_feedback.spelling.alphabets import SPACE

WORD_PATTERN = re.compile(r"[^\W_](?:[^\W_]|')*")  # letters and digits of any script, and apostrophes
_BACKWARDS = re.compile(r"(?:[^\W_]|')*")


def last_word(text: str) -> str:
    """The word that `text` ends in, which may be unfinished. It is empty after a space or a sign."""
    found = _BACKWARDS.match(text[::-1])
    return found[0][::-1].lstrip("'") if found else ""


def common_start(one: str, other: str) -> str:
    """The longest beginning that two texts share."""
    differing = (at for at, (a, b) in enumerate(zip(one, other, strict=False)) if a != b)
    return one[: next(differing, len(other))]


class Text(NamedTuple):
    """The space after a chosen word is only due: a letter brings it in, and a full stop does without."""

    typed: str = ""
    is_space_due: bool = False

    @property
    def context(self) -> str:
        """What stands before the next letter."""
        return self.typed + SPACE * self.is_space_due

    def with_symbol(self, symbol: str) -> "Text":
        return Text((self.context if symbol.isalnum() else self.typed) + symbol)

    def with_word(self, word: str) -> "Text":
        """`word` in place of the one that was begun."""
        return Text(self.context.removesuffix(last_word(self.context)) + word, is_space_due=True)

    def with_phrase(self, phrase: str) -> "Text":
        """`phrase` after all that stands."""
        gap = SPACE * (self.typed[-1:] not in ("", SPACE))
        return Text(self.typed + gap + phrase, is_space_due=True)

    def leads_to(self, wanted: str) -> bool:
        """Whether `wanted` can be finished from here without deleting."""
        goes_on = wanted[len(self.typed) :][:1].isalnum()
        return wanted.startswith(self.typed) and not (self.is_space_due and goes_on)
