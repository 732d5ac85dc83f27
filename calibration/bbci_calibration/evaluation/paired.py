"""Whether methods differ from the first, on the same participants and trials."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.stats import ttest_1samp, wilcoxon

from bbci_calibration.evaluation.jobs import Outcome

ENOUGH_PARTICIPANTS = 6  # with fewer, no signed-rank test can reach 5 %


def paired_test(
    first: Mapping[str, Outcome], other: Mapping[str, Outcome], *, over_trials: bool
) -> tuple[float, float]:
    """The mean gain in accuracy of `other` on the participants that both have, and its two-sided p."""
    pairs = [(first[name], other[name]) for name in first if name in other]
    if not pairs:
        return np.nan, np.nan
    gains = np.array([b["accuracy"] - a["accuracy"] for a, b in pairs])
    units = (
        np.concatenate([np.subtract(b["by_trial"], a["by_trial"]) for a, b in pairs])
        if over_trials
        else gains
    )
    if not units.any():
        return 0.0, 1.0
    test = ttest_1samp(units, 0.0) if over_trials and np.ptp(units) > 1e-12 else wilcoxon(units)
    return float(gains.mean()), float(test.pvalue)


def holm(p_values: Sequence[float]) -> list[float]:
    """Corrected for the number of comparisons (Holm 1979). NaN stays."""
    order = np.argsort(p_values)
    corrected = np.empty(len(order))
    corrected[order] = np.maximum.accumulate(np.array(p_values)[order] * np.arange(len(order), 0, -1))
    return list(map(float, np.minimum(corrected, 1)))
