"""The operator's tuning, when a newly trained model takes over."""

from dataclasses import replace

from bbci_session.runner.carry_over import carried_over
from support.models import power_model

CURSOR, BOTH = power_model(), power_model(triggered=True)
P300 = replace(BOTH, outputs=BOTH.outputs[1:])
TUNING = {"bias": 0.2, "window_ms": 900.0, "integration": 8, "clip": 1.0, "adapt": "bias"}


def test_nothing_that_was_tuned_for_the_cursor_reaches_a_triggered_output():
    assert carried_over(TUNING, CURSOR, P300) == {}
    same_name = replace(P300, outputs=(replace(P300.outputs[0], name="control"),))
    assert carried_over(TUNING, CURSOR, same_name) == {}


def test_an_output_that_is_trained_again_loses_only_its_bias_and_window():
    assert carried_over(TUNING, CURSOR, power_model(seed=1)) == {
        "integration": 8,
        "clip": 1.0,
        "adapt": "bias",
    }


def test_an_output_that_only_gains_a_neighbour_keeps_all():
    assert carried_over(TUNING, CURSOR, BOTH) == TUNING


def test_tuning_follows_its_output_to_another_place():
    swapped = replace(BOTH, outputs=BOTH.outputs[::-1])
    assert carried_over({"scale": 2.0, "side.scale": 3.0}, BOTH, swapped) == {
        "control.scale": 2.0,
        "scale": 3.0,
    }
