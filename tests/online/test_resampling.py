"""A signal of another rate than the model's."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bbci_online import BbciError, Decision, Engine, Marker, Recording, Step, decode
from bbci_online.decoding.resampling import Resampler
from support.models import CHANNELS, noise, power_model

RATES = [(1000, 100), (250, 100), (256, 250), (125, 250), (160, 500), (2048, 128), (499.7, 100)]


def waves(rate_hz, frequencies, seconds=6.0, delay_s=0.0):
    times = np.arange(round(seconds * rate_hz))[:, None] / rate_hz - delay_s
    return np.sin(2 * np.pi * times * frequencies)


@pytest.mark.parametrize(("from_hz", "to_hz"), RATES)
def test_a_rhythm_comes_through_late_by_the_named_delay_of_at_most_50_ms(from_hz, to_hz):
    resampler = Resampler(from_hz, to_hz)
    found = resampler.push(waves(from_hz, [1, 11, 30]))
    assert 0 < resampler.delay_s <= 0.05
    wanted = waves(to_hz, [1, 11, 30], 7, resampler.delay_s)[: len(found)]
    np.testing.assert_allclose(found[50:], wanted[50:], atol=0.02)


def test_what_the_lower_rate_cannot_hold_is_not_folded_into_the_rhythms():
    assert np.abs(Resampler(1000, 100).push(waves(1000, [75, 89, 111, 410]))[50:]).max() < 0.005


@given(st.sampled_from(RATES), st.lists(st.integers(0, 600), max_size=8))
def test_any_chunking_gives_the_same_bits_and_no_output_needs_a_later_sample(rates, cuts):
    signal, resampler = noise(600, 2), Resampler(*rates)
    parts = [resampler.push(chunk) for chunk in np.split(signal, sorted(cuts))]
    np.testing.assert_array_equal(np.concatenate(parts), Resampler(*rates).push(signal))


def outputs(rate_hz, kind, delay_s=0.0):
    """Of one signal, whose rhythms wax and wane, sampled at this rate."""
    slow, waxing, rhythms = (
        waves(rate_hz, np.linspace(*band, 8), 12, delay_s) for band in ((1, 3), (0.1, 0.3), (9, 25))
    )
    signal = 10 * (rhythms * (2 + waxing) + slow)
    keys = tuple(Marker(round(time_s * rate_hz), "key") for time_s in (4, 6.2, 9.44))
    results = decode(power_model(triggered=True), Recording(signal, CHANNELS, rate_hz, keys))
    return [result for result in results if isinstance(result, kind)]


@pytest.mark.parametrize("rate_hz", [250, 512])
def test_a_model_decodes_another_rate_as_its_own_and_markers_keep_their_place(rate_hz):
    own, other = (
        np.array([step.raw[0] for step in outputs(rate, Step, delay_s)])[50:]
        for rate, delay_s in ((100, Resampler(rate_hz, 100).delay_s), (rate_hz, 0.0))
    )
    assert other == pytest.approx(own, abs=0.02 * own.std())
    own, other = (outputs(rate, Decision) for rate in (100, rate_hz))
    assert [one.time for one in other] == pytest.approx([4, 6.2, 9.44], abs=0.006)
    assert [one.raw for one in other] == pytest.approx([one.raw for one in own], abs=0.1)


def test_a_rate_too_low_for_the_bands_is_refused_with_the_least_that_serves():
    Engine(power_model(rate_hz=250)).set_rate(80)
    with pytest.raises(BbciError, match=r"60 Hz.*250 Hz.*up to 30 Hz.*at 75 Hz or more"):
        Engine(power_model(rate_hz=250)).set_rate(60)
