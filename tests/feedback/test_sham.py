"""Sham feedback, in virtual time."""

import pytest

from bbci_feedback import find_game
from bbci_feedback.driver import Driver
from bbci_online import BbciError, read_run
from bbci_simulators import calibrate, play, simulated_user
from bbci_simulators.demos import trained
from support import games
from support.data import ROOT

CAP = {"channels": 8, "rate_hz": 100}
TRIALS = {"trials": 16}


@pytest.fixture(scope="module")
def real(tmp_path_factory):
    model, path = trained("cursor", **CAP), tmp_path_factory.mktemp("sham") / "real.xdf"
    return model, path, play("cursor", simulated_user(**CAP), model, settings=TRIALS, record=path).result


def test_someone_without_control_scores_as_the_recorded_run_did_on_other_targets(real, tmp_path):
    model, path, result = real
    own, sham = (
        play(game, simulated_user("none", 1, **CAP), model, settings=TRIALS, seed=5, record=tmp_path / name)
        for game, name in (("cursor", "own.xdf"), (find_game("cursor").with_sham(path), "sham.xdf"))
    )
    assert own.result["hits"] <= 11 and result["hits"] >= 14
    assert abs(sham.result["hits"] - result["hits"]) <= 1
    assert sham.result["sham"] == "real.xdf" and "sham" not in own.result
    assert read_run(tmp_path / "sham.xdf").steps[:50] == read_run(tmp_path / "own.xdf").steps[:50]


def test_the_participants_own_control_has_no_effect(real):
    game = find_game("cursor").with_sham(real[1])
    left, right = (games.play(Driver(game, TRIALS), games.steering(value)) for value in (-3, 3))
    assert left == right and "hit" in games.labels(left)


def test_what_cannot_be_a_sham_is_refused(real, tmp_path):
    calibrate("rest", simulated_user(**CAP), settings={"rest_s": 1}, record=tmp_path / "rest.xdf")
    with pytest.raises(BbciError, match="no continuous control"):
        find_game("cursor").with_sham(tmp_path / "rest.xdf")
    with pytest.raises(BbciError, match="p300 is not steered"):
        find_game("p300").with_sham(ROOT / "tests" / "fixtures" / "cursor-1.xdf")
    three = games.steering({"left": 0, "foot": 0, "right": 0})
    with pytest.raises(BbciError, match="as many classes"):
        games.play(Driver(find_game("cursor").with_sham(real[1])), three)
