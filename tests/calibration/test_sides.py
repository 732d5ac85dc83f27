"""Left is always left, and right always right."""

import pytest

from bbci_calibration import train
from bbci_calibration.data.sides import left_to_right, side_warnings
from bbci_simulators import simulated_calibration


def recorded(classes):
    return simulated_calibration(classes=classes, trials=12 * len(classes), channels=8, rate_hz=100)


@pytest.mark.parametrize("order", [("foot", "right"), ("left", "foot"), ("left", "foot", "right")])
def test_foot_takes_the_side_that_is_free(order):
    training = train(recorded(order[::-1]), method="csp", keep=len(order))
    assert tuple(training.model.classes) == order
    assert not any("reversed" in warning for warning in training.warnings)


def test_an_order_that_is_given_stays_with_a_warning():
    training = train(recorded(("links", "rechts")), "rechts,links", method="csp")
    assert training.model.outputs[0].classes == ("rechts", "links") and training.usable
    assert any("as links,rechts" in warning for warning in training.warnings)


@pytest.mark.parametrize(
    "names",
    ["Linke Hand,Füße,Rechte Hand", "feet,right_hand", "LeftFoot,tongue", "L,R", "bright,cleft", "b,a"],
)
def test_sides_are_known_by_their_words(names):
    names = names.split(",")
    assert left_to_right(names) == names and side_warnings(names) == []
    assert bool(side_warnings(names[::-1])) == (names[0] not in ("bright", "b"))
