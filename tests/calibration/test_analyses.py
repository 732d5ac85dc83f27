import numpy as np
import pytest
from scipy.stats import binom, pearsonr
from sklearn.decomposition import PCA
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score

from bbci_calibration.analyses.components import (
    as_samples,
    evoked_difference,
    logistic_component,
    maximum_power,
    power_ratio,
)
from bbci_calibration.analyses.discrimination import az_over_time, logistic_weights
from bbci_calibration.analyses.rhythms import (
    band_power,
    conditional_erd,
    conventional_erd,
    generalized_erd,
    nadaraya_watson,
    spectra,
)
from bbci_calibration.analyses.separation import erp_ica, erp_snr, fast_ica, tdsep
from bbci_calibration.validation.scores import az, fisher_score, signed_r2
from support.surrogates import ERD_TIMES, alignment, erd_surrogate, erp_mixture, planted, true_erd

POSITIVE = np.arange(120) % 3 == 0
FIRST_SAMPLE = ERD_TIMES[0] == ERD_TIMES
STATES = np.linspace(0.1, 0.9, 17)


def normal(*shape, seed=1):
    return np.random.default_rng(seed).normal(size=shape)


def test_scores_agree_with_scipy_and_scikit_learn():
    values = np.round(normal(120, 2) + np.outer(POSITIVE, [1, -0.5]), 1)  # rounding makes ties
    r = np.array([pearsonr(column, POSITIVE).statistic for column in values.T])
    assert signed_r2(values, POSITIVE) == pytest.approx(np.sign(r) * r**2)
    assert az(values, POSITIVE) == pytest.approx([roc_auc_score(POSITIVE, column) for column in values.T])


def test_the_fisher_score_has_no_unit_and_a_flat_channel_scores_zero():
    values = np.array([[-1.0, 7], [1, 7], [4, 7], [10, 7]])
    positive = np.array([False, False, True, True])
    assert fisher_score(values, positive) == pytest.approx([7 / (1 + 3), 0])
    assert fisher_score(1000 * values, positive) == pytest.approx([7 / 4, 0])
    assert signed_r2(values, positive)[1] == 0


def test_a_sine_has_its_power_at_its_frequency():
    sine = 4 * np.sin(2 * np.pi * 12 * np.arange(300) / 100)[None, None]
    frequencies_hz, decibels = spectra(sine, 100)
    assert frequencies_hz[decibels.argmax()] == 12
    assert (10 ** (decibels / 10)).sum() == pytest.approx(8)
    assert band_power(sine, 100)[0, 0, 40:] == pytest.approx(8, rel=0.001)


def test_band_power_uses_no_later_sample():
    signal = normal(1, 1, 100)
    changed = np.concatenate((signal[..., :60], 9 * signal[..., 60:]), axis=-1)
    assert (band_power(signal, 100)[..., :60] == band_power(changed, 100)[..., :60]).all()


def test_nadaraya_watson_follows_a_curve_and_stays_finite_far_from_the_data():
    states = np.linspace(0, 3, 600)
    estimate = nadaraya_watson(states, np.sin(states) + 0.1 * normal(600), np.array([1.0, 2.0, 500.0]), 0.05)
    assert estimate[:2] == pytest.approx(np.sin([1, 2]), abs=0.05)
    assert np.isfinite(estimate[2])


def test_a_trend_in_the_ongoing_rhythm_misleads_only_the_conventional_erd():
    (power, _), (rest, _) = erd_surrogate(1, trials=4000)
    truth = true_erd(1, np.linspace(0, 1, 1000)).mean(axis=0)
    assert generalized_erd(power, rest) == pytest.approx(truth, abs=0.04)
    closed_form = (9 / 11 - 2 * ERD_TIMES / (11 * np.pi)) * (truth + 1) - 1
    assert conventional_erd(power, FIRST_SAMPLE) == pytest.approx(closed_form, abs=0.03)
    assert np.abs(closed_form - truth).max() > 0.3


@pytest.mark.parametrize("number", [1, 2, 3])
def test_the_generalized_conditional_erd_recovers_the_planted_dependence(number):
    event, rest = erd_surrogate(number)
    truth = true_erd(number, STATES)
    generalized = np.sqrt(np.mean((conditional_erd(*event, STATES, rest) - truth) ** 2))
    conventional = np.sqrt(np.mean((conditional_erd(*event, STATES, FIRST_SAMPLE) - truth) ** 2))
    assert generalized < 0.1
    assert conventional > 2 * generalized


def test_the_conventional_conditional_erd_finds_a_dependence_where_there_is_none():
    event, rest = erd_surrogate(2)
    assert np.ptp(conditional_erd(*event, STATES, rest), axis=0).max() < 0.15
    assert np.ptp(conditional_erd(*event, STATES, FIRST_SAMPLE), axis=0).max() > 2


@pytest.mark.parametrize("recipe", [evoked_difference, logistic_component])
def test_the_forward_model_of_a_class_difference_is_the_planted_pattern(recipe):
    data, pattern = planted(np.outer(POSITIVE, np.ones(20)))
    found = recipe(data, POSITIVE)
    assert alignment(found.patterns[0], pattern) > 0.98
    assert az(found.sources(data).mean(axis=2), POSITIVE) > 0.95


def test_a_discriminating_filter_is_not_its_pattern():
    data, pattern = planted(np.outer(POSITIVE, np.ones(20)))
    assert alignment(logistic_component(data, POSITIVE).filters[0], pattern) < 0.9


def test_maximum_power_finds_a_strong_source_as_pca_does():
    data, pattern = planted(3 * normal(60, 50))
    found = maximum_power(data)
    assert alignment(found.patterns[0], pattern) > 0.99
    assert np.abs(found.filters) == pytest.approx(np.abs(PCA().fit(as_samples(data)).components_))


def test_the_power_ratio_finds_a_weak_source_even_in_average_referenced_data():
    data, pattern = planted(normal(120, 100) * np.where(POSITIVE, 0.6, 0.2)[:, None])
    data, pattern = data - data.mean(axis=1, keepdims=True), pattern - pattern.mean()
    found = power_ratio(data[~POSITIVE], data[POSITIVE])
    assert len(found.filters) == 7
    assert alignment(found.patterns[0], pattern) > 0.99
    assert alignment(maximum_power(data).patterns[0], pattern) < 0.9


def test_the_batched_logistic_regression_agrees_with_scikit_learn():
    features = normal(120, 4) + np.outer(POSITIVE, [1, 0, -1, 0])
    labellings = np.column_stack((POSITIVE, np.roll(POSITIVE, 1)))
    for weights, labels in zip(logistic_weights(features, labellings).T, labellings.T, strict=True):
        oracle = LogisticRegression(C=1, tol=1e-8).fit(features, labels)
        assert weights == pytest.approx([*oracle.coef_[0], *oracle.intercept_], abs=0.01)


def test_az_passes_its_threshold_only_where_the_classes_differ():
    data, _ = planted(0.5 * np.outer(POSITIVE, np.arange(50) // 10 == 3))
    curve = az_over_time(data, POSITIVE, 10, permutations=99)
    assert (curve.az > curve.threshold).tolist() == [False, False, False, True, False]
    assert curve.p[3] == 0.01


def test_az_on_shuffled_labels_passes_its_threshold_once_in_twenty():
    data, _ = planted(np.outer(POSITIVE[:45], np.ones(6)), channels=3)
    random, tries = np.random.default_rng(0), 200
    curves = (
        az_over_time(data, random.permutation(POSITIVE[:45]), 2, folds=3, permutations=19, seed=seed + 1)
        for seed in range(tries)
    )
    low, high = binom.interval(0.99, tries, 0.05)
    assert 0 < low <= sum(curve.az.max() > curve.threshold for curve in curves) <= high


@pytest.mark.parametrize("separate", [tdsep, fast_ica])
def test_ica_unmixes_three_sources(separate):
    time = np.arange(4000) / 100
    sources = np.array([np.sin(44 * time), np.sign(np.sin(13 * time)), (2.3 * time) % 1])
    mixing = normal(3, 3)
    found = separate((mixing @ sources).reshape(3, 20, 200).transpose(1, 0, 2))
    for column in mixing.T:
        assert max(alignment(pattern, column) for pattern in found.patterns) > 0.999


@pytest.mark.parametrize("size", [0.3, 0.8])
def test_regularized_ica_beats_plain_ica_on_trials_that_it_has_not_seen(size):
    for seed in range(5):
        found = erp_ica(erp_mixture(size, seed))
        snr = erp_snr(found.components.sources(erp_mixture(size, 100 + seed)))
        assert snr[found.best] > 1.01 * snr[0]
