"""How well each single value tells two classes apart. Trials run along the first axis."""

import numpy as np
from numpy.typing import NDArray
from scipy.stats import rankdata

from bbci_online.eeg.arrays import Floats

Flags = NDArray[np.bool_]


def signed_r2(values: Floats, positive: Flags) -> Floats:
    """The share of variance that the class explains, negative where the positive class lies lower.

    Parameters
    ----------
    values : (trials, ...)
        Any number of values for each trial.
    positive : (trials,)
        True for the trials of the second class.

    Returns
    -------
    (...,)
        From −1 to 1, for each value.
    """
    share = positive.mean()
    r = _ratio(_difference(values, positive) * np.sqrt(share * (1 - share)), values.std(axis=0))
    return r * np.abs(r)


def fisher_score(values: Floats, positive: Flags) -> Floats:
    """The distance of the class means over the sum of their standard deviations (Dornhege 2006, 5.1.10).

    The text divides by variances, which would make the score depend on the unit.

    Parameters
    ----------
    values : (trials, ...)
        Any number of values for each trial.
    positive : (trials,)
        True for the trials of the second class.

    Returns
    -------
    (...,)
        From 0 up, for each value.
    """
    spread = values[positive].std(axis=0) + values[~positive].std(axis=0)
    return _ratio(np.abs(_difference(values, positive)), spread)


def az(values: Floats, positive: Flags) -> Floats:
    """The area under the ROC curve.

    Parameters
    ----------
    values : (trials, ...)
        Any number of values for each trial.
    positive : (trials,)
        True for the trials of the second class. It may also have the shape of `values`.

    Returns
    -------
    (...,)
        From 0 to 1, for each value. Chance is 0.5.
    """
    flags = positive.reshape(positive.shape + (1,) * (values.ndim - positive.ndim))
    count = flags.sum(axis=0)
    wins = (rankdata(values, axis=0) * flags).sum(axis=0) - count * (count + 1) / 2
    area: Floats = wins / (count * (len(values) - count))
    return area


def _difference(values: Floats, positive: Flags) -> Floats:
    difference: Floats = values[positive].mean(axis=0) - values[~positive].mean(axis=0)
    return difference


def _ratio(above: Floats, below: Floats) -> Floats:
    """Zero for a flat channel."""
    ratio: Floats = above / np.where(below > 0, below, np.inf)
    return ratio
