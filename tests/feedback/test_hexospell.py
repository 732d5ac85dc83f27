"""Hex-o-Spell's rules without prediction, driven by scripted control."""

import pytest

from bbci_feedback.driver import Driver
from bbci_feedback.games.hexospell import GAME
from bbci_feedback.spelling.codings import FieldKind
from bbci_feedback.spelling.rules import shown_fields
from support.writing import drawn, field_towards, tick

TURN, GROW = {"control": -1.0}, {"control": 1.0}


def hexospell(classes=("left", "right"), **settings):
    return Driver(GAME, {"countdown_s": 0, "prediction": False, **settings}, classes)


def hold(driver, outputs, seconds, dt_s=0.04):
    return [marker for _ in range(round(seconds / dt_s)) for marker in tick(driver, outputs, dt_s=dt_s)]


def moving(**settings):
    driver = hexospell(**settings)
    while driver.scene()["phase"] != "move":
        tick(driver, GROW)
    return driver


def choose(driver, hexagon, turn=TURN, grow=GROW):
    markers = tick(driver, grow)
    while driver.scene()["phase"] != "ready":
        markers += tick(driver, grow if driver.scene()["pointed"] == hexagon else turn)
    return markers


def write(driver, text, **controls):
    markers = []
    while driver.scene()["typed"] != text:
        markers += choose(driver, field_towards(driver.scene(), text), **controls)
    return markers


def test_six_hexagons_hold_five_symbols_each_in_the_order_of_the_alphabet():
    groups = [set(field.symbols) for field in shown_fields(hexospell().scene())]
    assert groups == [set(group) for group in ("ABCDE", "FGHIJ", "KLMNO", "PQRST", "UVWXY", "Z.? ⌫")]


@pytest.mark.parametrize("dt_s", [1 / 25, 1 / 144])
def test_the_arrow_turns_in_five_seconds_and_grows_in_one_and_a_half_at_any_frame_rate(dt_s):
    driver = moving()
    start = driver.scene()["angle"]
    hold(driver, {"control": -0.31}, 2, dt_s)
    assert (driver.scene()["angle"] - start) % 1 == pytest.approx(2 / 5, abs=0.001)
    assert hold(driver, {"control": 0.31}, 1.4, dt_s) == []
    assert hold(driver, {"control": 0.31}, 0.2, dt_s) == ["choice"]


def test_weak_control_does_nothing_until_the_threshold_is_lowered():
    driver = moving()
    start = driver.scene()["angle"]
    hold(driver, {"control": -0.29}, 1)
    hold(driver, {"control": 0.29}, 1)
    assert (driver.scene()["angle"], driver.scene()["length"]) == (start, 0)
    driver.set({"threshold": 0.2})
    assert "choice" in hold(driver, {"control": 0.29}, 2)


def test_turning_calls_off_a_choice():
    driver = moving()
    hold(driver, GROW, 1)
    hold(driver, TURN, 0.6)
    assert driver.scene()["length"] == 0


def test_a_letter_takes_two_choices():
    driver = hexospell(text="hi")
    assert write(driver, "HI") == [
        marker for letter in "HI" for marker in (*["trial", "hit"] * 2, f"typed/{letter}")
    ]
    assert driver.finished
    result = driver.result()
    assert (result["trials"], result["hits"], result["typed"]) == (4, 4, "HI")
    assert result["letters_per_minute"] == pytest.approx(120 / result["seconds"], abs=0.01)


def test_a_group_opens_with_its_likeliest_symbol_under_the_arrow_and_back_last():
    driver = hexospell(text="A")
    first = driver.scene()["fields"]
    assert "miss" in choose(driver, 3)
    fields = shown_fields(driver.scene())
    assert driver.scene()["pointed"] == 3
    assert [field.symbols for field in fields[3:] + fields[:2]] == list("TSRPQ")
    assert fields[2].kind is FieldKind.BACK
    assert "hit" in choose(driver, 2)
    assert (driver.scene()["fields"], driver.scene()["typed"]) == (first, "")


def test_a_wrong_letter_is_deleted():
    driver = hexospell(text="NO")
    markers = write(driver, "M") + write(driver, "NO")
    assert [marker for marker in markers if marker not in ("trial", "hit")] == [
        *("miss", "typed/M", "deleted", "typed/N", "typed/O")
    ]


def test_a_copy_without_progress_ends_and_closes_its_trial():
    driver = hexospell(text="A", patience_s=20)
    assert hold(driver, TURN, 21) == ["trial", "timeout"]
    assert driver.finished
    assert driver.result()["letters_per_minute"] == 0


def seconds_for(driver, text):
    before = driver.result()["seconds"]
    write(driver, driver.scene()["typed"] + text)
    return driver.result()["seconds"] - before


def test_words_from_the_corpus_need_no_turning(tmp_path):
    (tmp_path / "words.txt").write_text("Quiz? " * 20, encoding="utf-16")
    without_turning = 8 * (1.0 + 1.5 + 0.4)
    taught = hexospell(corpus=str(tmp_path / "words.txt"))
    assert seconds_for(taught, "QUIZ") == pytest.approx(without_turning, abs=1)
    assert seconds_for(hexospell(), "QUIZ") > without_turning + 10


def test_a_word_is_quicker_once_it_has_been_typed():
    driver = hexospell()
    assert seconds_for(driver, "JUMBO ") > seconds_for(driver, "JUMBO ") + 8


@pytest.mark.parametrize("alphabet", ["A", "АБВГДЕЁЖЗИЙКЛМНОПРСТУФХЦЧШЩЪЫЬЭЮЯ0123456789"])
def test_every_symbol_of_a_small_or_large_alphabet_can_be_typed(alphabet):
    driver = hexospell(alphabet=alphabet, text=f"{alphabet} {alphabet[0]}", hold_s=0, grow_s=0.1, turn_s=1)
    write(driver, driver.scene()["wanted"])
    assert driver.finished
    assert driver.result()["accuracy"] == 1


def test_an_empty_hexagon_changes_nothing():
    driver = hexospell(alphabet="AB")
    fields = driver.scene()["fields"]
    choose(driver, 5)
    assert (driver.scene()["fields"], driver.scene()["typed"]) == (fields, "")


def test_of_three_classes_the_hands_turn_and_grow():
    driver = hexospell(("foot", "right", "left"), text="K")
    turn, grow = {"foot": 1, "right": -1, "left": 1}, {"foot": 1, "right": 1, "left": -1}
    write(driver, "K", turn=turn, grow=grow)
    assert driver.finished


def test_the_picture_follows_the_arrow_the_choice_and_a_long_text():
    driver = moving(text="WWW " * 200, hints=False)
    pictures = [drawn(driver)]
    for outputs, seconds in ((TURN, 0.2), (GROW, 1), (GROW, 0.6), (GROW, 0.6), (GROW, 3), (GROW, 150)):
        hold(driver, outputs, seconds)
        pictures.append(drawn(driver))
    assert len(driver.scene()["typed"]) > 20
    assert len(set(pictures)) == len(pictures)
