"""`bbci codings`"""

from json import dumps
from math import isfinite

from bbci_feedback.spelling.alphabets import Alphabet
from bbci_feedback.spelling.codings import CODINGS
from bbci_feedback.spelling.cost import ranked
from bbci_feedback.spelling.settings import SpellingSettings
from bbci_online.commands.options import Json
from bbci_online.errors import BbciError
from bbci_online.settings import Setting, changed

_ACCURACY = Setting("The accuracy", 0.9, "", low=0, high=1)
_FIELDS = Setting("--fields", 2, "", low=2, high=6)


def codings(
    accuracy: float, /, *, fields: int = 2, language: str = "english", alphabet: str = "", json: Json = False
) -> None:
    """Compare the tree speller's codings for a participant, and recommend one.

    Parameters
    ----------
    accuracy
        How often the participant hits the field they aim at, from 0 to 1: the hit rate of a cursor or
        basket run.
    fields
        Fields in each choice: 2 for the cursor, or the number of baskets.
    language
        Whose letter frequencies to use, such as english or german.
    alphabet
        Your own symbols, in order.
    """
    _ACCURACY.check(accuracy)
    _FIELDS.check(fields)
    settings = changed(SpellingSettings(), {"language": language, "alphabet": alphabet})
    rated = ranked(Alphabet.of(settings.language, settings.alphabet).probabilities, fields, accuracy)
    if not isfinite(rated[0].choices):
        raise BbciError(
            f"At an accuracy of {accuracy:g}, mistakes pile up faster than any coding mends them. "
            "Calibrate again, or practise with the cursor first."
        )
    choices = {coding.name: cost if isfinite(cost) else None for coding, cost in rated}
    best = rated[0].coding.name
    if json:
        print(dumps({"recommended": best, "choices_per_letter": choices}))
        return
    print("coding  choices a letter")
    for name, cost in choices.items():
        print(f"{name:<8}{'never ends' if cost is None else f'{cost:.1f}':>16}  {CODINGS[name]}")
    print(f"\nRecommended for the speller: coding={best} accuracy={accuracy:g}")
