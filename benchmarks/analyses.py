"""The analyses on artificial data, over many seeds.

python benchmarks/analyses.py
"""

import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from bbci_calibration.analyses.components import (
    evoked_difference,
    logistic_component,
    maximum_power,
    power_ratio,
)
from bbci_calibration.analyses.discrimination import az_over_time
from bbci_calibration.analyses.rhythms import conditional_erd
from bbci_calibration.analyses.separation import erp_ica, erp_snr
from bbci_calibration.analyses.table import Table
from support.surrogates import ERD_TIMES, alignment, erd_surrogate, erp_mixture, planted, true_erd

SEEDS = range(20)
POSITIVE = np.arange(120) % 3 == 0


def conditional() -> Table:
    """The root mean square error of each estimator, in percentage points of ERD."""
    states, rows = np.linspace(0.1, 0.9, 17), []
    for number in (1, 2, 3):
        errors = [
            [
                conditional_erd(*event, states, each) - true_erd(number, states)
                for each in (-np.pi == ERD_TIMES, rest)
            ]
            for event, rest in (erd_surrogate(number, seed) for seed in SEEDS)
        ]
        rows.append((number, *(100 * np.sqrt(np.square(errors).mean(axis=(0, 2, 3)))).tolist()))
    return Table(("data set", "conventional", "generalized"), rows)


def regularized() -> Table:
    """The gain over plain ICA in signal-to-noise ratio, on new trials; and that of the best filter."""
    rows = []
    for size in (0.1, 0.2, 0.3, 0.8, 3.0):
        gains, bounds = [], []
        for seed in SEEDS:
            found, new = erp_ica(erp_mixture(size, seed)), erp_mixture(size, 1000 + seed)
            snr, average = erp_snr(found.components.sources(new)), new.mean(axis=0, keepdims=True)
            gains.append(snr[found.best] / snr[0])
            bounds.append(erp_snr(power_ratio(new - average, average).sources(new))[0] / snr[0])
        rows.append(
            (size, float(np.mean(gains)), sum(map(int, np.greater(gains, 1))), float(np.mean(bounds)))
        )
    return Table(("ERP size", "gain", f"raised, of {len(SEEDS)}", "best possible"), rows)


def forward_models() -> Table:
    """The cosine of the angle between each recipe's pattern and the planted one."""
    rows = []
    for seed in SEEDS:
        wave = np.random.default_rng(1000 + seed).normal(size=(120, 100))
        evoked, pattern = planted(np.outer(POSITIVE, np.ones(20)), seed=seed)
        strong, _ = planted(3 * wave, seed=seed)
        modulated, _ = planted(wave * np.where(POSITIVE, 0.6, 0.2)[:, None], seed=seed)
        found = {
            "evoked difference": evoked_difference(evoked, POSITIVE),
            "logistic": logistic_component(evoked, POSITIVE),
            "maximum power": maximum_power(strong),
            "power ratio": power_ratio(modulated[~POSITIVE], modulated[POSITIVE]),
        }
        rows.append([alignment(each.patterns[0], pattern) for each in found.values()])
    return Table(
        ("recipe", "mean", "worst"), list(zip(found, np.mean(rows, 0), np.min(rows, 0), strict=True))
    )


def false_alarms(tries: int = 2000) -> str:
    data, _ = planted(np.outer(POSITIVE[:60], np.ones(5)), channels=4)
    random, passed = np.random.default_rng(0), 0
    for seed in range(1, tries + 1):
        curve = az_over_time(data, random.permutation(POSITIVE[:60]), 1, permutations=19, seed=seed)
        passed += curve.az.max() > curve.threshold
    return f"With shuffled labels, Az passed its 5 % threshold in {passed} of {tries} tries."


if __name__ == "__main__":
    for measure in (conditional, regularized, forward_models, false_alarms):
        print(measure(), end="\n\n", flush=True)
