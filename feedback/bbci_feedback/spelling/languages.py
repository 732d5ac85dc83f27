"""The languages that can be written, and how often their words are used."""

import gzip
import json
from functools import cache
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bbci_online.errors import BbciError

LATIN = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
MOST_WORDS = 50_000  # rarer ones would cost more time to load than they save


class Language(NamedTuple):
    code: str  # of ISO 639-1, which names its word counts and its voice
    letters: str  # an accent that these lack is left off
    yes: str
    no: str


LANGUAGES = {
    "english": Language("en", LATIN, "Yes", "No"),
    "german": Language("de", LATIN, "Ja", "Nein"),
    "spanish": Language("es", "ABCDEFGHIJKLMNÑOPQRSTUVWXYZ", "Sí", "No"),
    "french": Language("fr", LATIN, "Oui", "Non"),
    "italian": Language("it", LATIN, "Sì", "No"),
    "portuguese": Language("pt", LATIN, "Sim", "Não"),
    "dutch": Language("nl", LATIN, "Ja", "Nee"),
    "basque": Language("eu", "ABCDEFGHIJKLMNÑOPQRSTUVWXYZ", "Bai", "Ez"),
    "latvian": Language("lv", "AĀBCČDEĒFGĢHIĪJKĶLĻMNŅOPRSŠTUŪVZŽ", "Jā", "Nē"),
    "russian": Language("ru", "АБВГДЕЖЗИЙКЛМНОПРСТУФХЦЧШЩЪЫЬЭЮЯ", "Да", "Нет"),
    "arabic": Language("ar", "ءابتةثجحخدذرزسشصضطظعغفقكلمنهوىي", "نعم", "لا"),
    "persian": Language("fa", "ءآابپتثجچحخدذرزژسشصضطظعغفقکگلمنوهی", "بله", "نه"),
}
_PHRASES = {
    "english": (
        "Thank you.", "Please wait.", "I am in pain.", "I am thirsty.", "I need the toilet.",
        "Please move me.", "I am cold.", "I am too warm.", "I am tired.", "I want to stop.",
    ),
    "german": (
        "Danke.", "Bitte warten.", "Ich habe Schmerzen.", "Ich habe Durst.", "Ich muss zur Toilette.",
        "Bitte umlagern.", "Mir ist kalt.", "Mir ist zu warm.", "Ich bin müde.", "Ich möchte aufhören.",
    ),
}  # fmt: skip


@cache
def word_counts(language: str) -> dict[str, int]:
    """The commonest words, most frequent first. pyspellchecker counted them, mostly in film subtitles."""
    package = find_spec("spellchecker")  # its own loader takes several times as long
    try:
        folder = Path(package.origin or "").parent if package else Path()
        packed = (folder / "resources" / f"{LANGUAGES[language].code}.json.gz").read_bytes()
    except OSError as error:
        raise BbciError(
            f"The word counts for {language} are missing. Run: pip install --upgrade pyspellchecker"
        ) from error
    counted = json.loads(gzip.decompress(packed))
    words, counts = list(counted), np.fromiter(counted.values(), int)
    common = np.argsort(-counts, kind="stable")[:MOST_WORDS].tolist()
    return {words[index]: counted[words[index]] for index in common}


def everyday_sentences(language: str) -> list[str]:
    """Model-written ones, for English and German. Word counts cannot tell which word follows which."""
    file = files("bbci_feedback.spelling") / "everyday" / f"{language}.txt"
    return file.read_text(encoding="utf-8").splitlines() if file.is_file() else []


def usual_phrases(language: str) -> list[str]:
    """What the menu offers unless the participant has phrases of their own."""
    return [f"{LANGUAGES[language].yes}.", f"{LANGUAGES[language].no}.", *_PHRASES.get(language, ())]
