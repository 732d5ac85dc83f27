import numpy as np
import pytest
from scipy.stats import entropy

from bbci_feedback.bitrate import Score, bits_per_decision


def test_two_classes_carry_the_published_bits():
    assert bits_per_decision(0.98) == pytest.approx(0.8586, abs=5e-5)
    assert bits_per_decision(0.95) == pytest.approx(0.7136, abs=5e-5)


@pytest.mark.parametrize(("accuracy", "choices"), [(0.7, 2), (0.6, 3), (0.3, 6), (1.0, 4)])
def test_bits_are_the_mutual_information_of_a_symmetric_channel(accuracy, choices):
    given_the_target = [accuracy, *[(1 - accuracy) / (choices - 1)] * (choices - 1)]
    information = entropy(np.ones(choices), base=2) - entropy(given_the_target, base=2)
    assert bits_per_decision(accuracy, choices) == pytest.approx(information)


def test_being_always_wrong_or_never_choosing_earns_nothing():
    assert bits_per_decision(0.0) == bits_per_decision(0.2, 3) == Score().bits_per_minute == 0
