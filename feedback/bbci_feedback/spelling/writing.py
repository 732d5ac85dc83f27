"""The text that a speller's user writes, freely or by copying, and how fast."""

from typing import Any

from bbci_feedback.spelling.alphabets import DELETE, Alphabet
from bbci_feedback.spelling.text import Text, common_start
from bbci_online.errors import BbciError


class Writing:
    """What has been typed, and what is to be typed next. Its clock runs only through `advance`."""

    def __init__(self, alphabet: Alphabet, text: str = "") -> None:
        self.alphabet = alphabet
        self.wanted = _copyable(text, alphabet)
        self.text = Text()
        self._earlier: list[Text] = []  # as it was before each entry that still stands
        self.elapsed_s = 0.0
        self._furthest = 0
        self._furthest_s = 0.0

    @property
    def typed(self) -> str:
        return self.text.typed

    @property
    def right(self) -> str:
        return right_part(self.wanted, self.typed)

    @property
    def is_whole(self) -> bool:
        """Whether there is a text to copy, and it stands without a mistake."""
        return bool(self.wanted) and self.typed == self.wanted

    def advance(self, dt_s: float) -> None:
        self.elapsed_s += dt_s

    def enter(self, symbol: str) -> list[str]:
        """Type `symbol`, or with DELETE take back the last entry, be it a symbol, a word or a phrase.

        Returns a marker for each symbol that comes or goes.
        """
        if symbol != DELETE:
            return self.extend(self.text.with_symbol(symbol))
        before, self.text = self.typed, self._earlier.pop() if self._earlier else self.text
        return ["deleted"] * (len(before) - len(self.typed))

    def extend(self, longer: Text) -> list[str]:
        """Make one entry, which leaves the text as `longer`."""
        added = longer.typed.removeprefix(self.typed)
        self._earlier.append(self.text)
        self.text = longer
        if len(self.right) > self._furthest:
            self._furthest, self._furthest_s = len(self.right), self.elapsed_s
        return [f"typed/{symbol.strip() or 'space'}" for symbol in added]

    def is_over(self, patience_s: float) -> bool:
        """Whether the copy is whole, or has not come further for `patience_s`. Free spelling goes on."""
        return self.is_whole or (bool(self.wanted) and self.elapsed_s - self._furthest_s >= patience_s)

    def scene(self) -> dict[str, Any]:
        return {"wanted": self.wanted, "typed": self.typed}

    def result(self) -> dict[str, Any]:
        """The rates count right text only, and all the time that it took (Dornhege 2006, section 4.2.2)."""
        per_minute = 60 / self.elapsed_s if self.elapsed_s else 0.0
        return self.scene() | {
            "letters_per_minute": round(len(self.right) * per_minute, 2),
            "bits_per_minute": round(self.alphabet.bits(self.right) * per_minute, 2),
            "seconds": round(self.elapsed_s, 2),
        }


def right_part(wanted: str, typed: str) -> str:
    """`typed` up to its first mistake. In free spelling, all that stands is taken as meant."""
    return common_start(typed, wanted) if wanted else typed


def _copyable(text: str, alphabet: Alphabet) -> str:
    """Punctuation that the alphabet lacks is dropped; a missing letter or digit would change the meaning."""
    wanted = alphabet.spelled(text)
    missing = [
        character
        for character in text
        if (character.isalnum() or not wanted) and not alphabet.spelled(character)
    ]
    if missing:
        raise BbciError(
            f"The text to copy holds {missing[0]!r}, which the alphabet lacks. Change text, or set alphabet."
        )
    return wanted
