"""The text that a speller's user writes, freely or by copying, and how fast."""

from dataclasses import dataclass
from typing import Any

from bbci_feedback.spelling.alphabets import DELETE, LANGUAGES, Alphabet
from bbci_online.errors import BbciError
from bbci_online.settings import setting


def _patience(default_s: float) -> float:
    doc = "Copying ends after this long without a further right symbol"
    return setting(default_s, doc, unit="s", low=10, high=3600)


@dataclass(frozen=True)
class WritingSettings:
    """The settings of every speller."""

    text: str = setting("", "The text to copy; empty for free spelling", live=False)
    save: str = setting(
        "typed.txt", "The file for the typed text, numbered if it exists; empty for none", live=False
    )
    patience_s: float = _patience(180.0)

    def __post_init__(self) -> None:
        if self.save and not self.save.lower().endswith(".txt"):
            raise BbciError(f"The typed text cannot be saved as {self.save}. End the name with .txt.")


@dataclass(frozen=True)
class SpellingSettings(WritingSettings):
    """Those of the spellers that arrange their symbols by probability."""

    patience_s: float = _patience(600.0)  # mending a few mistakes by imagery takes minutes
    language: str = setting("english", "Whose letter frequencies to use", choices=LANGUAGES, live=False)
    alphabet: str = setting("", "Your own symbols, in order; space and delete are added", live=False)
    corpus: str = setting("", "A text file from which to learn what is likely to be typed", live=False)
    hints: bool = setting(True, "When copying, light up the next symbol and its field")


class Writing:
    """What has been typed, and what is to be typed next. Its clock runs only through `advance`."""

    def __init__(self, alphabet: Alphabet, text: str = "") -> None:
        self.alphabet = alphabet
        self.wanted = _copyable(text, alphabet)
        self.typed = ""
        self.elapsed_s = 0.0
        self._furthest = 0
        self._furthest_s = 0.0

    @property
    def right(self) -> str:
        return right_part(self.wanted, self.typed)

    @property
    def goal(self) -> str | None:
        """The symbol to enter next, perhaps DELETE. None in free spelling, and once the copy is whole."""
        return next_symbol(self.wanted, self.typed) if self.wanted else None

    def advance(self, dt_s: float) -> None:
        self.elapsed_s += dt_s

    def enter(self, symbol: str) -> str:
        """Type `symbol`, or with DELETE remove the last one. Returns the marker for that."""
        self.typed = self.typed[:-1] if symbol == DELETE else self.typed + symbol
        if len(self.right) > self._furthest:
            self._furthest, self._furthest_s = len(self.right), self.elapsed_s
        return "deleted" if symbol == DELETE else f"typed/{symbol.strip() or 'space'}"

    def is_over(self, patience_s: float) -> bool:
        """Whether the copy is whole, or has not come further for `patience_s`. Free spelling goes on."""
        return bool(self.wanted) and (self.goal is None or self.elapsed_s - self._furthest_s >= patience_s)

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
    while wanted and not wanted.startswith(typed):
        typed = typed[:-1]
    return typed


def next_symbol(wanted: str, typed: str) -> str | None:
    """What someone who is writing `wanted` enters after `typed`."""
    if not wanted.startswith(typed):
        return DELETE
    return wanted[len(typed) : len(typed) + 1] or None


def _copyable(text: str, alphabet: Alphabet) -> str:
    """Punctuation that the alphabet lacks is dropped; a missing letter or digit would change the meaning."""
    wanted = alphabet.spelled(text)
    missing = [each for each in text if (each.isalnum() or not wanted) and not alphabet.spelled(each)]
    if missing:
        raise BbciError(
            f"The text to copy holds {missing[0]!r}, which the alphabet lacks. Change text, or set alphabet."
        )
    return wanted
