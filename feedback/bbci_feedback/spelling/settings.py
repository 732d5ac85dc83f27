"""The settings that the spellers share."""

from dataclasses import dataclass

from bbci_feedback.spelling.keys import WORD_KEYS
from bbci_feedback.spelling.languages import LANGUAGES
from bbci_online.errors import BbciError
from bbci_online.settings import setting

BUILT_IN = "built-in"


def most_words(default: int) -> int:
    """Declare `words`, whose best value differs by speller."""
    return setting(default, "Whole words on offer, at most", low=0, high=len(WORD_KEYS), live=False)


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
    language: str = setting("english", "Whose letters and words to use", choices=tuple(LANGUAGES), live=False)
    alphabet: str = setting("", "Your own symbols, in order; space and delete are added", live=False)
    prediction: bool = setting(True, "Make likely letters quicker to write, and offer words", live=False)
    words: int = most_words(6)
    corpus: str = setting("", "A text file from which to learn what is likely to be typed", live=False)
    history: str = setting("", "A folder that keeps the participant's own texts, to learn from", live=False)
    language_model: str = setting(BUILT_IN, "The name of a plug-in's language model", live=False)
    menu: str = setting(
        "auto",
        "Offer speech, phrases, help and pause; auto does so unless prediction is off",
        choices=("auto", "always", "never"),
        live=False,
    )
    phrases: str = setting("", "A text file with a phrase in each line, for the menu", live=False)
    speak: str = setting(
        "asked",
        "Speak only when the participant asks, or also each finished word or sentence",
        choices=("asked", "words", "sentences"),
    )
    keystrokes: bool = setting(False, "Also type the text into the window that has the focus", live=False)

    def __post_init__(self) -> None:
        if self.save and not self.save.lower().endswith(".txt"):
            raise BbciError(f"The typed text cannot be saved as {self.save}. End the name with .txt.")

    @property
    def has_menu(self) -> bool:
        return self.prediction if self.menu == "auto" else self.menu == "always"


@dataclass(frozen=True)
class SpellingSettings(WritingSettings):
    """Those of the spellers that are steered by imagery."""

    patience_s: float = _patience(600.0)  # mending a few mistakes by imagery takes minutes
    hints: bool = setting(True, "When copying, light up the next symbol and its field")
