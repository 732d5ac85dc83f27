"""How a scene is presented, whatever the game: its language, its score, and a lab's texts and pictures."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Self

from bbci_feedback.texts.files import built_in_texts, read_texts
from bbci_feedback.texts.translation import LANGUAGES, Translation
from bbci_online.errors import BbciError

# The key under which a scene says what is not as usual: `language`, `hides_score`, `asks_to_end`.
PRESENTATION = "presentation"
PICTURE_SUFFIXES = (".png", ".jpg", ".jpeg", ".bmp")


@dataclass(frozen=True, eq=False)
class LabFiles:
    """A lab's own texts, and its pictures by class. Only the window has them: no scene names a file."""

    texts: Mapping[str, str] = field(default_factory=dict)
    pictures: Mapping[str, Path] = field(default_factory=dict)

    @classmethod
    def read(cls, text_file: str, picture_folder: str) -> Self:
        """Either name may be empty."""
        texts = read_texts(Path(text_file)) if text_file else {}
        return cls(texts, _pictures(Path(picture_folder)) if picture_folder else {})


NO_LAB_FILES = LabFiles()


@lru_cache(maxsize=8)
def translation(language: str, lab: LabFiles = NO_LAB_FILES) -> Translation:
    """The lab's texts outrank the language's. A language that this version lacks gives English."""
    return Translation({**(built_in_texts(language) if language in LANGUAGES[1:] else {}), **lab.texts})


def _pictures(folder: Path) -> dict[str, Path]:
    found = {
        path.stem.casefold(): path
        for path in sorted(folder.glob("*"))
        if path.suffix.lower() in PICTURE_SUFFIXES
    }
    if not found:
        raise BbciError(f"{folder} is no folder of pictures. Name one that holds files such as left.png.")
    return found
