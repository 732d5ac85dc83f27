"""Dead channels are estimated from the others."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bbci_online import BbciError, Engine, Recording, decode
from support.models import CHANNELS, noise, power_model

MIXING = np.random.default_rng(3).normal(size=(4, 8))  # four sources, so the channels tell of each other
SIGNAL = noise(2000, 4) @ MIXING + 0.02 * noise(2000, seed=1) + 300
MODEL = replace(power_model(), covariance=np.cov(SIGNAL.T))
C3 = CHANNELS.index("C3")


def raws(steps):
    return np.array([step.raw[0] for step in steps])


def spoiled(value, columns=C3, rows=slice(500, 1200)):
    signal = SIGNAL.copy()
    signal[rows, columns] = value
    return signal


SOUND = raws(Engine(MODEL).push(SIGNAL))


@pytest.mark.parametrize("value", [0.0, 187_500.0, np.nan, np.inf])
def test_a_dead_channel_is_named_estimated_and_taken_back(value):
    engine, signal = Engine(MODEL), spoiled(value)
    steps = engine.push(signal[:1100])
    assert list(engine.dead_channels) == ["C3"]
    steps += engine.push(signal[1100:])
    assert not engine.dead_channels
    assert all(step.valid for step in steps[150:])
    assert np.abs(raws(steps) - SOUND)[165:].max() < 0.2 * SOUND.std()


def test_without_the_estimate_the_output_would_be_wrong():
    steps = Engine(replace(MODEL, covariance=None)).push(spoiled(0.0))
    assert np.abs(raws(steps) - SOUND)[165:300].mean() > 0.5 * SOUND.std()


def test_the_operator_marks_a_noisy_channel_and_takes_the_mark_back():
    engine, signal = Engine(MODEL, {"bad": "c3"}), spoiled(20 * noise(1000, 1, 5)[:, 0], rows=slice(1000))
    steps = engine.push(signal[:1200])
    assert engine.dead_channels == {"C3": "marked bad"}
    engine.set({"bad": ""})
    steps += engine.push(signal[1200:])
    assert not engine.dead_channels
    assert np.abs(raws(steps) - SOUND)[np.r_[:300, 320:500]].max() < 0.2 * SOUND.std()


def test_an_absent_channel_is_estimated_but_half_of_them_are_refused():
    recording = Recording(SIGNAL, CHANNELS, 100.0)
    steps = decode(MODEL, recording.pick([name for name in CHANNELS if name != "C3"]))
    assert np.abs(raws(steps) - SOUND).max() < 0.2 * SOUND.std()
    with pytest.raises(BbciError, match="C4"):
        list(decode(MODEL, recording.pick(CHANNELS[:4])))


def test_with_too_few_channels_left_the_output_is_invalid_until_they_return():
    steps = Engine(MODEL).push(spoiled(0.0, slice(4)))
    assert not any(step.valid or step.control[0] for step in steps[140:300])
    assert all(step.valid for step in steps[400:])


@given(st.lists(st.integers(0, 2000), max_size=10), st.booleans())
def test_neither_chunking_nor_idle_time_changes_the_estimate(cuts, is_idle):
    engine, steps = Engine(MODEL), []
    for chunk in np.split(spoiled(0.0), sorted(cuts)):
        steps += engine.push(chunk)
        if is_idle:
            engine.prepare()
    assert steps == Engine(MODEL).push(spoiled(0.0))
