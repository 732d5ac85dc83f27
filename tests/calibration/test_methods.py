"""Every imagery method is a scikit-learn estimator, runs live, and shows its point on planted data."""

import mne
import numpy as np
import pytest
from mne.decoding import CSP
from pyriemann.tangentspace import TangentSpace
from scipy.signal import freqz, resample_poly
from scipy.stats import norm
from sklearn.base import clone
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis, QuadraticDiscriminantAnalysis
from sklearn.linear_model import RidgeClassifier
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.neighbors import KNeighborsClassifier

from bbci_calibration import Decoder
from bbci_calibration.classifiers import combination
from bbci_calibration.classifiers.learners import Lda, Lpm, Rda
from bbci_calibration.data import montage
from bbci_calibration.estimators.method import Method
from bbci_calibration.estimators.names import METHODS, find_method
from bbci_calibration.features.csp import Csp
from bbci_calibration.features.fixed import Riemann
from bbci_calibration.features.multiclass import Opt, OptE, Sim
from bbci_calibration.features.spatial import csp, patterns
from bbci_online import BbciError, Marker, Recording, decode
from bbci_online.decoding.model_file import model_from_bytes, model_to_bytes
from support import planted
from support.planted import (
    CHANNELS,
    LEFT_HEMISPHERE,
    RIGHT_HEMISPHERE,
    decoder,
    imagery,
    rhythm,
    spread,
    window_accuracy,
)

SLOW = ("slow", "mrp")
TWO, THREE = imagery(), imagery(45, classes=3)


def live_outputs(fitted, trial, label):
    model = model_from_bytes(model_to_bytes(fitted.model()), "the model")
    cue = Marker(round(-fitted.tmin_s * fitted.rate_hz), str(label))
    run = Recording(trial.T, CHANNELS, fitted.rate_hz, (cue,))
    return np.array([step.raw for step in decode(model, run)])


def likeness(first, second):
    return abs(first @ second) / np.linalg.norm(first) / np.linalg.norm(second)


@pytest.mark.parametrize(
    ("method", "classes"),
    [(name, 2) for name in METHODS]
    + [
        (name, 3)
        for name in ("auto", "in", "ovr", "sim", "opt", "opte", "cssp+qda", "fbcsp+mlda", "csp+accumulate")
    ],
)
def test_a_method_decodes_and_its_live_output_is_the_estimators(method, classes):
    (signal, labels), (unseen, truth) = (THREE if classes == 3 else TWO), imagery(12, classes, seed=1)
    fitted = clone(decoder(method)).fit(signal, labels)
    assert method in SLOW or fitted.score(unseen, truth) > 0.9

    expected = fitted.window_scores(unseen[:1])[0]
    np.testing.assert_allclose(live_outputs(fitted, unseen[0], 0)[-len(expected) :], expected, atol=1e-8)

    outputs = fitted.scores(fitted.epochs(signal, labels))[..., -1].mean(axis=1)
    is_last = labels == classes - 1
    shared_scale = 0.3 * (method == "fbcsp+mlda")
    assert [outputs[~is_last].mean(), outputs[is_last].mean()] == pytest.approx(
        [-1, 1], abs=0.01 + shared_scale
    )


@pytest.mark.parametrize("method", ["auto", "blankertz", "cssp", "csssp", "spec-csp", "riemann"])
def test_learning_from_thinned_signals_holds_at_a_high_rate(method):
    (signal, labels), (unseen, truth) = TWO, imagery(12, seed=1)
    signal, unseen = (resample_poly(each, 5, 1, axis=-1) for each in (signal, unseen))
    fitted = decoder(method, rate_hz=500.0).fit(signal, labels)
    exact, epochs = fitted.window_scores(unseen), fitted.epochs(unseen, truth)
    assert np.mean((exact[..., 0] > 0) == truth[:, None]) > 0.85
    assert np.abs(fitted.scores(epochs, epochs.ends(0)) - exact).mean() < 0.03
    np.testing.assert_allclose(live_outputs(fitted, unseen[0], 0)[-exact.shape[1] :], exact[0], atol=1e-7)


@pytest.mark.parametrize(
    "method", ["auto", "csp", "blankertz", "csssp", "spec-csp", "riemann", "icsp", "mkl"]
)
def test_volts_and_microvolts_give_the_same_outputs(method):
    signal, labels = TWO
    outputs = [
        decoder(method).fit(unit * signal, labels).decision_function(unit * signal) for unit in (1, 1e-6)
    ]
    np.testing.assert_allclose(*outputs, atol=0.02)


@pytest.mark.parametrize(("factor", "unit"), [(1e-6, "auto"), (1e-3, "mV")])
def test_the_model_of_a_fit_in_volts_takes_microvolts_live(factor, unit):
    signal, labels = TWO
    fits = decoder("auto").fit(signal, labels), decoder("auto", unit=unit).fit(factor * signal, labels)
    recording = planted.joined(signal[:4], labels[:4])
    np.testing.assert_allclose(
        *([step.raw for step in decode(fit.model(), recording)] for fit in fits), atol=0.02
    )


def test_scikit_learn_validates_and_tunes_on_mne_epochs():
    signal, labels = TWO
    info = mne.create_info(list(CHANNELS), planted.RATE_HZ, "eeg")
    epochs = mne.EpochsArray(signal * 1e-6, info, tmin=-1.5, verbose="error")
    names = np.array(["left", "right"])[labels]
    auto = Decoder(rate_hz=info["sfreq"], channels=epochs.ch_names, tmin_s=epochs.tmin)
    assert cross_val_score(auto, epochs.get_data(), names, cv=3, scoring="roc_auc").mean() > 0.95
    methods = [Method((Csp(bands=(band,)),)) for band in ((25, 35), (8, 14))]
    search = GridSearchCV(auto, {"method": methods}, cv=2).fit(epochs.get_data(), names)
    assert search.best_params_["method"].extractors[0].bands == ((8, 14),)
    assert set(search.predict(epochs.get_data())) == {"left", "right"}


def test_any_scikit_learn_classifier_can_be_compared_and_a_linear_one_runs_live():
    neighbours = decoder("csp", classifier=KNeighborsClassifier()).fit(*TWO)
    assert neighbours.score(*imagery(12, seed=1)) == 1
    with pytest.raises(BbciError, match="cannot run live"):
        neighbours.model()
    assert (
        decoder("auto", classifier=RidgeClassifier()).fit(*TWO).model().outputs[0].classifier.kind == "linear"
    )


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("fbscp", "Did you mean 'fbcsp'"),
        ("csp+svm+qda", "more than one"),
        ("prob+svm", "its own classifier"),
        ("", "Unknown"),
    ],
)
def test_a_wrong_name_is_explained(name, message):
    with pytest.raises(BbciError, match=message):
        find_method(name)


def test_wrong_arrays_are_explained():
    signal, labels = TWO
    for wrong, message in (
        (signal[:, 0], "trials, channels"),
        (signal[..., :250], "No window"),
        (signal * np.nan, "not numbers"),
    ):
        with pytest.raises(BbciError, match=message):
            decoder("csp").fit(wrong, labels)


@pytest.mark.parametrize(
    "method",
    ["auto", "csp", "blankertz", "cssp", "csssp", "spec-csp", "riemann", "sim", "bipolar", "laplace", "icsp"],
)
@pytest.mark.parametrize("cap", ["average reference", "three unnamed", "one"])
def test_poor_caps_still_decode(method, cap):
    def seen(signal):
        if cap == "one":
            return signal[:, [3]]
        chosen = signal if cap == "average reference" else signal[:, 3:6]
        return chosen - chosen.mean(axis=1, keepdims=True)

    (signal, labels), (unseen, truth) = TWO, imagery(20, seed=1)
    channels = {"average reference": CHANNELS, "three unnamed": None, "one": ["C3"]}[cap]
    assert decoder(method, channels=channels).fit(seen(signal), labels).score(seen(unseen), truth) >= 0.8


def test_many_unnamed_channels_are_reduced_to_their_principal_components():
    random = np.random.default_rng(0)
    mixing = random.normal(size=(60, len(CHANNELS)))
    signal, labels = imagery(50)
    signal = mixing @ signal + random.normal(size=(50, 60, planted.SAMPLES))
    assert decoder("auto", channels=None).fit(signal[:30], labels[:30]).score(signal[30:], labels[30:]) >= 0.9


def test_csp_agrees_with_mne_and_finds_the_planted_sources():
    signal, labels = TWO
    signal = signal - signal.mean(axis=-1, keepdims=True)
    first, second = (np.cov(np.hstack(signal[labels == label])) for label in (0, 1))
    ours = csp(first, second, 1)
    with mne.utils.use_log_level("error"):
        theirs = CSP(2, component_order="alternate").fit(signal, labels).filters_[:2]
    assert min(map(likeness, ours.T, theirs)) > 0.9999
    found = patterns(ours, first + second).T
    assert min(map(likeness, found, (LEFT_HEMISPHERE, RIGHT_HEMISPHERE))) > 0.95


def test_the_tangent_space_is_pyriemanns():
    epochs = decoder("riemann", window_ms=2480).epochs(*TWO)
    feature = Riemann(ridge=0.0).fit(epochs)
    covariances = epochs.covariances(feature.filters.sos[0])
    ours, theirs = epochs.vectors(feature)[:, -1], TangentSpace().fit_transform(covariances)
    np.testing.assert_allclose(ours @ ours.T, theirs @ theirs.T, atol=0.05)


def beside_a_distractor(seed):
    """A telling 12 Hz rhythm and a stronger, fickle 8 Hz one come from the same place."""
    random, labels = np.random.default_rng(seed), planted.labelled(80)
    signal = 0.3 * random.normal(size=(80, len(CHANNELS), planted.SAMPLES))
    signal += spread(LEFT_HEMISPHERE, rhythm(random, 80, 12, 1), 1 - 0.7 * labels)
    return signal + spread(LEFT_HEMISPHERE, rhythm(random, 80, 8, 1), random.uniform(0.5, 3, 80)), labels


@pytest.mark.parametrize("method", ["cssp", "csssp", "spec-csp", "blankertz"])
def test_spectral_methods_separate_12_hz_from_an_8_hz_distractor(method):
    learned, unseen = beside_a_distractor(0), beside_a_distractor(1)
    fitted = decoder(method).fit(*learned)
    plain = Method((Csp(bands=((7, 30),)),))
    assert window_accuracy(decoder(plain).fit(*learned), *unseen) < 0.65
    assert window_accuracy(fitted, *unseen) > 0.75
    if method in ("csssp", "spec-csp"):
        taps = fitted.learned_.parts[0].feature.filters.fir[0]
        distractor, telling = np.abs(freqz(taps, worN=[8, 12], fs=planted.RATE_HZ)[1])
        assert telling > 2 * distractor
        assert method != "csssp" or np.count_nonzero(taps) <= len(taps) / 2


def test_the_recipe_finds_the_planted_band_and_interval():
    random, labels = np.random.default_rng(0), planted.labelled(80)
    source = rhythm(random, 80, 22, 4)
    source[labels == 1, planted.LEAD + 170 :] *= 0.3
    signal = random.normal(size=(80, len(CHANNELS), planted.SAMPLES)) + spread(LEFT_HEMISPHERE, 2 * source)
    recipe = decoder("blankertz").fit(signal, labels).learned_.parts[0].extractor
    assert 17 < recipe.band_[0] < 21 and 23 < recipe.band_[1] < 27
    assert recipe.interval_s_[0] > 1.6 and recipe.interval_s_[1] > 2.7


@pytest.mark.parametrize("method", ["csp", "blankertz", "auto"])
def test_outlier_trials_are_not_learned_from(method):
    signal, labels = TWO[0].copy(), TWO[1]
    signal[[4, 7], 2] += 300 * np.random.default_rng(0).normal(size=(2, planted.SAMPLES))
    fitted = decoder(method).fit(signal, labels)
    assert list(fitted.learned_.rejected) == [4, 7]
    clean = decoder(method).fit(np.delete(signal, [4, 7], axis=0), np.delete(labels, [4, 7]))
    np.testing.assert_allclose(fitted.decision_function(TWO[0]), clean.decision_function(TWO[0]), atol=1e-4)


def test_invariant_csp_ignores_its_disturbance():
    random = np.random.default_rng(2)
    pattern = 0.5 * LEFT_HEMISPHERE + np.repeat([0, 0.3, 1], 3)
    unseen, truth = imagery(40, seed=1)
    disturbed = unseen + spread(pattern, rhythm(random, 40, 10), 30)
    alone = np.hstack(spread(pattern, rhythm(random, 5, 10), 30))
    plain, invariant = (decoder(name, disturbance=alone).fit(*TWO) for name in ("csp", "icsp"))
    assert window_accuracy(plain, disturbed, truth) < window_accuracy(plain, unseen, truth) - 0.15
    assert (
        window_accuracy(invariant, disturbed, truth) > window_accuracy(invariant, unseen, truth) - 0.03 > 0.85
    )


def test_slow_potentials_add_to_rhythms_but_a_far_field_does_not():
    def with_shift(pattern, seed):
        signal, labels = imagery(80, depth=0.2, seed=seed)
        ramp = np.clip(np.arange(planted.SAMPLES) - planted.LEAD, 0, None)[None] / 100
        return signal + spread(pattern, ramp, 2 * labels - 1), labels

    def accuracy(method, pattern):
        return window_accuracy(decoder(method).fit(*with_shift(pattern, 0)), *with_shift(pattern, 1))

    focal, gaze = 1.5 * np.eye(9)[3], 200 * montage.positions(CHANNELS)[:, 0]
    rhythms = accuracy("csp", focal)
    assert all(
        accuracy(method, focal) > rhythms + 0.08 for method in ("concat", "prob", "meta", "mkl", "auto")
    )
    assert accuracy("slow", gaze) == pytest.approx(0.5, abs=0.08)


def gaussians(separations, trials, seed):
    random, labels = np.random.default_rng(seed), planted.labelled(trials)
    blocks = [random.normal(size=(trials, 1, 3)) for _ in separations]
    for block, separation in zip(blocks, separations, strict=True):
        block[..., 0] += separation * labels[:, None]
    return [block @ (np.eye(3) + 0.5) for block in blocks], labels


def test_prob_reaches_its_closed_form():
    singles = np.array([0.7, 0.8, 0.75])
    blocks, labels = gaussians(2 * norm.ppf(singles), 40_000, seed=0)
    learned = combination.prob([block[:2000] for block in blocks], labels[:2000])
    accuracy = np.mean((learned.score(np.concatenate(blocks, axis=-1))[2000:, 0] > 0) == labels[2000:])
    assert accuracy == pytest.approx(norm.cdf(np.linalg.norm(norm.ppf(singles))), abs=0.006)


@pytest.mark.parametrize("combine", [combination.meta, combination.mkl])
def test_meta_and_mkl_all_but_drop_a_kind_that_is_noise(combine):
    blocks, labels = gaussians([3, 0], 300, seed=0)
    useful, noise = (
        block[:, 0] @ w for block, w in zip(blocks, np.split(combine(blocks, labels).weights, 2), strict=True)
    )
    assert noise.std() < 0.06 * useful.std()


def test_lda_and_qda_are_scikit_learns_and_the_lpm_is_sparse():
    (vectors, noise), labels = gaussians([2, 0], 400, seed=0)
    vectors[labels == 1, :, 1] *= 2
    for ours, theirs in (
        (Lda(0.0), LinearDiscriminantAnalysis()),
        (Rda(0.0, 0.0), QuadraticDiscriminantAnalysis()),
    ):
        expected = theirs.fit(vectors[:, 0], labels).decision_function(vectors[:, 0])
        assert np.corrcoef(ours.fit(vectors, labels).score(vectors)[:, 0], expected)[0, 1] > 0.99999
    weights = Lpm().fit(np.concatenate((vectors, noise), axis=-1), labels).weights
    assert weights[0] > 0 and not weights[3:].any()


def test_multiclass_filters_solve_their_problems():
    random = np.random.default_rng(0)
    rotation, shares = np.linalg.qr(random.normal(size=(6, 6)))[0], random.dirichlet(np.ones(3), 6).T
    covariances = rotation * shares[:, None] @ rotation.T
    assert np.abs(Sim().rotation(covariances).T @ rotation).max(axis=1) == pytest.approx(1, abs=1e-4)
    extremes = Opt(per_class=1).rotation(covariances)[:, :2]
    assert np.diag(extremes.T @ covariances[0] @ extremes) == pytest.approx(
        [shares[0].min(), shares[0].max()]
    )

    roots = random.normal(size=(3, 6, 12))
    white = np.linalg.inv(np.linalg.cholesky((roots @ roots.mT).sum(axis=0)))
    covariances = white @ roots @ roots.mT @ white.T
    best = OptE(per_class=1).rotation(covariances)[:, 1]
    own, second, third = covariances @ best @ best
    assert second == pytest.approx(third, abs=1e-3) and own > 0.5


def test_the_motor_area_keeps_away_from_the_rim():
    def area(names):
        return " ".join(names.split()[i] for i in montage.motor_area(names.split()))

    assert area("Fp1 Fp2 F7 F3 Fz F4 F8 T3 C3 Cz C4 T4 T5 P3 Pz P4 T6 O1 O2") == "F3 Fz F4 C3 Cz C4 P3 Pz P4"
    assert (
        area("Fp1 F3 FC5 FC1 FC2 FC6 T7 C3 Cz C4 CP5 CP1 CP2 CP6 Pz X")
        == "FC5 FC1 FC2 FC6 C3 Cz C4 CP5 CP1 CP2 CP6"
    )
    assert area("TP9 AF7 AF8 TP10") == "TP9 AF7 AF8 TP10"
    assert area("E1 E2 E3 Fp1 Cz") == "E1 E2 E3 Cz"


def test_derivations_are_the_textbook_ones():
    names = ("FC3", "C5", "C3", "C1", "CP3", "C4")
    assert list(montage.laplace(names)[:, 2]) == [-0.25, -0.25, 1, -0.25, -0.25, 0]
    assert list(montage.bipolar(("FC3", "C3", "C4", "CP4")).T.ravel()) == [1, -1, 0, 0, 0, 0, 1, -1]
    assert montage.common_average(names).sum(axis=0) == pytest.approx(0)
