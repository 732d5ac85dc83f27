"""What every game gets for free, and how games are found."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from bbci_feedback.game import GAMES, PARADIGMS, built_in, find_game, game_names, named_game
from bbci_feedback.rules import Control, Inputs
from bbci_online.decoding.results import Decision
from bbci_online.errors import BbciError
from support.games import DT_S, driver_of, labels, play, steering

EXAMPLE = Path(__file__).parents[2] / "examples" / "neurofeedback.py"


def test_nothing_moves_and_nothing_is_decided_while_the_signal_is_invalid():
    driver = driver_of("basket")
    play(driver, steering(1), limit_s=1.5)
    before = driver.scene()
    assert play(driver, steering(1, valid=False), limit_s=30) == []
    assert driver.scene()["notice"]["warning"] and driver.scene()["selection"] == before["selection"]
    driver.tick(steering(1), DT_S)
    assert "notice" not in driver.scene() and driver.scene()["selection"]["x"] > before["selection"]["x"]


def test_a_pause_is_marked_and_costs_no_bit_rate():
    paused, straight = driver_of("cursor", trials=2), driver_of("cursor", trials=2)
    play(paused, steering(1), limit_s=1)
    paused.set({"paused": True})
    assert labels(play(paused, steering(1), limit_s=20)) == ["pause"]
    paused.set({"paused": False})
    assert labels(play(paused, steering(1)))[0] == "resume"
    play(straight, steering(1))
    assert paused.result() == straight.result()


def test_a_decision_that_arrives_during_a_pause_still_counts():
    driver = driver_of("cursor", correction="repeat")
    play(driver, steering(1), until=("shown/correct", "shown/wrong"))
    driver.set({"paused": True})
    driver.tick(steering(0, decisions=(Decision("error", "shown/wrong", 0, 0.0, 1.0, 1.0, True),)), DT_S)
    driver.set({"paused": False})
    assert driver.tick(steering(0), DT_S) == ["resume", "repeat"]


def test_the_countdown_waits_for_the_signal_and_comes_before_the_first_trial():
    driver = driver_of("cursor", countdown_s=2)
    play(driver, steering(0, valid=False), limit_s=5)
    assert play(driver, steering(0), until=("left", "right"))[0][0] == pytest.approx(2, abs=1.5 * DT_S)


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [({"speed": -1}, "speed must be"), ({"trials": 5}, "fixed during a run"), ({"sped": 1}, "mean 'speed'")],
)
def test_a_bad_change_changes_nothing(changes, complaint):
    driver = driver_of("cursor")
    before = driver.params
    with pytest.raises(BbciError, match=complaint):
        driver.set({"paused": True, "hold_s": 2.0} | changes)
    assert driver.params == before


def test_no_game_needs_pygame_until_it_is_drawn():
    names = [*built_in(GAMES), *built_in(PARADIGMS)]
    code = (
        "import sys; from bbci_feedback import Driver, find_game;"
        f"[Driver(find_game(name)).scene() for name in {names}]; print('pygame' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


def test_the_example_earns_a_point_for_each_stretch_above_its_line():
    driver = driver_of(EXAMPLE, duration_s=7, hold_s=2)
    assert labels(play(driver, steering(1))) == ["point"] * 3
    assert json.loads(json.dumps(driver.scene()))["panel"]["figures"] == [["points", "3"]]
    assert play(driver_of(EXAMPLE), steering(0.4)) == []


def test_a_game_is_found_by_its_entry_point(tmp_path, monkeypatch):
    (tmp_path / "our_lab.py").write_bytes(EXAMPLE.read_bytes())
    (info := tmp_path / "our_lab-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: our-lab\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[bbci.games]\nneurofeedback = our_lab:GAME\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert "neurofeedback" in game_names()
    assert find_game("neurofeedback").rules.__module__ == "our_lab"


def test_a_name_from_a_recording_never_loads_a_file(monkeypatch):
    with pytest.raises(BbciError, match="Unknown feedback"):
        named_game(str(EXAMPLE))
    monkeypatch.setenv("BBCI_PLUGINS", str(EXAMPLE))
    assert named_game("neurofeedback") is find_game(EXAMPLE)


def test_while_one_player_has_no_signal_the_others_loop_hears_of_a_pause():
    driver = driver_of("brainpong")
    play(driver, steering(0, 0), limit_s=1.5)
    one_lost = Inputs((Control({"control": 0.0}, True), Control()))
    assert labels(play(driver, one_lost, limit_s=5)) == ["pause"]
    assert driver.tick(steering(0, 0), DT_S) == ["resume"]


def test_a_run_that_is_ended_inside_a_trial_pauses_it():
    inside, between = driver_of("cursor"), driver_of("cursor")
    play(inside, steering(0), limit_s=1)
    play(between, steering(1), until=("hit", "miss"))
    assert (inside.abandon(), between.abandon()) == (["pause"], [])
