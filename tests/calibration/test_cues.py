"""The paradigms `imagery` and `eyes`."""

from collections import Counter

import numpy as np
import pytest

from bbci_feedback.rules import Inputs, notice
from bbci_online.errors import BbciError
from support.games import DT_S, driver_of, labels, play

CLASSES = ("left", "right", "foot")


def test_cues_are_balanced_all_along_in_an_order_that_the_seed_fixes():
    orders = [
        labels(play(driver_of("imagery", seed=seed, trials=11), Inputs(), dt_s=0.5)) for seed in (0, 0, 1)
    ]
    assert orders[0] == orders[1] != orders[2]
    cues = orders[0][::2]
    assert Counter(cues) == dict.fromkeys(CLASSES, 11) and orders[0][1::2] == ["cue-end"] * 33
    for count in range(33):
        assert np.ptp([cues[:count].count(name) for name in CLASSES]) <= 2


def test_cues_last_equally_long_and_gaps_vary_with_breaks_between_blocks():
    times = [time_s for time_s, _ in play(driver_of("imagery", trials=4, break_every=4), Inputs())]
    lengths, gaps = np.diff(times)[::2], np.diff(times)[1::2]
    assert lengths == pytest.approx([3.5] * 12)
    gaps[[3, 7]] -= 20
    assert gaps.min() > 1.45 and gaps.max() < 2.55 and gaps.std() > 0.1


def test_the_scene_shows_a_cue_from_its_marker_to_its_end():
    driver, shown = driver_of("imagery", trials=2, cue_s=0.2, gap_s=0.2, style="moving"), None
    while not driver.finished:
        for label in driver.tick(Inputs(), DT_S):
            shown = None if label == "cue-end" else label
        assert driver.scene()["cue"] == shown
    assert driver.scene()["place"] != [0, 0] and driver.result() == {"trials": 6, "total": 6}


def test_a_pause_waits_for_the_cues_end_a_lost_loop_voids_it_and_no_cue_follows_them():
    driver = driver_of("imagery")
    play(driver, Inputs(), until=CLASSES)
    driver.set({"paused": True})
    assert labels(play(driver, Inputs(), limit_s=30)) == ["cue-end", "pause"]
    driver.set({"paused": False})
    play(driver, Inputs(), until=CLASSES)
    assert [label for _ in range(1500) for label in driver.tick(Inputs(), DT_S, notice("Lost"))] == ["void"]


@pytest.mark.parametrize("classes", ["left", "left,Left", "left,,right", "left,hit"])
def test_classes_that_training_could_not_tell_apart_are_refused(classes):
    with pytest.raises(BbciError, match=r"different names|another name"):
        driver_of("imagery", classes=classes)


def test_the_eye_calibration_asks_for_blinks_and_both_directions_within_a_minute():
    driver = driver_of("eyes")
    markers = play(driver, Inputs())
    tasks = dict.fromkeys((f"eyes/{task}" for task in ("blink", "left", "right", "up", "down")), 6)
    assert Counter(labels(markers)) == tasks | {"eyes/center": 3, "cue-end": 3}
    assert markers[-1][0] < 60 and driver.result() == {"trials": 30, "total": 30}


def test_a_rest_lasts_from_its_marker_to_the_cues_end():
    markers = play(driver_of("rest", eyes="closed", rest_s=30, settle_s=4), Inputs())
    assert markers == [(pytest.approx(4), "rest/eyes-closed"), (pytest.approx(34), "cue-end")]


def test_an_instruction_waits_for_space_unless_it_is_timed():
    waiting, timed = driver_of("instruction", text="Hi"), driver_of("instruction", show_s=10)
    play(waiting, Inputs(keys=("x",)), limit_s=60)
    play(timed, Inputs(keys=("space",)), limit_s=9.5)
    assert not (waiting.finished or timed.finished) and timed.scene()["left_s"] == 1
    play(waiting, Inputs(keys=("space",)), limit_s=0.1)
    play(timed, Inputs(), limit_s=0.6)
    assert waiting.finished and timed.finished
