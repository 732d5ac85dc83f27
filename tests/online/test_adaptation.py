"""Which steps of a trial adaptation learns from, and what each version of the engine does with a pause."""

import numpy as np
import pytest

from bbci_online.decoding import engine as engine_module
from bbci_online.decoding.engine import Engine
from bbci_online.eeg.markers import Marker
from support.models import noise, power_model

MODEL = power_model()  # 100 Hz, and 4 samples a step
SIGNAL = noise(1200)
RAW = np.array([step.raw[0] for step in Engine(MODEL).push(SIGNAL)])
RATE = 0.2


@pytest.fixture(autouse=True)
def engine_2_exists(monkeypatch):
    monkeypatch.setattr(engine_module, "ENGINE_VERSION", max(2, engine_module.ENGINE_VERSION))


def learned_mean(*markers, version=2):
    """The mean output that the bias was corrected for. A marker is (label, its step, the step it came at)."""
    engine = Engine(MODEL, {"adapt": "bias", "adapt_rate": RATE}, version=version)
    for label, step, arrival in markers:
        engine.push(SIGNAL[engine.samples : arrival * MODEL.step])
        engine.mark(Marker(step * MODEL.step, label))
    return (MODEL.outputs[0].classifier.bias - engine.adapted_model().outputs[0].classifier.bias) / RATE


def mean_of(*stretches):
    return pytest.approx(np.concatenate([RAW[start:stop] for start, stop in stretches]).mean())


# Half a second of reaction is 12.5 steps, so the markers are an even number of steps early or late.
@pytest.mark.parametrize("arrival", [44, 50, 58])
def test_learning_begins_half_a_second_after_the_cue_whenever_its_marker_comes(arrival):
    assert learned_mean(("left", 50, arrival), ("hit", 100, 100)) == mean_of((62, 100))


@pytest.mark.parametrize("late", [0, 4])
def test_nothing_is_learned_from_a_pause_or_the_half_second_after_it(late):
    markers = ("left", 50, 50), ("pause", 80, 80 + late), ("resume", 200, 200 + late), ("hit", 240, 240)
    assert learned_mean(*markers) == mean_of((62, 80), (212, 240))


def test_a_pause_that_never_resumes_ends_with_the_next_cue():
    closed = ("left", 50, 50), ("pause", 55, 55)
    assert learned_mean(*closed, ("right", 200, 200), ("hit", 240, 240)) == mean_of((212, 240))


def test_the_engine_of_1_0_0_learns_through_a_pause_so_that_its_recordings_verify():
    markers = ("left", 50, 50), ("pause", 80, 80), ("resume", 200, 200), ("hit", 240, 240)
    assert learned_mean(*markers, version=1) == mean_of((62, 240))


@pytest.mark.parametrize(("version", "is_averaged"), [(1, True), (2, False)])
def test_successive_events_are_not_averaged(version, is_averaged):
    engine = Engine(power_model(triggered=True), {"side.integration": 8}, version=version)
    engine.push(SIGNAL)
    first, second = (engine.mark(Marker(sample, "key"))[0] for sample in (1100, 1150))
    assert second.control == pytest.approx((first.raw + second.raw) / 2 if is_averaged else second.raw)
    assert list(engine.warnings) == ([] if is_averaged else ["side.integration"])
