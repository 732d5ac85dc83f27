"""The figure that a training reports is what its saved model gives live, on EEG that it has not seen."""

import os
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from bbci_calibration import evaluate, train
from bbci_calibration.estimators.events import ErpDecoder, SelfPacedDecoder
from bbci_calibration.estimators.names import METHODS
from bbci_calibration.evaluation import Workers
from bbci_calibration.features.registry import FEATURES
from bbci_calibration.training.kinds import KINDS, find_kind
from bbci_calibration.training.pipeline import prepare
from bbci_calibration.training.trainer import Trainer, TrainingSettings
from bbci_online import BbciError, Decision, Marker, Recording, Step, decode, read_recording, to_raw
from bbci_online.decoding.model_file import model_from_bytes, model_to_bytes
from support.data import ROOT
from support.planted import imagery, joined

CHANNELS, CLASSES = ("C3", "Cz", "C4", "CP3", "CP4", "Pz"), "left,right"
RATE_HZ, APART = 100.0, {"imagery": 250, "alpha": 300, "selfpaced": 140, "erp": 90, "error": 90}
PLUGINS = os.pathsep.join(str(ROOT / "examples" / name) for name in ("erp_peaks.py", "band_power_kind.py"))
SAME_AS_CSP = ("slda", "mlda", "ovr", "in")  # with two classes
EVERY_METHOD = [
    *(("imagery", method) for method in METHODS if method not in SAME_AS_CSP),
    *(("selfpaced", method) for method in SelfPacedDecoder.methods | FEATURES["selfpaced"]),
    *((kind, method) for kind in ("erp", "error") for method in ErpDecoder.methods | FEATURES["erp"]),
    ("erp", "peaks"),
    ("alpha", "auto"),
]


@pytest.fixture
def plugins(monkeypatch):
    monkeypatch.setenv("BBCI_PLUGINS", PLUGINS)


@cache
def recorded(kind, seed, *, effect=1.0, count=64, channels=CHANNELS):
    """White noise on electrode offsets. In each trial, C3 or C4 has more power, and a potential."""
    random, apart = np.random.default_rng(seed), APART.get(kind, 600)
    signal = random.normal(size=(apart * (count + 4), len(channels)))
    sides = np.concatenate([random.permutation(4) % 2 for _ in range(count // 4)])
    markers = [Marker(apart * (index + 2), ("left", "right")[side]) for index, side in enumerate(sides)]
    shapes = {"selfpaced": (-45, 0, 0.7), "erp": (20, 45, 1.5), "error": (20, 45, 1.5)}
    start, stop, peak = shapes.get(kind, (30, apart, 0.7))
    for (at, _), side in zip(markers, sides, strict=True):
        signal[at + start : at + stop, 2 * side] *= 1 + 0.35 * effect
        signal[at + start : at + stop, 2 * side] += peak * effect * np.linspace(0, 1, stop - start)
    markers.append(Marker(apart * (count + 2), "cue-end"))
    return Recording(10 * signal + random.normal(0, 500, len(channels)), channels, RATE_HZ, tuple(markers))


def classes_of(kind):
    return "13Hz=left,17Hz=right" if kind == "ssvep" else CLASSES


def shuffled(recording, seed):
    *cues, end = recording.markers
    labels = np.random.default_rng(seed).permutation([label for _, label in cues]).tolist()
    return replace(recording, markers=(*map(Marker, [at for at, _ in cues], labels), end))


def live_accuracy(training, recording):
    """Through the model file and the engine, by the outputs that the estimate speaks of."""
    model = model_from_bytes(model_to_bytes(training.model), "the model")
    results, cues = list(decode(model, recording)), recording.markers[:-1]
    if decisions := [each for each in results if isinstance(each, Decision)]:
        assert len(decisions) == len(cues)
        return np.mean([(each.raw > 0) == (each.marker == "right") for each in decisions])
    times_s, raw = np.array([(each.time, each.raw[0]) for each in results if isinstance(each, Step)]).T
    start_s, stop_s = training.details.interval_s
    window_s = max(feature.window_ms for feature in model.features.values()) / 1000
    right = []
    for at, label in cues:
        since_s = times_s - at / RATE_HZ
        is_scored = (min(start_s + window_s, stop_s - 0.04) <= since_s) & (since_s <= stop_s)
        right.append(np.mean((raw[is_scored] > 0) == (label == "right")))
    return np.mean(right)


def test_every_kind_is_tried_below():
    """But for those with signals of their own, in test_ssvep_training.py and test_band_power_models.py."""
    assert set(KINDS) - {kind for kind, _ in EVERY_METHOD} == {"ssvep", "workload"}


@pytest.mark.parametrize(("kind", "method"), EVERY_METHOD)
def test_a_training_finds_nothing_in_noise_and_its_model_keeps_its_figure(kind, method, plugins, monkeypatch):
    monkeypatch.setattr(Trainer.folds, "__defaults__", (3,))  # for speed
    options = {"paradigm": kind, "method": method} | ({"false_alarms": 0.2} if kind == "error" else {})
    for nothing in (recorded(kind, 1, effect=0.0), shuffled(recorded(kind, 2), 3)):
        training = train(nothing, CLASSES, **options)
        assert training.accuracy < 0.65 and not training.usable
    training = train(recorded(kind, 4), CLASSES, **options)
    live = live_accuracy(training, recorded(kind, 5, count=96))
    assert training.usable
    assert training.estimate.interval[0] <= live < training.accuracy + 0.15  # a fold learns from fewer trials


@pytest.mark.parametrize(
    ("kind", "method"),
    [("imagery", "auto"), ("imagery", "blankertz"), ("selfpaced", "auto"), ("error", "auto")],
)
def test_a_fit_depends_on_no_trial_but_its_own(kind, method):
    one, other = recorded(kind, 1), shuffled(recorded(kind, 2), 0)
    cut = one.markers[33].sample
    tail = other.signal[cut:] - other.signal.mean(axis=0) + one.signal.mean(axis=0)
    changed = replace(
        one, signal=np.vstack((one.signal[:cut], tail)), markers=one.markers[:32] + other.markers[32:]
    )
    trainers = [prepare(find_kind(kind), [each], CLASSES, TrainingSettings()) for each in (one, changed)]
    scores = [each.scores(each.fit(np.arange(32), method), np.arange(32)) for each in trainers]
    np.testing.assert_allclose(*scores, atol=1e-6)


def test_the_pair_of_classes_is_chosen_without_the_tested_trials():
    """In the first trials, right is a mix of the other two classes. In the many later ones, foot is."""
    (signal, labels), (spare, _) = imagery(96, classes=3), imagery(96, classes=3, seed=1)
    for trial in range(1, 24, 3):
        signal[trial] = spare[trial + (-1, 1)[trial % 2]]
    for trial in range(26, 96, 3):
        signal[trial] = spare[trial - (1, 2)[trial % 2]]
    settings = TrainingSettings(has_named_classes=False)
    trainer = prepare(find_kind("imagery"), [joined(signal, labels)], None, settings)
    early, whole = (trainer.fit(np.arange(count), "csp").subset for count in (24, 96))
    assert [list(trainer.classes)[label] for label in early] == ["left", "foot"]
    assert [list(trainer.classes)[label] for label in whole] == ["left", "right"]


def test_evaluate_chooses_among_variants_without_the_tested_trials(tmp_path):
    """If it does, swapping the labels of the tested half keeps the choice and mirrors the accuracy."""
    noise = recorded("erp", 1, effect=0.0)
    swap = {"left": "right", "right": "left"}
    swapped = noise.markers[:32] + tuple(Marker(at, swap.get(cue, cue)) for at, cue in noise.markers[32:])
    method = "means/xdawn:KNeighborsClassifier:n_neighbors=1/3/5/7/9"
    rows = []
    for name, markers in (("a_raw.fif", noise.markers), ("b_raw.fif", swapped)):
        to_raw(replace(noise, markers=markers)).save(tmp_path / name, verbose="error")
        options = {"paradigm": "erp", "validation": "forward", "workers": Workers(jobs=1)}
        rows += evaluate([tmp_path / name], CLASSES, method, **options).values.records()
    assert rows[0]["chosen"] == rows[1]["chosen"] != ""
    assert rows[0]["accuracy"] + rows[1]["accuracy"] == pytest.approx(1)


def test_the_movement_detector_finds_no_more_in_noise_than_its_false_alarms_explain():
    """With more features than presses, it would find most of those that it has learned from."""
    channels = tuple(f"E{number}" for number in range(40))
    noise = recorded("alpha", 1, effect=0.0, count=32, channels=channels)
    figures = train(noise, CLASSES, paradigm="selfpaced", method="slow").figures
    assert figures["detected"] < 0.15 and 1 < figures["false_alarms_per_minute"] < 15


@pytest.mark.parametrize("window_ms", [500, 1280])
def test_a_prediction_does_not_depend_on_the_offsets_of_the_electrodes(window_ms):
    training = train(recorded("selfpaced", 1), CLASSES, paradigm="selfpaced", window_ms=window_ms)
    later = recorded("selfpaced", 2)
    drift = np.linspace(0, 1, len(later.signal))[:, None] * [50, 0, -50, 0, 20, 0]
    assert (
        live_accuracy(training, replace(later, signal=later.signal + drift)) > training.accuracy - 0.1 > 0.7
    )


@pytest.mark.parametrize("kind", KINDS)
def test_a_recording_given_twice_is_refused_even_as_a_rounded_export(kind, tmp_path):
    noise = recorded(kind, 1, effect=0.0)
    to_raw(noise.crop(500, len(noise.signal) - 100)).save(tmp_path / "copy_raw.fif", verbose="error")
    copy = read_recording(tmp_path / "copy_raw.fif")
    for second in (noise, replace(copy, signal=np.round(copy.signal))):
        with pytest.raises(BbciError, match="the same recording"):
            train([noise, second], classes_of(kind), paradigm=kind)


@pytest.mark.parametrize("kind", KINDS)
def test_one_class_a_file_is_never_usable(kind):
    def only(label, seed, gain):
        noise = recorded(kind, seed, effect=0.0, count=20)
        markers = (*(Marker(at, label) for at, _ in noise.markers[:-1]), noise.markers[-1])
        return replace(noise, signal=noise.signal * gain, markers=markers)

    training = train(
        [only("left", 1, 1), only("right", 2, [1.3, 1, 0.7, 1, 1, 1])], classes_of(kind), paradigm=kind
    )
    advice, doubt = (
        ("in turns", "too few blocks") if kind == "workload" else ("random order", "not interleaved")
    )
    assert not training.usable and advice in training.advice
    assert any(doubt in warning for warning in training.warnings)


def test_two_classes_hold_at_most_one_bit():
    bits = train(joined(*imagery(24, depth=1)), method="csp").figures["mutual_information"]["bits"]
    assert 0.95 < max(bits) <= 1


def test_the_example_of_an_erp_feature_fits_in_40_lines():
    assert len((ROOT / "examples" / "erp_peaks.py").read_text(encoding="utf-8").splitlines()) <= 40
