"""The files of a speller: the texts that it learns from, and the text that it saves."""

import os
import sys
from datetime import date
from pathlib import Path

from bbci_feedback.rules import Scene
from bbci_feedback.spelling.alphabets import Alphabet
from bbci_feedback.spelling.composer import Texts
from bbci_feedback.spelling.settings import WritingSettings
from bbci_online.errors import BbciError
from bbci_online.io.text.encoding import read_text
from bbci_online.storage import replacing, unused

MAX_CORPUS_BYTES = 5_000_000
MAX_HISTORY_SYMBOLS = 200_000  # the newest; months of writing
MAX_PHRASES, MAX_PHRASE_SYMBOLS = 100, 120


def read_texts(settings: WritingSettings, alphabet: Alphabet) -> Texts:
    """The corpus, the earlier texts and the phrases, as far as the settings name them."""
    return Texts(
        _corpus(_path(settings.corpus), alphabet) if settings.corpus else "",
        _history(_path(settings.history), alphabet) if settings.history else (),
        _phrases(_path(settings.phrases)) if settings.phrases else (),
    )


def transcripts(settings: WritingSettings) -> list["Transcript"]:
    """One for `save`, and one in `history` unless the text is copied, and so not the participant's own."""
    paths = [_path(settings.save)] if settings.save else []
    if settings.history and not settings.text:
        paths.append(_path(settings.history) / f"{date.today().isoformat()}.txt")
    return [Transcript(path) for path in paths]


def _path(name: str) -> Path:
    return Path(name).expanduser()


def _read(path: Path) -> str:
    warnings: list[str] = []
    text = read_text(path, max_bytes=MAX_CORPUS_BYTES, warnings=warnings)
    for warning in warnings:
        print(warning, file=sys.stderr)
    return text


def _corpus(path: Path, alphabet: Alphabet) -> str:
    corpus = alphabet.spelled(_read(path))
    if not any(map(str.isalnum, corpus)):
        raise BbciError(f"{path} holds no word in this alphabet. Change corpus, or set alphabet.")
    return corpus


def _history(folder: Path, alphabet: Alphabet) -> list[str]:
    """There is no folder on the first day. A damaged file is named, and keeps nobody from writing."""
    if folder.exists() and not folder.is_dir():
        raise BbciError(f"{folder} is no folder. Set history to a folder, or name a single file as corpus.")
    texts, room = [], MAX_HISTORY_SYMBOLS
    for path in sorted(folder.glob("*.txt"), reverse=True):
        try:
            texts.append(alphabet.spelled(_read(path)[-room:]) if path.stat().st_size else "")
        except (BbciError, OSError) as error:
            print(f"An earlier text is left out: {error}", file=sys.stderr)
            continue
        if (room := room - len(texts[-1])) <= 0:
            break
    return texts


def _phrases(path: Path) -> list[str]:
    phrases = [" ".join(line.split()) for line in _read(path).splitlines() if line.strip()]
    if not 0 < len(phrases) <= MAX_PHRASES:
        raise BbciError(f"{path} has {len(phrases)} phrases. Give it 1 to {MAX_PHRASES}, one in each line.")
    if long := [phrase for phrase in phrases if len(phrase) > MAX_PHRASE_SYMBOLS]:
        raise BbciError(f"In {path}, '{long[0][:30]}…' is too long. Keep to {MAX_PHRASE_SYMBOLS} characters.")
    return phrases


class Transcript:
    """Called with each scene, it keeps the typed text in a file of this run's own.

    The file appears with the first symbol. A failed write is reported and made good with the next symbol.
    """

    def __init__(self, asked: Path) -> None:
        self._asked = asked
        self._path: Path | None = None
        self._typed = ""
        _check_writable(asked)

    def __call__(self, scene: Scene) -> None:
        if scene["typed"] == self._typed:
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
        raise BbciError(f"The typed text cannot be saved in {folder}. Choose another place.")


def _claimed(asked: Path) -> Path:
    """A new, empty file. If another speller takes the same name first, this fails and spares its text."""
    asked.parent.mkdir(parents=True, exist_ok=True)
    path = unused(asked)
    path.touch(exist_ok=False)
    print(f"Saving the typed text in {path}", file=sys.stderr)
    return path
