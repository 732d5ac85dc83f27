"""The workload monitor, and the bar of neurofeedback."""

import pytest

from bbci_online import BbciError
from support.games import driver_of, labels, play, steering

CLASSES = ("low", "high")
SHORT = {"blocks": 2, "block_s": 20, "gap_s": 1}


def states(driver, controls):
    found = (driver.tick(steering(control), 0.02) for control in controls)
    return [[label for label in markers if label.startswith("workload/")] for markers in found]


def test_the_state_changes_only_beyond_the_far_threshold():
    found = states(driver_of("workload", CLASSES), [0.2, 0.4, -0.2, 0.4, -0.4, 0.2])
    assert found == [["workload/low"], ["workload/high"], [], [], ["workload/low"], []]


def test_a_model_that_has_high_first_means_the_same():
    assert states(driver_of("workload", ("high", "low")), [-1]) == [["workload/high"]]


def test_the_thresholds_cannot_cross():
    with pytest.raises(BbciError, match="above upper"):
        driver_of("workload", CLASSES).set({"lower": 0.5})


@pytest.mark.parametrize(("right_s", "outcome"), [(11, "hit"), (9, "miss")])
def test_a_block_is_a_hit_if_it_was_mostly_judged_right(right_s, outcome):
    driver = driver_of("workload", CLASSES, probe_s=0, **SHORT)

    def inputs(scene):
        return steering(1 if bool(scene["sum"]) == (driver.rules.phase_s < right_s) else -1)

    markers = [label for label in labels(play(driver, inputs)) if "/" not in label]
    assert markers == ["low", outcome, "high", outcome]


@pytest.mark.parametrize(
    ("control", "hold_back", "is_shown"), [(-1, True, True), (1, True, False), (1, False, True)]
)
def test_high_workload_holds_the_dots_back(control, hold_back, is_shown):
    driver = driver_of("workload", CLASSES, hold_back=hold_back, **SHORT)
    markers = labels(play(driver, lambda scene: steering(control, keys=("space",) * scene["probe"])))
    result = driver.result()
    assert result["answered"] == markers.count("probe") == markers.count("probe/answered")
    assert (result["answered"] > 2, result["held_back"] > 2) == (is_shown, not is_shown)


def test_without_cues_it_only_tells_the_state():
    driver = driver_of("workload", CLASSES, cued=False, probe_s=0, **SHORT)
    assert labels(play(driver, steering(1))) == ["workload/high"] and driver.result()["trials"] == 0


def test_the_calibration_alternates_and_has_dots_under_either_load():
    markers = labels(play(driver_of("arithmetic", **SHORT), steering(0)))
    assert [label for label in markers if not label.startswith("probe")] == [
        "low",
        "cue-end",
        "high",
        "cue-end",
    ]
    assert "probe/missed" in markers[: markers.index("high")] and "probe" in markers[markers.index("high") :]


@pytest.mark.parametrize(("control", "points", "hits"), [(1.0, 9, 2), (0.4, 0, 0)])
def test_the_bar_earns_a_point_for_every_two_seconds_above_the_line(control, points, hits):
    driver = driver_of("neurofeedback", duration_s=20)
    markers = labels(play(driver, steering(control)))
    assert (markers.count("point"), markers.count("trial"), markers.count("hit")) == (points, 2, hits)
