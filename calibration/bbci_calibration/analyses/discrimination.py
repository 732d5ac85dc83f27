"""When two classes differ: Az over time, with a permutation threshold (Parra et al. 2005)."""

from dataclasses import dataclass
from operator import getitem

import numpy as np
from scipy.special import expit

from bbci_calibration.validation.folds import block_folds
from bbci_calibration.validation.loop import cross_validate
from bbci_calibration.validation.scores import Flags, az
from bbci_online.eeg.arrays import Floats, Integers
from bbci_online.errors import BbciError

LEVEL = 0.05
_PENALTY = 1.0  # on the weights of signals with unit variance
_TOLERANCE = 1e-3
_MAX_ITERATIONS = 200


@dataclass(frozen=True, slots=True, eq=False)
class AzCurve:
    """Cross-validated Az in each window."""

    az: Floats  # (windows,)
    threshold: float  # without a difference, any window at all exceeds it in 5 % of experiments
    p: Floats  # (windows,), corrected for the number of windows


def az_over_time(
    data: Floats, positive: Flags, window: int, *, folds: int = 5, permutations: int = 199, seed: int = 0
) -> AzCurve:
    """Classify the channels' means in each stretch of `window` samples by penalized logistic regression.

    Trials are tested in chronological blocks. The threshold comes from doing all of it again with
    shuffled labels, and keeping each shuffle's best window.

    Parameters
    ----------
    data : (trials, channels, samples)
        Filtered trials, in any unit.
    positive : (trials,)
        True for the trials of the second class.
    window
        The samples in each stretch.
    folds
        How many blocks.
    permutations, seed
        How many shuffles, and the seed of their order.

    Returns
    -------
    AzCurve
        `az` and `p` of (stretches,), and the `threshold` at 5 %.
    """
    rank = int(LEVEL * (permutations + 1))
    if rank < 1:
        raise BbciError(f"{permutations} permutations cannot give a threshold at 5 %. Use 19 or more.")
    random = np.random.default_rng(seed)
    labellings = np.column_stack([positive, *(random.permutation(positive) for _ in range(permutations))])
    starts = range(0, data.shape[2] - window + 1, window)
    means = (data[:, :, start : start + window].mean(axis=2, dtype=float) for start in starts)
    areas = np.array([az(_held_out_scores(each, labellings, folds), labellings) for each in means])
    by_chance = np.sort(areas[:, 1:].max(axis=0))
    p = (1 + (by_chance >= areas[:, :1]).sum(axis=1)) / (1 + permutations)
    return AzCurve(areas[:, 0], float(by_chance[-rank]), p)


def logistic_weights(features: Floats, labellings: Flags) -> Floats:
    """The penalized logistic regression of each column of labels: (features + 1, columns), bias last.

    A fixed bound on the Hessian (Böhning's) lets hundreds of shuffles share each matrix product.
    """
    design = np.column_stack((features, np.ones(len(features))))
    penalties = np.append(np.full(features.shape[1], _PENALTY), 0.0)[:, None]
    inverse = np.linalg.inv(design.T @ design / 4 + np.diagflat(penalties))
    weights = np.zeros((design.shape[1], labellings.shape[1]))
    moving = np.arange(labellings.shape[1])
    for _ in range(_MAX_ITERATIONS):
        now = weights[:, moving]
        change = inverse @ (design.T @ (labellings[:, moving] - expit(design @ now)) - penalties * now)
        weights[:, moving] += change
        moving = moving[np.abs(change).max(axis=0) > _TOLERANCE]
        if not len(moving):
            break
    return weights


def _held_out_scores(features: Floats, labellings: Flags, folds: int) -> Floats:
    def outputs(rows: Integers) -> Floats:
        centred = features - features[rows].mean(axis=0)
        scaled = centred / (centred[rows].std() or 1.0)
        # Without the bias, which follows each fold's share of the classes and would pull Az below chance.
        scores: Floats = scaled @ logistic_weights(scaled[rows], labellings[rows])[:-1]
        return scores

    return cross_validate(block_folds(np.arange(len(features)), folds), outputs).held_out(getitem)
