"""Pinball's table and rules."""

from random import Random

import pytest

from bbci_feedback.games.pinball import table
from bbci_feedback.rules import outage
from support.games import driver_of, labels, play, steering

OPENINGS = ("left", "right")


def lagging(driver, lag_s, side=1):
    """Control that reaches the lit side `lag_s` after it lights. With `side` at −1, it is the other."""
    lit = []

    def inputs(scene):
        lit.append(scene["side"] if scene["phase"] == "due" else 0)
        return steering(side * lit[max(0, len(lit) - 1 - round(lag_s / 0.02))])

    play(driver, inputs)
    return driver.result()


@pytest.mark.parametrize("lag_s", [0.5, 1.0, 1.5])
def test_a_control_that_lags_returns_nearly_every_ball(lag_s):
    assert lagging(driver_of("pinball", trials=20), lag_s)["hits"] >= 18


def test_the_wrong_flipper_returns_none():
    assert lagging(driver_of("pinball", trials=10), 0.8, side=-1)["hits"] == 0


@pytest.mark.parametrize("flipping", [lambda random: 2, lambda random: random.choice((-2, 2))])
def test_flipping_all_the_time_does_not_pay(flipping):
    driver, random = driver_of("pinball", trials=40), Random(0)
    play(driver, lambda scene: steering(flipping(random)), dt_s=0.1)
    assert driver.result()["hits"] <= 10


@pytest.mark.parametrize(
    ("control", "flips"), [(-0.7, ["flip/left"]), (-0.5, []), (0.9, []), (1.1, ["flip/right"])]
)
def test_two_thresholds_give_left_rest_and_right(control, flips):
    driver = driver_of("pinball", left_threshold=-0.6, right_threshold=1.0)
    assert labels(play(driver, steering(control), limit_s=1)) == flips


def test_without_flips_every_ball_comes_down_the_lane_that_its_trial_names_and_stays_on_the_table():
    driver, sides, places = driver_of("pinball", trials=30), [], []

    def watching(scene):
        places.append(scene["ball"])
        sides.extend(
            [scene["ball"][0] > 0] * (scene["phase"] == "due" and len(sides) == scene["score"]["trials"])
        )
        return steering(0)

    markers = play(driver, watching, limit_s=600, dt_s=0.05)
    assert labels(markers) == [label for is_right in sides for label in (OPENINGS[is_right], "miss")]
    assert len(sides) == 30 and 8 < sum(sides) < 22
    assert all(abs(x) <= table.HALF_WIDTH and y >= table.TOP for x, y in places)


def test_the_frame_rate_does_not_change_the_game():
    def run(dt_s, seed=3):
        driver = driver_of("pinball", seed=seed, trials=6)
        return labels(play(driver, steering(1), dt_s=dt_s)), driver.result()

    assert run(1 / 60) == run(1 / 144) == run(0.04) != run(0.04, seed=4)


def test_a_ball_cut_by_an_outage_is_not_counted():
    driver = driver_of("pinball", trials=1)
    play(driver, steering(0), until=OPENINGS)
    assert driver.tick(steering(0), 0.02, outage("Lost")) == ["void"]
    assert labels(play(driver, steering(0)))[1:] == ["miss"]
