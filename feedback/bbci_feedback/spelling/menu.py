"""What a participant can do beside writing: speak, say a phrase, call for help, and pause."""

from collections.abc import Sequence
from math import ceil, log
from random import Random

from bbci_feedback.selection.cued import balanced
from bbci_feedback.spelling.alphabets import normalized
from bbci_feedback.spelling.keys import (
    BACK,
    BLANK_KEYS,
    CONFIRM,
    HELP,
    MENU,
    MORE,
    PAUSE,
    PHRASES,
    RESUME,
    SPEAK,
    WORD_KEYS,
    Keypad,
    KeypadName,
)

RESUME_ODDS = 250  # against ending a pause by chance, in one try
_PHRASES_A_KEYPAD = 4
_BACK_WEIGHT = 2  # against any other key: the menu may have been opened by mistake


class Menu:
    """`keypad` is the one that is open, or None while the participant writes.

    A resting brain goes on making choices. So a pause ends only by a row of choices that chance seldom makes.

    Parameters
    ----------
    phrases
        In the order in which they are offered.
    places
        Among how many places the speller chooses at once, from 2 to 6.
    random
        Decides where the way out of a pause lies.
    """

    def __init__(self, phrases: Sequence[str], places: int, random: Random) -> None:
        self._phrases, self._places, self._random = phrases, places, random
        self._first_phrase = 0
        self._steps = ceil(log(RESUME_ODDS, places))
        self._way_out: list[int] = []  # the places that are still to be chosen
        self.keypad: Keypad | None = None
        self.is_calling = False

    def choose(self, key: str) -> list[str]:
        """Act on a key of the open keypad, or on MENU. Returns markers."""
        keypad, self.keypad = self.keypad, None
        if keypad and keypad.name is KeypadName.PAUSED:
            return self._go_on_pausing(key)
        if key == MENU:
            help_label = "Stop calling" if self.is_calling else "Call for help"
            labels = {SPEAK: "Speak", PHRASES: "Phrases", HELP: help_label, PAUSE: "Pause"}
            self.keypad = _keypad(KeypadName.MENU, labels, "Menu")
        elif key in (PHRASES, MORE):
            self.keypad = self._phrase_keypad(self._first_phrase + _PHRASES_A_KEYPAD if key == MORE else 0)
        elif key == HELP:
            question = "Stop calling for help?" if self.is_calling else "Call for help?"
            self.keypad = _keypad(KeypadName.HELP, {CONFIRM: "Yes"}, question, back="No")
        elif key == CONFIRM:
            return self.call(not self.is_calling)
        elif key == PAUSE:
            self._go_on_pausing(key)
            return ["menu/pause"]
        return []

    def call(self, is_calling: bool) -> list[str]:
        """Begin or end the call for help. Returns markers."""
        was_calling, self.is_calling = self.is_calling, is_calling
        return [] if is_calling == was_calling else ["menu/help" if is_calling else "menu/help-end"]

    def _phrase_keypad(self, first: int) -> Keypad:
        self._first_phrase = first if first < len(self._phrases) else 0
        labels = dict(zip(WORD_KEYS[:_PHRASES_A_KEYPAD], self._phrases[self._first_phrase :], strict=False))
        more = {MORE: "More…"} if len(self._phrases) > _PHRASES_A_KEYPAD else {}
        return _keypad(KeypadName.PHRASES, labels | more, "Phrases")

    def _go_on_pausing(self, key: str) -> list[str]:
        """The way out uses all places alike, so an output that leans to one side never finds it."""
        self._way_out = (
            self._way_out[1:] if key == RESUME else balanced(self._places, self._steps, self._random)
        )
        if not self._way_out:
            return ["menu/resume"]
        keys = [RESUME if at == self._way_out[0] else BLANK_KEYS[at] for at in range(self._places)]
        left = len(self._way_out)
        title = f"Paused. Choose Resume {f'{left} times in a row' if left > 1 else 'once more'}"
        self.keypad = Keypad(KeypadName.PAUSED, dict.fromkeys(keys, 1 / len(keys)), {RESUME: "Resume"}, title)
        return []


def _keypad(name: KeypadName, labels: dict[str, str], title: str, back: str = "Back") -> Keypad:
    chances = normalized({BACK: _BACK_WEIGHT} | dict.fromkeys(labels, 1.0))
    return Keypad(name, chances, {BACK: back} | labels, title)
