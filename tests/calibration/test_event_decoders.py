import numpy as np
import pytest
from scipy.io import loadmat
from scipy.stats import norm
from sklearn.base import clone
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import KFold, cross_val_score

from bbci_calibration.classifiers.toeplitz import toeplitz_lda
from bbci_calibration.estimators.events import ErpDecoder, SelfPacedDecoder
from bbci_calibration.features.weights import jumping_means, lrp_weights, slow_weights
from bbci_calibration.training.correction import Detector
from bbci_online.errors import BbciError
from support.data import real


def planted(wave=0.0, rhythm=1.0, trials=160, channels=6, seed=0):
    """One second at 100 Hz. In class 1, `wave` is added to channel 0, and channel 1 is scaled."""
    epochs = np.random.default_rng(seed).normal(size=(trials, channels, 100))
    labels = np.arange(trials) % 2
    epochs[labels == 1, 0] += wave
    epochs[labels == 1, 1] *= rhythm
    return epochs, labels


RAMP = np.linspace(0, 1, 100) ** 4
BUMP = np.exp(-0.5 * ((np.arange(100) - 35) / 5) ** 2)


def test_the_lrp_weights_do_what_the_papers_steps_do_one_by_one():
    signal = np.random.default_rng(0).normal(size=128)
    spectrum = np.fft.fft(signal * (1 - np.cos(np.pi * np.arange(1, 129) / 128)))
    hertz = np.abs(np.fft.fftfreq(128, 0.01))
    slow = np.fft.ifft(spectrum * ((hertz > 0.75) & (hertz < 5))).real
    np.testing.assert_allclose(lrp_weights(128, 100) @ signal, slow[-15:].reshape(3, 5).mean(axis=1))


@pytest.mark.parametrize("rate_hz", [160, 256, 1000])
def test_the_lrp_feature_is_the_same_at_any_rate(rate_hz):
    def feature(rate):
        samples = round(1.28 * rate)
        return lrp_weights(samples, rate) @ np.cos(2 * np.pi * 2 * (np.arange(-samples, 0) + 0.5) / rate)

    np.testing.assert_allclose(feature(rate_hz), feature(100), atol=0.02)


def test_slow_features_are_four_means_above_the_baseline():
    signal = np.random.default_rng(0).normal(size=250)
    expected = signal[50:].reshape(4, 50).mean(axis=1) - signal[:30].mean()
    np.testing.assert_allclose(slow_weights(250) @ signal, expected)


def test_a_sample_on_the_edge_of_two_intervals_counts_half_in_each():
    np.testing.assert_allclose(jumping_means(3, 0, 3, 2), np.array([[2, 1, 0], [0, 1, 2]]) / 3)


def test_the_toeplitz_covariance_keeps_which_signal_leads():
    noise = np.random.default_rng(0).normal(size=(4000, 11))
    points = np.stack([noise[:, 1:], noise[:, :-1]], axis=-1)  # the second repeats the first a step later
    blocks = toeplitz_lda(points, np.arange(4000) % 2).covariance.reshape(10, 2, 10, 2)
    assert blocks[4, 0, 5, 1] == pytest.approx(0.9, abs=0.06)  # 1, tapered over ten times
    assert blocks[4, 1, 5, 0] == pytest.approx(0, abs=0.03)


def test_prob_of_independent_features_reaches_its_closed_form():
    learned, tested = (planted(0.55 * RAMP, 1.3, 2000, 3, seed) for seed in (0, 1))
    slow, csp, both = (
        SelfPacedDecoder(100, method).fit(*learned).score(*tested) for method in ("slow", "csp", "prob")
    )
    assert min(slow, csp) > 0.65 and both > max(slow, csp) + 0.03
    assert both == pytest.approx(norm.cdf(np.hypot(norm.ppf(slow), norm.ppf(csp))), abs=0.02)


@pytest.mark.parametrize("channels", [1, 4, 12])
@pytest.mark.parametrize("method", ["means", "xdawn", "auto"])
def test_each_erp_method_finds_a_planted_wave_and_puts_the_class_means_at_one(method, channels):
    def data(seed):
        epochs, labels = planted(1.5 * BUMP, channels=max(2, channels), seed=seed)
        return epochs[:, :channels], labels

    (epochs, labels), (others, truth) = data(0), data(1)
    decoder = ErpDecoder(100, method).fit(epochs, labels)
    scores = decoder.decision_function(epochs)
    assert [scores[labels == side].mean() for side in (0, 1)] == pytest.approx([-1, 1])
    assert roc_auc_score(truth, decoder.decision_function(others)) > 0.9


def test_a_few_huge_artifacts_in_training_do_little_harm():
    (epochs, labels), (others, truth) = planted(BUMP), planted(BUMP, seed=1)
    spoiled = epochs.copy()
    spoiled[:8:2, 0] += 300 * BUMP
    clean, dirty = (
        roc_auc_score(truth, ErpDecoder(100).fit(each, labels).decision_function(others))
        for each in (epochs, spoiled)
    )
    assert dirty > clean - 0.08 > 0.75


@pytest.mark.parametrize("decoder", [SelfPacedDecoder(100), ErpDecoder(100)])
def test_the_estimators_take_any_labels_unit_and_rank(decoder):
    epochs, labels = planted(3 * RAMP + 2 * BUMP)
    epochs -= epochs.mean(axis=1, keepdims=True)
    epochs = np.concatenate([epochs, np.zeros_like(epochs[:, :1])], axis=1)
    names = np.array(["left", "right"])[labels]
    microvolts, volts = (
        clone(decoder).fit(unit * epochs[:100], names[:100]).predict(unit * epochs[100:])
        for unit in (1, 1e-6)
    )
    assert list(microvolts) == list(volts)
    assert np.mean(volts == names[100:]) > 0.9


def test_the_estimators_refuse_what_does_not_fit():
    epochs, labels = planted(trials=20)
    fitted = SelfPacedDecoder(100).fit(epochs, labels)
    for attempt, message in [
        (lambda: fitted.predict(epochs[:, :3]), "as in training"),
        (lambda: fitted.predict(epochs * np.nan), "only numbers"),
        (lambda: ErpDecoder(100).fit(epochs, np.arange(20) % 3), "exactly two classes"),
        (lambda: ErpDecoder(100, "xdwan").fit(epochs, labels), "Did you mean 'xdawn'"),
        (lambda: SelfPacedDecoder(1000).fit(epochs, labels), "150 ms or more"),
    ]:
        with pytest.raises(BbciError, match=message):
            attempt()


def test_on_real_key_presses_prob_beats_both_of_its_parts_and_nears_the_published_figure():
    data = loadmat(real("berlin-selfpaced/sp1s_aa.mat"))
    epochs, labels = data["x_train"].transpose(2, 1, 0), data["y_train"].ravel()
    slow, csp, both = (
        cross_val_score(SelfPacedDecoder(100, method), epochs, labels, cv=KFold(8)).mean()
        for method in ("slow", "csp", "prob")
    )
    assert min(slow, csp) > 0.72 and both > max(slow, csp) and both > 0.83


def test_the_break_even_accuracies_of_error_correction_are_the_papers():
    detector = Detector(false_alarms=0.03, hits=0.8)
    assert detector.break_even("flip", "repeat") == pytest.approx(0.873, abs=5e-4)
    assert detector.break_even("repeat", "off") == pytest.approx(0.995, abs=5e-4)
    assert [detector.best(each) for each in (0.87, 0.88, 0.994, 0.996)] == ["flip", "repeat", "repeat", "off"]


def test_a_detector_that_guesses_is_never_worth_using_and_a_perfect_one_always():
    assert Detector(0.1, 0.1).break_even("repeat", "off") == 0.5
    assert Detector(0.0, 1.0).break_even("flip", "repeat") == 1.0
