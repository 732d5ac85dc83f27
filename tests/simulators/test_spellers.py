"""Simulated users write with both spellers, through EEG and a trained model, in virtual time."""

from collections import Counter
from functools import cache
from itertools import pairwise

import pytest
from scipy.stats import binomtest, fisher_exact

from bbci_calibration.training import train
from bbci_online.recording.journal import read_run
from bbci_simulators.behavior import search
from bbci_simulators.behavior.spelling import SENTENCE
from bbci_simulators.demos import played
from bbci_simulators.users.calibration import simulated_calibration
from bbci_simulators.users.user import simulated_user
from bbci_simulators.virtual import play

MONTAGE = {"channels": 16, "rate_hz": 100.0}
SPELLERS = ("speller", "hexospell")


@cache
def model(profile, seed, classes):
    calibration = simulated_calibration(profile, seed, classes=classes, **MONTAGE)
    return train([calibration], classes=",".join(classes), method="csp").model


def write(game, profile, seed, classes=("left", "right"), record=None, **settings):
    user = simulated_user(profile, seed, **MONTAGE)
    return played(game, user, model(profile, seed, classes), seed, settings=settings, record=record)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("game", SPELLERS)
def test_the_strong_user_copies_a_sentence_and_leaves_no_mistake(game, seed):
    outcome = write(game, "strong", seed, text="Wake me up.", hints=False)
    assert outcome.finished
    assert outcome.result["typed"] == outcome.result["wanted"] == "WAKE ME UP."
    assert outcome.result["letters_per_minute"] > 2


@pytest.mark.parametrize(("game", "fields"), [("speller", 2), ("hexospell", 6)])
def test_the_user_without_control_writes_nothing_and_is_let_off(game, fields):
    outcome = write(game, "none", 0)
    assert outcome.finished
    assert outcome.result["letters_per_minute"] < 0.5
    assert binomtest(outcome.result["hits"], outcome.result["trials"], 1 / fields, "greater").pvalue > 0.01


def test_three_classes_write_with_a_basket_each():
    outcome = write("speller", "strong", 0, ("left", "right", "foot"), text="Tea time")
    assert outcome.result["typed"] == "TEA TIME"
    assert {"left", "right", "foot"} <= {label for _, label in outcome.markers}


def test_error_potentials_learned_in_the_speller_flip_its_wrong_choices(tmp_path):
    hasty = {"text": SENTENCE, "patience_s": 3600, "speed": 10, "hold_s": 0.6, "show_s": 0.8}
    hasty["prediction"] = False  # there is no time to search
    imagery, record = model("strong", 0, ("left", "right")), tmp_path / "run.xdf"
    play(
        "speller", simulated_user("strong", 0, **MONTAGE), imagery, settings=hasty, record=record, limit_s=400
    )
    both = train([record], paradigm="error", extend=imagery).model
    user = simulated_user("strong", 0, session=2, **MONTAGE)
    outcome = play("speller", user, both, settings=hasty | {"correction": "flip"}, limit_s=300)
    followed = Counter(pairwise(label for _, label in outcome.markers))
    mended, kept_wrong = followed["shown/wrong", "flip"], followed["shown/wrong", "miss"]
    spoiled, kept_right = followed["shown/correct", "flip"], followed["shown/correct", "hit"]
    assert fisher_exact([[mended, kept_wrong], [spoiled, kept_right]], "greater").pvalue < 0.05
    assert outcome.result["hits"] > spoiled + kept_right  # the choices that were right as shown


def test_free_spelling_is_in_the_recording_letter_by_letter(tmp_path):
    user, decoder = simulated_user("strong", 1, **MONTAGE), model("strong", 1, ("left", "right"))
    outcome = play("hexospell", user, decoder, settings={"words": 0}, record=tmp_path / "run.xdf", limit_s=60)
    typed = outcome.result["typed"]
    run = read_run(tmp_path / "run.xdf")
    assert len(typed) > 2
    assert SENTENCE.startswith(typed)
    assert {scene["typed"] for *_, scene in run.scenes} >= {typed[:at] for at in range(len(typed) + 1)}
    assert {"typed/T", "typed/H", "typed/E", "choice"} <= {marker.label for marker in run.markers}


@pytest.mark.parametrize("game", SPELLERS)
def test_prediction_is_much_quicker_although_each_new_layout_is_searched(game, monkeypatch):
    def seconds(**settings):
        result = write(game, "strong", 0, text="Please open the window.", **settings).result
        assert result["typed"] == "PLEASE OPEN THE WINDOW."
        return result["seconds"]

    searching, known_by_heart = seconds(), seconds(prediction=False)
    assert searching < known_by_heart / 1.4
    monkeypatch.setattr(search, "LOOK_S", 0.0)
    monkeypatch.setattr(search, "WORD_S", 0.0)
    assert seconds() < searching - 2


def test_a_search_lasts_for_one_look_and_each_new_word_but_a_fixed_layout_needs_none():
    def searched_s(user, start_s, **scene):
        scene = {"typed": "", "labels": {}, "predicts": True, "fields": ["AB", "C"]} | scene
        return sum(user.is_going_on(scene, start_s + (tick + 0.5) / 100) for tick in range(300)) / 100

    user, words = search.Search(), {"1": "AND", "2": "BUT"}
    assert searched_s(user, 0, labels=words) == pytest.approx(0.7, abs=0.011)
    assert searched_s(user, 3, labels=words) == 0
    assert searched_s(user, 6, labels=words, fields=["A", "B"]) == pytest.approx(0.3, abs=0.011)
    assert searched_s(user, 9, typed="A", predicts=False) == 0
