"""The flickering lights, and how one is chosen."""

import numpy as np
import pygame
import pytest

from bbci_feedback import Canvas, find_game
from bbci_feedback.drawing.frame import draw_frame
from bbci_feedback.games.ssvep.view import CENTER, REACH
from bbci_feedback.window.frame_timing import FramePacer
from bbci_online import BbciError
from support.games import driver_of, labels, play, steering

CLASSES = ("rest", "13Hz", "7.5Hz", "21Hz")


def flickering(classes=CLASSES, target="13Hz", dt_s=0.02, **changes):
    driver = driver_of("ssvep", classes, **{"warning_s": 0, "trials": 2} | changes)
    driver.rules.targets = [target] * 2
    play(driver, steering(0), until=(target or "trial",), dt_s=dt_s)
    return driver


def leading(name, **more):
    return steering({each: 1.0 if each == name else -1.0 for each in CLASSES}, **more)


@pytest.mark.parametrize("refresh_hz", [60, 59.94, 144])
def test_each_lights_frames_hold_its_frequency_and_no_other(refresh_hz):
    driver, levels = flickering(dt_s=1 / refresh_hz), []
    for _ in range(round(4 * refresh_hz)):
        levels.append(driver.scene()["levels"])
        driver.tick(leading("rest"), 1 / refresh_hz)
    phases = 2 * np.pi * np.outer(np.arange(len(levels)) / refresh_hz, [13, 7.5, 21])
    np.testing.assert_allclose(levels, (1 + np.cos(phases)) / 2, atol=1e-4)


@pytest.mark.parametrize("lights", range(1, 9))
def test_up_to_eight_lights_are_drawn_apart_and_white_at_their_peak(lights):
    driver = flickering(("rest", *(f"{8 + k}Hz" for k in range(lights))), "8Hz")
    surface = pygame.Surface((1600, 900))
    draw_frame(Canvas(surface), driver.game, driver.scene())
    corners = [
        (CENTER[0] + x * REACH[0] + 80, CENTER[1] + y * REACH[1] + 80) for x in (-1, 0, 1) for y in (-1, 0, 1)
    ]
    assert sum(surface.get_at(corner)[:3] == (255, 255, 255) for corner in corners) == lights


@pytest.mark.parametrize("game", ["ssvep", "flicker"])
def test_nothing_flickers_before_the_warning_has_been_shown(game):
    driver, scenes = driver_of(game, CLASSES), []
    play(driver, lambda scene: scenes.append(scene) or steering(0), limit_s=5.9)
    assert all("epilepsy" in scene["panel"]["text"] and set(scene["levels"]) == {0.5} for scene in scenes)


def test_a_light_too_fast_for_the_display_is_refused_unless_it_is_a_lamp():
    with pytest.raises(BbciError, match="60 Hz cannot show a light of 30 Hz"):
        flickering(("rest", "30Hz"), "30Hz", dt_s=1 / 60)
    lamps = flickering(("rest", "30Hz"), "30Hz", dt_s=1 / 60, external=True)
    assert labels(play(lamps, steering(1, dropped_frames=3), until=("hit",))) == ["hit", "selected/30Hz"]


@pytest.mark.parametrize(
    ("target", "seen", "after_s", "markers"),
    [
        ("13Hz", "13Hz", 0.3, ["hit", "selected/13Hz"]),
        ("13Hz", "7.5Hz", 0.3, ["miss", "selected/7.5Hz"]),
        ("13Hz", "rest", 6, ["timeout"]),
        ("rest", "rest", 6, ["hit"]),
        ("rest", "21Hz", 0.3, ["miss", "selected/21Hz"]),
        (None, "21Hz", 0.3, ["choice", "selected/21Hz"]),
    ],
)
def test_a_light_is_chosen_as_soon_as_it_has_led_for_a_moment(target, seen, after_s, markers):
    found = play(flickering(target=target), leading(seen), until=markers)
    assert labels(found) == markers and found[0][0] == pytest.approx(after_s, abs=0.03)


def test_no_light_is_chosen_on_a_narrow_or_changing_lead():
    narrow, names = steering(dict(zip(CLASSES, (-1, 1.0, 0.8, -1), strict=True))), iter(CLASSES[1:] * 999)
    for inputs in (narrow, lambda scene: leading(next(names))):
        assert play(flickering(target=None), inputs, limit_s=20) == []


def test_a_dropped_frame_voids_the_trial_and_it_comes_again():
    pacer, driver = FramePacer(0.0, 50), flickering()
    pacer.flipped(0.041, 0.0)
    assert driver.tick(leading("13Hz", dropped_frames=pacer.just_dropped), pacer.dt_s) == ["void"]
    assert labels(play(driver, leading("13Hz"))) == ["13Hz", "hit", "selected/13Hz"] * 2
    assert (driver.result()["trials"], driver.result()["voided"]) == (2, 1)


@pytest.mark.parametrize("game", ["ssvep", "flicker"])
def test_a_display_that_spoils_every_trial_ends_the_run_and_says_so(game):
    driver = driver_of(game, CLASSES)
    assert labels(play(driver, leading("13Hz", dropped_frames=1))).count("void") == 5
    assert driver.finished and "allowed_drops" in driver.result()["warnings"][0]


def test_number_keys_choose_only_where_there_is_no_model_of_lights():
    for classes, markers in ((("left", "right"), ["hit", "selected/13Hz"]), (CLASSES, [])):
        assert flickering(classes).tick(steering(0, keys=("1",)), 0.02) == markers


def test_a_model_of_imagery_and_classes_that_are_no_lights_are_refused():
    with pytest.raises(BbciError, match=r"needs a model of up to 8 lights.*has left, right"):
        find_game("ssvep").check_classes(["left", "right"])
    for classes in ("13Hz", "13Hz,13.0Hz", "13Hz,left", ",".join(f"{k}Hz" for k in range(8, 17))):
        with pytest.raises(BbciError, match="different frequencies"):
            driver_of("flicker", classes=classes)
