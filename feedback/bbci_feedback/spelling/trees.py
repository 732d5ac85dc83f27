"""Alphabetic trees, cut by probability (Dornhege 2006, section 4.2.2)."""

from collections.abc import Mapping
from functools import cache
from itertools import accumulate, pairwise

import numpy as np

Tree = dict[str, tuple[str, ...]]  # for each group of two or more symbols, the groups that it splits into


def shallowest_tree(weights: Mapping[str, float], branches: int) -> Tree:
    """Of all trees that keep the order of the symbols, the one with the least mean depth."""
    symbols, count = "".join(weights), len(weights)
    below = np.array([0.0, *accumulate(weights.values())])
    # The least summed depths of a run of symbols: as one tree by [length, start], and as a row of up to
    # `more` + 1 trees by [more, length, stop]. `firsts` has the length of that row's first tree.
    whole = np.zeros((count + 1, count + 1))
    rows = np.zeros((branches, count + 1, count + 1))
    firsts = np.zeros(rows.shape, int)
    for length in range(2, count + 1):
        starts = count + 1 - length
        depths = whole[1:length, :starts] + rows[:-1, length - 1 : 0 : -1, length:]
        rows[1:, length, length:], firsts[1:, length, length:] = depths.min(axis=1), depths.argmin(axis=1) + 1
        rows[0, length, length:] = rows[-1, length, length:] + below[length:] - below[:starts]
        whole[length, :starts] = rows[0, length, length:]

    tree, pending = {}, [(0, count)]
    while pending:
        start, stop = pending.pop()
        if stop - start > 1:
            cuts = [start]
            for more in reversed(range(branches)):
                if left := stop - cuts[-1]:
                    cuts.append(cuts[-1] + (int(firsts[more, left, stop]) or left))
            tree[symbols[start:stop]] = tuple(symbols[a:b] for a, b in pairwise(cuts))
            pending += pairwise(cuts)
    return tree


def balanced_tree(weights: Mapping[str, float], branches: int) -> Tree:
    """The tree whose every cut is as even as it can be. The root is all symbols."""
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
