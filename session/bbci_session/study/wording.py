"""Numbers and lists in sentences."""

from collections.abc import Iterable, Sequence
from statistics import fmean, stdev


def counted(count: int, noun: str) -> str:
    """As in "1 run" and "3 runs"."""
    return f"{count} {noun}{'' if count == 1 else 's'}"


def spanned(values: Iterable[float], noun: str = "") -> str:
    """As in "20 trials", or "20 to 25 trials" if they differ."""
    low, *_, high = sorted(2 * list(values))
    number = f"{low:g}" if low == high else f"{low:g} to {high:g}"
    return f"{number} {noun}{'' if high == 1 else 's'}" if noun else number


def listed(words: Iterable[str], conjunction: str = "and") -> str:
    """As in "a, b and c". Each word stands once."""
    *first, last = list(dict.fromkeys(words)) or [""]
    return f"{', '.join(first)} {conjunction} {last}" if first else last


def mean_percent(shares: Sequence[float]) -> str:
    """The mean of one share for each participant, with their spread if there are several."""
    spread = f" (SD {100 * stdev(shares):.1f}, n = {len(shares)})" if len(shares) > 1 else ""
    return f"{100 * fmean(shares):.1f} %{spread}"
