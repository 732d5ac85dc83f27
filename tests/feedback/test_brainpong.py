from itertools import pairwise

import pytest

from bbci_feedback.games.brainpong.rules import arrival
from support.games import DT_S, driver_of, labels, play, steering


def under_the_ball(scene):
    return scene["ball"][0] / (1 - scene["racket_width"])


def off_the_ball(scene):
    return -1 if scene["ball"][0] > 0 else 1


def test_a_racket_that_follows_the_ball_returns_every_one():
    driver = driver_of("brainpong", mode="position", balls=10, ball_speed=0.5)
    assert labels(play(driver, lambda scene: steering(under_the_ball(scene)))) == ["trial", "hit"] * 10
    assert (driver.result()["points"], driver.result()["longest_rally"]) == ([10], 10)


def test_the_ball_stays_in_the_court_and_arrives_where_the_guide_said():
    driver, scenes = driver_of("brainpong", balls=20, ball_speed=1.0), []
    while not driver.finished:
        promised = arrival(driver.scene(), 0)
        if {"hit", "miss"} & set(driver.tick(steering(0), DT_S)):
            assert driver.scene()["ball"] == pytest.approx([promised, 1], abs=1e-3)
        scenes.append(driver.scene())
    assert all(abs(x) <= 1 and 0 <= y <= 1 for x, y in (scene["ball"] for scene in scenes))
    flights = [(a["ball"], b["ball"]) for a, b in pairwise(scenes) if a["phase"] == b["phase"] == "fly"]
    assert max(abs(a[0] - b[0]) for a, b in flights) < 0.03  # it is reflected, and never jumps


def test_a_still_racket_returns_about_the_share_of_the_court_that_it_covers():
    driver = driver_of("brainpong", balls=400, ball_speed=3, miss_s=0)
    play(driver, steering(0), dt_s=0.2)
    assert driver.result()["accuracy"] == pytest.approx(0.3, abs=0.07)


def test_a_miss_gives_the_other_player_a_point_and_a_pause():
    driver = driver_of("brainpong", mode="position", balls=4, ball_speed=0.5, miss_s=2)
    markers = play(driver, lambda scene: steering(under_the_ball(scene), off_the_ball(scene)))
    assert labels(markers)[1::2] == ["player1/hit", "player2/miss", "player2/miss", "player2/miss"]
    assert markers[4][0] - markers[3][0] == pytest.approx(2 + 1, abs=3 * DT_S)  # the pause, then the serve
    assert driver.result()["points"] == [3, 0] and driver.scene()["panel"]["title"] == "Player 1 wins"


def test_racket_width_and_ball_speed_change_in_flight():
    driver = driver_of("brainpong", ball_speed=0.1, racket_speed=5)
    play(driver, steering(1), limit_s=2)
    height = driver.scene()["ball"][1]
    driver.set({"ball_speed": 0.5, "racket_width": 0.6})
    play(driver, steering(1), limit_s=1)
    assert driver.scene()["ball"][1] - height == pytest.approx(0.5, abs=1e-3)
    assert driver.scene()["rackets"] == [0.4]
