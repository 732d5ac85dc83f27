"""The files of a speller: the corpus that it learns from, and the text that it saves."""

import os
import sys
from pathlib import Path

from bbci_feedback.rules import Scene
from bbci_feedback.spelling.alphabets import Alphabet
from bbci_feedback.spelling.writing import SpellingSettings, WritingSettings
from bbci_online.errors import BbciError
from bbci_online.files.text import read_text
from bbci_online.storage import replacing, unused

MAX_CORPUS_BYTES = 5_000_000


def read_corpus(settings: SpellingSettings) -> str:
    """The user's corpus in the symbols of their alphabet, or nothing if they name none."""
    if not settings.corpus:
        return ""
    warnings: list[str] = []
    text = read_text(Path(settings.corpus).expanduser(), max_bytes=MAX_CORPUS_BYTES, warnings=warnings)
    for warning in warnings:
        print(warning, file=sys.stderr)
    corpus = Alphabet.of(settings.language, settings.alphabet).spelled(text)
    if not any(map(str.isalnum, corpus)):
        raise BbciError(f"{settings.corpus} holds no word in this alphabet. Change corpus, or set alphabet.")
    return corpus


class Transcript:
    """Called with each scene, it keeps the typed text in a file of this run's own.

    The file appears with the first symbol. A failed write is reported and made good with the next symbol.
    """

    def __init__(self, settings: WritingSettings) -> None:
        self._asked = Path(settings.save).expanduser() if settings.save else None
        self._path: Path | None = None
        self._typed = ""
        if self._asked:
            _check_writable(self._asked)

    def __call__(self, scene: Scene) -> None:
        if self._asked is None or scene["typed"] == self._typed:
            return
        self._typed = scene["typed"]
        try:
            self._path = self._path or _claimed(self._asked)
            with replacing(self._path) as scratch:
                scratch.write_text(self._typed + "\n", encoding="utf-8")
        except (BbciError, OSError) as error:
            print(f"The typed text is not saved: {error}", file=sys.stderr)


def _check_writable(path: Path) -> None:
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise BbciError(f"The typed text cannot be saved in {folder}. Set save to another place.")


def _claimed(asked: Path) -> Path:
    """A new, empty file. If another speller takes the same name first, this fails and spares its text."""
    asked.parent.mkdir(parents=True, exist_ok=True)
    path = unused(asked)
    path.touch(exist_ok=False)
    print(f"Saving the typed text in {path}", file=sys.stderr)
    return path
