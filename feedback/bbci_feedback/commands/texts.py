"""`bbci texts`."""

from pathlib import Path

import yaml

from bbci_feedback.presentation import translation
from bbci_feedback.texts.files import built_in_texts
from bbci_feedback.texts.translation import ENGLISH, LANGUAGES
from bbci_online.errors import BbciError, unknown

_HEAD = """\
# The fixed text of the participant's screen. Change what follows each colon, and keep the names in braces.
# You may delete the lines that you leave as they are.
"""


def texts(out: Path = Path("texts.yaml"), /, *, language: str = ENGLISH) -> None:
    """Write all fixed text of the participant's screen to a file, for you to translate or reword.

    Parameters
    ----------
    out
        The new file.
    language
        What to start from: english or german.
    """
    if language not in LANGUAGES:
        raise unknown("language", language, LANGUAGES)
    entries = {english: translation(language)(english) for english in built_in_texts(LANGUAGES[1])}
    lines = yaml.safe_dump(entries, allow_unicode=True, sort_keys=False, width=10_000)
    try:
        with out.open("x", encoding="utf-8") as file:
            file.write(_HEAD + lines)
    except FileExistsError:
        raise BbciError(f"{out} exists already. Name another file.") from None
    print(f"Wrote {len(entries)} texts to {out}. Change them, and use the file with --set text_file={out}")
