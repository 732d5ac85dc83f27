"""Alphabetic trees, balanced by probability (Dornhege 2006, section 4.2.2)."""

from collections.abc import Mapping
from functools import cache
from itertools import accumulate, pairwise


def balanced_tree(weights: Mapping[str, float], branches: int) -> dict[str, tuple[str, ...]]:
    """For each group of two or more symbols, the groups that it splits into. The root is all symbols."""
    tree = {}
    pending = ["".join(weights)]
    while pending:
        group = pending.pop()
        if len(group) > 1:
            tree[group] = split(group, weights, branches)
            pending += tree[group]
    return tree


def split(group: str, weights: Mapping[str, float], parts: int) -> tuple[str, ...]:
    """`group` cut into at most `parts` runs of neighbours, whose weights are as equal as they can be."""
    below = [0.0, *accumulate(weights[symbol] for symbol in group)]

    @cache
    def best(stop: int, runs: int) -> tuple[float, tuple[int, ...]]:
        """The least sum of squared weights of `group[:stop]` in `runs` runs, and where they start."""
        if runs == 1:
            return below[stop] ** 2, (0,)
        before = ((start, *best(start, runs - 1)) for start in range(runs - 1, stop))
        return min((cost + (below[stop] - below[at]) ** 2, (*starts, at)) for at, cost, starts in before)

    _, starts = best(len(group), min(parts, len(group)))
    return tuple(group[start:stop] for start, stop in pairwise((*starts, len(group))))
