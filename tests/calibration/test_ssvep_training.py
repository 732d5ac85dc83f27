"""Models of the response to flickering lights."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.linalg import subspace_angles

from bbci_calibration import generic_model, train
from bbci_calibration.reports import write_training_report
from bbci_online import BbciError, Engine, FilterBank, Marker, Recording, decode, read_recording
from bbci_online.decoding.correlations import Correlations
from bbci_online.decoding.model_file import model_from_bytes, model_to_bytes
from support.data import real

CHANNELS, RATE_HZ, APART = ("O1", "Oz", "O2", "Pz", "Fz"), 128.0, 768
CLASSES = ("17Hz", "rest", "8.5Hz", "13Hz")


@cache
def recorded(seed, size=0.35, order=CLASSES * 8):
    """White noise and loud hum. Each light adds its sine at the back for 5 s."""
    random, times_s = np.random.default_rng(seed), np.arange(640) / RATE_HZ
    signal = random.normal(size=(APART * (len(order) + 1), len(CHANNELS)))
    signal += np.outer(np.sin(2 * np.pi * 50 * np.arange(len(signal)) / RATE_HZ), random.normal(0, 30, 5))
    markers = []
    for trial, name in enumerate(order):
        at, hz = APART * trial + 300, float(name[:-2]) if name != "rest" else 0
        signal[at : at + 640] += size * np.outer(np.sin(2 * np.pi * hz * times_s), [0.7, 1, 0.7, 0.3, 0])
        markers += [Marker(at, name), Marker(at + 640, "cue-end")]
    return Recording(10 * signal, CHANNELS, RATE_HZ, tuple(markers))


def live_outputs(model, recording):
    """Through the model file and the engine, 4 s after each cue."""
    model = model_from_bytes(model_to_bytes(model), "the model")
    raws = np.array([step.raw for step in decode(model, recording)])
    cues = [marker for marker in recording.markers if marker.label != "cue-end"]
    return raws[[(at + round(4 * recording.rate_hz)) // model.step - 1 for at, _ in cues]]


def test_the_feature_is_the_cosine_of_the_least_angle_between_signals_and_sines():
    window, cycles = np.random.default_rng(0).normal(size=(200, 3)), np.array([[[0.051, 0.102], [0.2, 0]]])
    feature = Correlations(FilterBank(np.eye(3)[None], np.array([[[1.0, 0, 0, 1, 0, 0]]])), 1000.0, cycles)
    for found, own in zip(feature.describe(window[None]), ([0.051, 0.102], [0.2]), strict=True):
        phases = 2 * np.pi * np.outer(np.arange(200), own)
        angles = subspace_angles(window, np.hstack((np.sin(phases), np.cos(phases))))
        assert found == pytest.approx(np.cos(angles.min()), rel=1e-3)


@pytest.mark.parametrize("method", ["auto", "fbcca"])
def test_the_saved_model_keeps_its_figure_with_outputs_in_the_order_of_the_classes(method):
    training = train(recorded(0), CLASSES, paradigm="ssvep", method=method)
    assert [output.name for output in training.model.continuous] == list(CLASSES)
    assert training.model.channels == CHANNELS[:4] and training.usable
    live = np.mean(live_outputs(training.model, recorded(1)).argmax(axis=1) == np.arange(32) % 4)
    assert training.estimate.interval[0] <= live < training.accuracy + 0.15


@pytest.mark.parametrize("method", ["auto", "fbcca"])
def test_noise_is_not_usable(method):
    assert not train(recorded(2, size=0), paradigm="ssvep", method=method).usable


def test_a_generic_model_knows_the_lights_and_rest_in_any_unit():
    model, recording = generic_model(CHANNELS, RATE_HZ, CLASSES), recorded(3, size=0.7)
    outputs = live_outputs(model, recording)
    assert np.mean(outputs.argmax(axis=1) == np.arange(32) % 4) > 0.9
    np.testing.assert_allclose(
        live_outputs(model, replace(recording, signal=recording.signal / 1e6)), outputs, atol=1e-6
    )


@pytest.mark.parametrize("classes", [("17Hz", "13Hz"), ("13Hz", "rest"), ("rest", "13Hz")])
def test_of_two_classes_the_second_is_positive(classes):
    recording = recorded(4, 0.7, classes * 6)
    for model in (
        train(recording, classes, paradigm="ssvep").model,
        generic_model(CHANNELS, RATE_HZ, classes),
    ):
        assert np.mean((live_outputs(model, recording)[:, 0] > 0) == np.arange(12) % 2) > 0.9


def test_a_light_with_a_decimal_point_can_be_tuned():
    assert Engine(generic_model(CHANNELS, RATE_HZ, CLASSES), {"8.5Hz.bias": 0.5}).params["8.5Hz.bias"] == 0.5


def test_rest_that_was_recorded_apart_gets_a_warning_but_lights_apart_are_not_usable(tmp_path):
    training = train(recorded(5, 0.7, ("rest",) * 6 + ("13Hz", "17Hz") * 6), paradigm="ssvep")
    assert training.usable and "not interleaved" in training.warnings[0] and "Go on" in training.advice
    write_training_report(training, tmp_path / "report.html")
    assert "The spectrum for each light" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert not train(recorded(5, 0.7, ("13Hz",) * 6 + ("17Hz", "rest") * 6), paradigm="ssvep").usable


def test_a_trial_that_is_void_or_marked_bad_is_not_learned_from():
    recording = recorded(0)
    markers = (recording.markers[0], Marker(400, "void"), *recording.markers[2:])
    assert (
        train(
            replace(recording, markers=markers, bad_spans=((2000, 2001),)), paradigm="ssvep"
        ).estimate.trials
        == 30
    )


@pytest.mark.parametrize(
    ("classes", "complaint"),
    [
        ("fast=17Hz,rest", "by its frequency"),
        ("70Hz=17Hz,rest", "below 57.6 Hz"),
        ("13Hz,13.0Hz=17Hz", "apart"),
    ],
)
def test_classes_that_are_no_readable_lights_are_refused(classes, complaint):
    with pytest.raises(BbciError, match=complaint):
        train(recorded(0), classes, paradigm="ssvep")


def test_a_band_that_is_chosen_by_hand_is_all_that_is_read():
    features = train(recorded(0), "13Hz,17Hz", paradigm="ssvep", band=(10, 30)).model.features.values()
    assert {hz for each in features for hz in (each.cycles * RATE_HZ).round().ravel()} == {0, 13, 17, 26}
    with pytest.raises(BbciError, match="17 Hz lies outside --band"):
        train(recorded(0), "13Hz,17Hz", paradigm="ssvep", band=(10, 15))


def test_a_light_at_twice_anothers_frequency_is_warned_of():
    (warning,) = generic_model(CHANNELS, RATE_HZ, CLASSES).training["warnings"]
    assert "17 Hz is a multiple of 8.5 Hz" in warning


def test_a_cap_with_nothing_at_the_back_is_warned_of():
    assert "near Oz" in generic_model(("C3", "Fz"), RATE_HZ, CLASSES).training["warnings"][0]


def test_a_real_persons_second_session_is_decoded_from_the_first():
    first, second = (read_recording(real(f"ssvep/s09-{number}_raw.fif")) for number in (1, 2))
    model = train(first, "rest=1,13Hz=2,21Hz=3,17Hz=4", paradigm="ssvep").model
    codes = [int(label) for _, label in second.markers]
    assert np.mean(live_outputs(model, second).argmax(axis=1) + 1 == codes) > 0.75
