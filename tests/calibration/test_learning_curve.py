import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.stats import binom

from bbci_calibration import predictor_of_control
from bbci_calibration.validation.learning_curve import LearningCurve
from bbci_online import BbciError, Recording


def test_the_curve_is_the_share_of_the_last_20_beside_what_guessing_reaches():
    right = [False] * 10 + [True] * 30
    curve = LearningCurve.of(right)
    assert list(curve.accuracy[[9, 19, 24, 39]]) == [0, 0.5, 0.75, 1]
    assert curve.chance_bound[-1] == binom.ppf(0.95, 20, 0.5) / 20
    assert curve.control_from == 20


def test_guessing_is_seldom_called_control_and_control_can_be_lost():
    random = np.random.default_rng(0)
    guessed, good = (
        np.mean([bool(LearningCurve.of(list(random.random(120) < share)).control_from) for _ in range(600)])
        for share in (0.5, 0.8)
    )
    assert guessed < 0.05 and good > 0.95
    assert LearningCurve.of([True] * 20 + [True, False] * 30).control_from is None


def rest(height, seconds=60, channels=("C3", "C4")):
    """A falling spectrum, with a peak at 11 Hz whose amplitude is `height` times the floor's."""
    random = np.random.default_rng(0)
    floor, source = lfilter([1], [1, -0.9], random.normal(size=(2, 100 * seconds, 2)), axis=1)
    hz = np.fft.rfftfreq(len(source), 0.01)[:, None]
    peak = np.fft.irfft(np.fft.rfft(source, axis=0) * np.exp(-(((hz - 11) / 1.5) ** 2) / 2), axis=0)
    return Recording(5 * (floor + height * peak), channels, 100.0)


def test_the_predictor_is_the_height_of_a_planted_peak():
    found = predictor_of_control(rest(3))
    assert found.height_db == pytest.approx(10, abs=1.2) and found.peak_hz == pytest.approx(11, abs=0.5)
    assert predictor_of_control(rest(0)).height_db < 1.5


def test_the_predictor_needs_time_and_the_hand_areas():
    with pytest.raises(BbciError, match="30 s of rest"):
        predictor_of_control(rest(3, seconds=10))
    with pytest.raises(BbciError, match="C3 and C4"):
        predictor_of_control(rest(3, channels=("O1", "O2")))
