"""What can be chosen in a speller. A key is one character, so that a group of keys is a string.

A symbol of the alphabet is its own key. Words and commands have private-use characters, which no alphabet
can hold, and a scene's `labels` say what those stand for.
"""

from collections.abc import Mapping
from enum import StrEnum
from typing import NamedTuple

from bbci_feedback.rules import Scene
from bbci_feedback.spelling.alphabets import DELETE, SPACE
from bbci_feedback.spelling.text import Text

WORD_KEYS = "\ue000\ue001\ue002\ue003\ue004\ue005\ue006"  # for the words or the phrases on offer
BLANK_KEYS = "\ue010\ue011\ue012\ue013\ue014\ue015"  # they only fill a place
MENU, BACK, SPEAK, PHRASES, MORE, HELP, CONFIRM, PAUSE, RESUME = map(chr, range(0xE020, 0xE029))


class KeypadName(StrEnum):
    LETTERS = "letters"
    YES_NO = "yes-no"
    MENU = "menu"
    PHRASES = "phrases"
    HELP = "help"
    PAUSED = "paused"


class Keypad(NamedTuple):
    """The keys that can be chosen now. Any keypad but that of the letters has six at most."""

    name: KeypadName
    chances: Mapping[str, float]  # of each key, in the order in which they are shown
    labels: Mapping[str, str] = {}
    title: str = ""


def wanted_keys(wanted: str, scene: Scene) -> str:
    """The keys that take the writer of `wanted` further, the best first. There is none once it is whole."""
    if scene["keypad"] not in (KeypadName.LETTERS, KeypadName.YES_NO):
        return RESUME if scene["keypad"] == KeypadName.PAUSED else BACK
    text = Text(scene["typed"], scene["is_space_due"])
    if not text.leads_to(wanted):
        return DELETE
    rest = wanted.removeprefix(text.typed)
    if text.is_space_due and rest.startswith(SPACE) and rest[1:2].isalnum():
        rest = rest[1:]
    words = (key for key, word in scene["labels"].items() if text.with_word(word).leads_to(wanted))
    return "".join(words) + rest[:1] if rest else ""
