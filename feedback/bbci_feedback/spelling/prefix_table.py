"""Counted strings, looked up by how they begin."""

from bisect import bisect_left
from collections.abc import Mapping

import numpy as np

_LAST = "\U0010ffff"  # sorts after any symbol


class PrefixTable:
    """The strings are kept in order, so that those with a common beginning are neighbours."""

    def __init__(self, counts: Mapping[str, float]) -> None:
        self._strings = sorted(counts)
        self._counts = np.fromiter(map(counts.__getitem__, self._strings), float, len(counts))
        self._before: list[float] = [0.0, *np.cumsum(self._counts).tolist()]

    def total(self, prefix: str) -> float:
        """The summed counts of the strings that begin with `prefix`."""
        start, stop = self._span(prefix)
        return self._before[stop] - self._before[start]

    def distinct(self, prefix: str) -> int:
        """How many different strings begin with `prefix`."""
        start, stop = self._span(prefix)
        return stop - start

    def following(self, prefix: str) -> dict[str, float]:
        """For each symbol that follows `prefix`, the summed counts. No string may end with `prefix`."""
        start, stop = self._span(prefix)
        counts = {}
        while start < stop:
            symbol = self._strings[start][len(prefix)]
            end = bisect_left(self._strings, prefix + symbol + _LAST, start, stop)
            counts[symbol] = self._before[end] - self._before[start]
            start = end
        return counts

    def commonest(self, prefix: str, count: int) -> list[str]:
        """Up to `count` strings that begin with `prefix`, in any order."""
        start, stop = self._span(prefix)
        if stop - start <= count:
            return self._strings[start:stop]
        return [self._strings[start + at] for at in np.argpartition(-self._counts[start:stop], count)[:count]]

    def _span(self, prefix: str) -> tuple[int, int]:
        start = bisect_left(self._strings, prefix)
        return start, bisect_left(self._strings, prefix + _LAST, start)
