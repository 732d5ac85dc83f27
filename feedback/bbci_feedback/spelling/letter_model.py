"""Which symbol comes next: an n-gram model that starts from letter frequencies and keeps learning."""

from collections import Counter

from bbci_feedback.spelling.alphabets import SPACE, Alphabet, normalized

_CONTEXT = 4  # symbols looked back
_SECOND_SPACE = 0.01  # how much less likely a space is after another
_DOUBT = 3  # a context is trusted by half once it was seen this often for each symbol that followed it


class LetterModel:
    """Interpolates from short contexts to long ones, after Witten and Bell (1991)."""

    def __init__(self, alphabet: Alphabet, corpus: str = "") -> None:
        """`corpus` is in the symbols of `alphabet`, whose probabilities stand for the empty context."""
        self._alphabet = alphabet
        self._known = _grams(corpus)

    def predict(self, typed: str) -> dict[str, float]:
        """The probability of each symbol after `typed`, from which it also learns.

        Counting `typed` anew each time is cheap, and forgets at once whatever was deleted.
        """
        own = _grams(typed)
        before = SPACE * _CONTEXT + typed
        probabilities = self._alphabet.probabilities
        for length in range(_CONTEXT + 1):
            context = before[len(before) - length :]
            counts = {
                symbol: self._known[context + symbol] + own[context + symbol] for symbol in probabilities
            }
            seen = sum(counts.values())
            doubt = _DOUBT * (sum(map(bool, counts.values())) if context else len(counts))
            if seen:
                probabilities = {
                    symbol: (counts[symbol] + doubt * p) / (seen + doubt)
                    for symbol, p in probabilities.items()
                }
        if before.endswith(SPACE):  # letter frequencies do not know that a word starts with a letter
            probabilities = {**probabilities, SPACE: _SECOND_SPACE * probabilities[SPACE]}
        return normalized(probabilities)


def _grams(text: str) -> Counter[str]:
    """How often each symbol of `text` followed each context. A text starts as any word does."""
    padded = SPACE * _CONTEXT + text
    longest = Counter(padded[start : start + _CONTEXT + 1] for start in range(len(text)))
    grams: Counter[str] = Counter()
    for gram, count in longest.items():
        for start in range(len(gram)):
            grams[gram[start:]] += count
    return grams
