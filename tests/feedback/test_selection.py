"""The rules of cursor and basket."""

from collections import Counter

import pytest

from bbci_online.decoding.results import Decision
from support.games import DT_S, driver_of, labels, play, steering

SHOWN = ("shown/correct", "shown/wrong")


def towards_the_target(scene):
    selection = scene["selection"]
    return steering(2 * selection["target"] / (selection["fields"] - 1) - 1)


def away_from_the_target(scene):
    return steering(1 - 2 * scene["selection"]["target"])


def verdict(control, valid=True, output="error"):
    return steering(0, decisions=(Decision(output, "shown/wrong", 0, 0.0, control, control, valid),))


def test_a_perfect_cursor_run_has_the_bit_rate_that_its_timing_implies():
    driver = driver_of("cursor", hold_s=1.0, speed=2.0, show_s=0.5)
    markers = play(driver, towards_the_target, dt_s=0.005)
    result = driver.result()
    assert (result["trials"], result["hits"]) == (25, 25)
    assert result["bits_per_minute"] == pytest.approx(60 / (1.0 + 1 / 2.0 + 0.5), rel=0.01)
    assert labels(markers)[1::3] == ["shown/correct"] * 25 and labels(markers)[2::3] == ["hit"] * 25
    assert sorted(Counter(labels(markers)[::3]).values()) == [12, 13]
    assert ["hits", "25 / 25"] in driver.scene()["panel"]["figures"]


def test_the_first_class_is_negative_and_on_the_left():
    driver = driver_of("cursor", ("right", "foot"), trials=6)
    markers = labels(play(driver, steering(-1)))
    assert set(zip(markers[::3], markers[2::3], strict=True)) == {("right", "hit"), ("foot", "miss")}
    assert driver.scene()["selection"]["x"] == -1


@pytest.mark.parametrize("game", ["cursor", "basket"])
def test_speeds_do_not_depend_on_the_frame_rate(game):
    places = []
    for dt_s in (1 / 25, 1 / 144):
        driver = driver_of(game, hold_s=0)
        play(driver, steering(0.3), limit_s=2, dt_s=dt_s)
        places.append(driver.scene()["selection"]["x"])
    assert places[0] > 0.1 and places[0] == pytest.approx(places[1], rel=0.05)


def test_the_preview_names_the_next_target_and_can_be_switched_off():
    driver, seen = driver_of("basket", trials=9), []
    while not driver.finished:
        play(driver, towards_the_target, until=("hit",))
        seen.append((driver.scene()["selection"]["target"], driver.scene()["next"]))
        play(driver, towards_the_target, limit_s=0.6)
    assert [following for _, following in seen] == [target for target, _ in seen[1:]] + [None]
    assert driver_of("basket", preview=False).scene()["next"] is None


def test_the_seed_fixes_the_order_of_targets():
    orders = [labels(play(driver_of("cursor", seed=seed), steering(9)))[::3] for seed in (1, 1, 2)]
    assert orders[0] == orders[1] != orders[2]


def test_under_position_control_the_cursor_chooses_only_after_passing_the_middle():
    driver = driver_of("cursor", mode="position")
    assert len(play(driver, steering(1.5), limit_s=3)) == 1
    assert driver.scene()["selection"]["x"] == 1
    play(driver, steering(0.1), limit_s=1)
    assert driver.scene()["selection"]["x"] == pytest.approx(0.1)
    assert labels(play(driver, steering(1.5), limit_s=0.2))[-1] in ("hit", "miss")


@pytest.mark.parametrize(("mode", "control"), [("rate", 0.0), ("position", 0.5), ("position", 2.0)])
def test_a_cursor_that_gets_nowhere_runs_out_of_time(mode, control):
    driver = driver_of("cursor", mode=mode, trials=2, timeout_s=2)
    assert labels(play(driver, steering(control), limit_s=8))[1::2] == ["timeout"] * 2
    assert driver.finished and (driver.result()["hits"], driver.result()["timeouts"]) == (0, 2)


@pytest.mark.parametrize("baskets", [2, 3, 6])
def test_the_ball_lands_in_the_basket_below_it_after_the_fall(baskets):
    driver = driver_of("basket", baskets=baskets, trials=2 * baskets, mode="position", hold_s=1, fall_s=2)
    markers = play(driver, towards_the_target)
    assert driver.result()["hits"] == 2 * baskets
    assert markers[2][0] - markers[0][0] == pytest.approx(3, abs=2.5 * DT_S)
    assert Counter(labels(markers)[::3]) == Counter(left=2, right=2, trial=2 * baskets - 4)


@pytest.mark.parametrize("classes", [("left", "right", "foot"), ("right", "tongue", "foot", "left")])
def test_each_class_of_a_multi_class_model_has_its_own_basket(classes):
    def imagining_the_label(scene):
        wanted = scene["selection"]["classes"][scene["selection"]["target"]]
        return steering({name: 0.1 if name == wanted else -0.1 for name in classes})

    driver = driver_of("basket", classes, baskets=len(classes), trials=len(classes))
    assert sorted(labels(play(driver, imagining_the_label))[::3]) == sorted(classes)
    assert driver.result()["hits"] == len(classes)
    first, *_, last = driver.scene()["selection"]["classes"]
    assert (first, last) == ("left", "right")


def test_the_hands_of_a_multi_class_model_steer_the_cursor():
    driver = driver_of("cursor", ("left", "right", "foot"), trials=1)
    play(driver, steering({"left": 1.0, "right": -1.0, "foot": 5.0}))
    assert driver.scene()["selection"]["choice"] == 0


def test_an_error_potential_flips_a_wrong_choice_into_a_hit():
    driver = driver_of("cursor", trials=1, correction="flip")
    assert labels(play(driver, away_from_the_target, until=SHOWN))[-1] == "shown/wrong"
    assert driver.tick(verdict(0.7), DT_S) == ["flip", "hit"]
    play(driver, steering(0))
    assert (driver.result()["trials"], driver.result()["hits"]) == (1, 1)


@pytest.mark.parametrize(("game", "correction"), [("cursor", "repeat"), ("basket", "flip")])
def test_a_repeated_choice_stays_one_trial(game, correction):
    driver = driver_of(game, trials=1, correction=correction)
    play(driver, towards_the_target, until=SHOWN)
    assert driver.tick(verdict(0.7), DT_S) == ["repeat"]
    assert labels(play(driver, towards_the_target)) == ["shown/correct", "hit"]
    assert driver.result()["trials"] == 1


@pytest.mark.parametrize("answer", [verdict(-0.7), verdict(0.7, valid=False), verdict(0.7, output="erp")])
def test_a_choice_stands_unless_an_error_is_detected(answer):
    driver = driver_of("cursor", trials=1, correction="flip")
    play(driver, away_from_the_target, until=SHOWN)
    assert driver.tick(answer, DT_S) + labels(play(driver, steering(0), limit_s=3)) == ["miss"]
    assert driver.finished
