"""The P300 speller's prior, what it flashes, and its yes or no keypad."""

from collections import Counter
from itertools import pairwise
from random import Random

import numpy as np
import pytest

from bbci_feedback.games.p300.evidence import FlashEvidence
from bbci_feedback.spelling.keys import wanted_keys
from bbci_online.decoding.results import Decision
from bbci_online.errors import BbciError
from support.games import driver_of, steering
from support.writing import drawn

ENDS = {"hit", "miss", "choice", "timeout"}


def p300(**settings):
    return driver_of("p300", **{"warning_s": 0, "flash_ms": 100, "gap_ms": 100, "pause_s": 0.2} | settings)


def attend(driver, key, size, random):
    """One choice, with answers that are `size` deviations higher for `key`. Returns its markers."""
    markers, answers = [], ()
    while not ENDS & set(markers):
        markers += (new := driver.tick(steering({}, decisions=answers), 0.1))
        scene = driver.scene()
        value = random.gauss(size * any(scene["symbols"][cell] == key for cell in scene["lit"]), 1)
        answers = tuple(Decision("erp", m, 0, 0.0, value, value, True) for m in new if m.startswith("flash/"))
    return markers


def copy(driver, size, seed=0):
    random, choices = Random(seed), []
    while not driver.finished:
        scene = driver.scene()
        key = next(key for key in wanted_keys(scene["wanted"], scene) if key in scene["symbols"])
        choices.append(attend(driver, key, size, random))
    return choices


def flashed(markers):
    return [marker.split("/")[1:] for marker in markers if marker.startswith("flash/")]


def test_digits_can_be_written_and_without_prediction_the_matrix_is_six_by_six():
    driver = p300(text="Room 204")
    copy(driver, 4)
    assert driver.result()["typed"] == "ROOM 204"
    scene = p300(prediction=False).scene()
    assert (scene["symbols"], scene["columns"]) == ("ABCDEFGHIJKLMNOPQRSTUVWXYZ.,?!'-:& ⌫", 6)


def test_a_likely_letter_needs_fewer_flashes_than_an_unlikely_one_which_is_typed_all_the_same():
    flashes = Counter()
    for seed in range(8):
        for letter in "UX":
            driver = p300(words=0)
            attend(driver, "Q", 6, Random(seed))
            flashes[letter] += len(flashed(attend(driver, letter, 1.7, Random(seed))))
            assert driver.scene()["typed"] == "Q" + letter
    assert flashes["U"] < 0.8 * flashes["X"]


def test_after_the_whole_rounds_only_what_is_in_doubt_flashes_and_the_target_stays_rare():
    choices = [flashed(markers) for markers in copy(p300(text="XQZJVKXQZJ", words=0), 1.5)]
    assert all(set(Counter(group for _, group in flashes[:28]).values()) == {2} for flashes in choices)
    late = [kind for flashes in choices for kind, _ in flashes[28:]]
    assert 1.4 / 7 < late.count("target") / len(late) < 0.36
    assert list(pairwise(late)).count(("target", "target")) < 0.02 * len(late)


@pytest.mark.parametrize("keypad", ["letters", "yes-no"])
def test_nothing_is_written_for_one_who_looks_away(keypad):
    driver, random = p300(keypad=keypad), Random(0)
    ends = Counter(end for _ in range(30) for end in ENDS & set(attend(driver, "", 0, random)))
    assert ends["timeout"] >= 27


def test_faint_evidence_is_summed_over_tries_instead_of_being_guessed_at():
    driver, random = p300(repetitions=2, words=0), Random(0)
    ends = []
    while len(driver.scene()["typed"]) < 8:
        ends += ENDS & set(attend(driver, "X", 1.8, random))
    assert driver.scene()["typed"].count("X") >= 7
    assert 3 < ends.count("timeout") < 20


def test_the_probability_of_a_cell_is_how_often_it_is_the_attended_one():
    random, prior = np.random.default_rng(0), np.array([0.6, 0.2, 0.1, 0.05, 0.03, 0.02])
    evidence, claimed, right = FlashEvidence(6), [], []
    for attended in random.choice(6, 600, p=prior):
        for cell in list(range(6)) * 2:
            evidence.add([cell], random.normal(1.0 * (cell == attended)))
        probabilities = evidence.probabilities(prior)
        claimed.append(probabilities.max())
        right.append(probabilities.argmax() == attended)
        evidence.clear(6, int(probabilities.argmax()))
    assert np.mean(claimed) == pytest.approx(np.mean(right), abs=0.05)


def test_the_yes_or_no_keypad_flashes_its_cells_singly_and_speaks_each_answer():
    driver = p300(keypad="yes-no", language="german", text="ja nein nein")
    picture = drawn(driver)
    choices = copy(driver, 4)
    assert driver.result()["typed"] == "JA NEIN NEIN"
    assert [markers.count("spoken") for markers in choices] == [1, 1, 1]
    assert {group for _, group in flashed(choices[0])} == {f"cell{number}" for number in range(1, 7)}
    assert drawn(driver) != picture
    with pytest.raises(BbciError, match="only YES and NO"):
        p300(keypad="yes-no", text="maybe")


def test_with_the_keyboard_nothing_flashes_until_a_cell_is_attended():
    driver = p300()

    def press(*keys):
        return [marker for key in keys for marker in driver.tick(steering({"erp": 0.0}, keys=(key,)), 0.1)]

    assert press("down", "right", "right", "left", *[""] * 100) == ["trial"]
    assert "typed/I" in press("space", *[""] * 100)
    assert driver.scene()["typed"] == "I"
