from collections import Counter
from functools import cache
from itertools import pairwise

import pytest
from scipy.stats import binomtest

from bbci_calibration.training import train
from bbci_feedback.commands.replay import replay
from bbci_online.recording.journal import read_run
from bbci_simulators.demos import played, trained
from bbci_simulators.users.user import simulated_user
from bbci_simulators.virtual import play

CAP = {"channels": 16, "rate_hz": 100.0}
model_for = cache(lambda game, profile: trained(game, profile, **CAP))


def run(game, profile, record=None, **settings):
    """Users without control get the strong user's model, which has something to look for."""
    user = simulated_user(profile, **CAP)
    outcome = played(game, user, model_for(game, "strong"), settings=settings, record=record)
    assert outcome.finished
    return outcome.result


def is_chance(result, chance):
    return binomtest(result["hits"], result["trials"], chance).pvalue > 0.01


def test_the_arm_is_right_three_times_in_four_and_without_control_at_chance():
    assert run("arm", "strong", trials=80)["accuracy"] >= 0.75
    assert is_chance(run("arm", "none", trials=80), 0.5)


def test_imagery_drives_the_arm_too():
    user = simulated_user("strong", **CAP)
    assert play("arm", user, model_for("cursor", "strong"), settings={"trials": 10}).result["hits"] >= 9


def test_presses_are_foreseen_far_more_often_than_rest_sets_off_an_alarm():
    strong, none = (run("prediction", profile, trials=50) for profile in ("strong", "none"))
    assert strong["accuracy"] >= 0.8 and strong["detected"] >= 0.25 and strong["false_alarms_per_minute"] < 12
    assert is_chance(none, 0.5) and none["detected"] < 0.1


def test_the_p300_speller_copies_a_word_and_without_control_gives_up():
    strong, none = (run("p300", profile, text="brain", patience_s=90) for profile in ("strong", "none"))
    assert strong["typed"] == "BRAIN" and strong["repetitions"] < 10
    assert not none["typed"].startswith("BR") and is_chance(none, 1 / 36)


@pytest.mark.parametrize(("game", "settings"), [("prediction", {"trials": 4}), ("p300", {"text": "A"})])
def test_replay_gives_the_decisions_of_the_run(tmp_path, game, settings):
    run(game, "strong", tmp_path / "run.xdf", **settings)
    recorded = read_run(tmp_path / "run.xdf")
    triggers = [label for _, label in recorded.markers if label.startswith(("key/", "flash/"))]
    assert [decision.marker for decision in recorded.decisions] == triggers != []
    replay(tmp_path / "run.xdf", verify=True)


HASTY = {"speed": 10.0, "hold_s": 0.3, "preview": False}  # so that even a strong user errs


@pytest.fixture(scope="module")
def with_errors(tmp_path_factory):
    path, model = tmp_path_factory.mktemp("errors") / "run.xdf", model_for("cursor", "strong")
    play("cursor", simulated_user("strong", **CAP), model, settings=HASTY | {"trials": 200}, record=path)
    return train(path, paradigm="error", extend=model, false_alarms=0.05)


def test_error_potentials_learned_from_a_run_mend_the_choices_of_the_next(with_errors):
    def cursor(correction):
        user, settings = simulated_user("strong", session=2, **CAP), {"trials": 100, "correction": correction}
        return play("cursor", user, with_errors.model, settings=HASTY | settings)

    assert with_errors.usable and with_errors.figures["correction"] == "flip"
    for correction in ("flip", "repeat"):
        outcome = cursor(correction)
        labels = [label for _, label in outcome.markers]
        undone = Counter(before for before, label in pairwise(labels) if label == correction)
        right, wrong = labels.count("shown/correct"), labels.count("shown/wrong")
        assert binomtest(undone["shown/correct"], right, 0.05).pvalue > 0.01
        assert undone["shown/wrong"] / wrong > 0.25
        assert outcome.result["accuracy"] > right / (right + wrong) + 0.05


def test_error_potentials_mend_choices_in_the_tree_speller(with_errors):
    settings = {"text": "a quick brown fox", "correction": "repeat", "speed": 10.0, "hold_s": 0.3}
    user = simulated_user("strong", session=2, **CAP)
    outcome = play("speller", user, with_errors.model, settings=settings | {"patience_s": 300})
    labels = [label for _, label in outcome.markers]
    undone = Counter(before for before, label in pairwise(labels) if label == "repeat")
    assert undone["shown/wrong"] / labels.count("shown/wrong") > 0.25
    assert undone["shown/correct"] / labels.count("shown/correct") < 0.12
