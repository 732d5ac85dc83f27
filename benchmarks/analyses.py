"""The analyses on artificial data, over many seeds, and regularized ICA also on real EEG.

python benchmarks/analyses.py

The gain of regularized ICA is its signal-to-noise ratio over that of plain TDSEP, on new trials. It nears
Lemm's 2.8 only with lags of up to 20 ms, where plain TDSEP fails. With lags of up to 100 ms, the default,
plain TDSEP is already close to the best linear filter.
"""

import os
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
from bbci_calibration.analyses.responses import cut_responses, outliers
from bbci_calibration.analyses.rhythms import conditional_erd
from bbci_calibration.analyses.separation import erp_ica, erp_snr
from bbci_calibration.analyses.table import ResultTable
from bbci_calibration.data.signals import Signals
from bbci_online import read_recording
from support.surrogates import ERD_TIMES, alignment, erd_surrogate, erp_mixture, planted, true_erd

DATA = Path(os.environ.get("BBCI_DATA", Path(__file__).parents[2] / "shared" / "data"))
SEEDS = range(20)
POSITIVE = np.arange(120) % 3 == 0


def conditional() -> ResultTable:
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
    return ResultTable(("data set", "conventional", "generalized"), rows)


def _gains(learned: np.ndarray, new: np.ndarray, rate_hz: float, lags_ms: float) -> tuple[float, float]:
    """The gain over plain ICA in signal-to-noise ratio, on new trials; and that of the best filter."""
    found = erp_ica(learned, rate_hz=rate_hz, lags_ms=lags_ms)
    snr, average = erp_snr(found.components.sources(new)), new.mean(axis=0, keepdims=True)
    return snr[found.best] / snr[0], erp_snr(power_ratio(new - average, average).sources(new))[0] / snr[0]


def _summed_up(pairs: list[tuple[float, float]]) -> tuple[float, str, float]:
    gains, bounds = np.transpose(pairs)
    return float(gains.mean()), f"{np.sum(gains > 1)} of {len(gains)}", float(bounds.mean())


def regularized() -> ResultTable:
    """On Lemm's mixture."""
    rows = []
    for rate_hz, lags_ms, size in [(200, 100, 0.3), (200, 100, 0.8), (1000, 100, 0.8), (1000, 20, 0.8)]:
        mixtures = ([erp_mixture(size, seed + more, rate_hz=rate_hz) for more in (0, 1000)] for seed in SEEDS)
        pairs = [_gains(*mixture, rate_hz, lags_ms) for mixture in mixtures]
        rows.append((rate_hz, lags_ms, size, *_summed_up(pairs)))
    return ResultTable(("Hz", "lags up to ms", "ERP size", "gain", "raised", "best possible"), rows)


def regularized_real() -> ResultTable | str:
    """On the responses to the targets of each Muse run, with a filter from the other runs."""
    if not (runs := [read_recording(path) for path in sorted((DATA / "muse-p300").glob("*.csv"))]):
        return f"There is no real EEG in {DATA}. Set BBCI_DATA."
    trials = []
    for run in runs:
        responses, _ = cut_responses(Signals([run]), {"target": ("2",)}, (0.0, 0.8), (1.0, 24.0))
        trials.append(responses.data[~outliers(responses.data)])
    splits = [(np.concatenate(trials[:k] + trials[k + 1 :]), trials[k]) for k in range(len(trials))]
    rows = [(ms, *_summed_up([_gains(*each, responses.rate_hz, ms) for each in splits])) for ms in (100, 20)]
    return ResultTable(("lags up to ms", "gain on real EEG", "raised", "best possible"), rows)


def forward_models() -> ResultTable:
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
    return ResultTable(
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
    for measure in (conditional, regularized, regularized_real, forward_models, false_alarms):
        print(measure(), end="\n\n", flush=True)
