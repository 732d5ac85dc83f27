"""Prediction, whole words and the menu, alike in all three spellers."""

from random import Random

import pytest

from bbci_feedback.rules import Inputs
from bbci_feedback.spelling import keys
from bbci_feedback.spelling.alphabets import DELETE
from bbci_feedback.spelling.codings import CODINGS
from bbci_feedback.spelling.keys import wanted_keys
from bbci_online.errors import BbciError
from support.games import driver_of, steering
from support.writing import drawn, field_for, tick

SPELLERS = ("speller", "hexospell", "p300")
QUICK = {
    "speller": {"coding": "ST", "hold_s": 0, "show_s": 0, "speed": 10},
    "hexospell": {"hold_s": 0, "show_s": 0, "turn_s": 1, "grow_s": 0.1},
    "p300": {"warning_s": 0, "flash_ms": 100, "gap_ms": 100},
}


def speller(game, **settings):
    return driver_of(game, **QUICK[game] | settings)


def step(driver, wanted):
    """A tenth of a second on the way to the first of the keys `wanted`, as with `--keyboard`."""
    scene = driver.scene()
    if driver.game.name == "p300":
        cell = next(scene["symbols"].index(key) for key in wanted if key in scene["symbols"])
        frame = scene.get("frame", [0])[0]
        press = "space" if frame == cell else "right" if (frame - cell) % scene["columns"] else "down"
        return driver.tick(steering({"erp": 0.0}, keys=(press,)), 0.1)
    field = field_for(scene, wanted)
    is_positive = field == scene["pointed"] if "pointed" in scene else field == 1
    return tick(driver, {"control": 1.0 if is_positive else -1.0}, dt_s=0.1)


def press(driver, *wanted):
    """Choose each key in turn, named by itself or by its label."""
    markers, composer = [], driver.rules.composer
    for name in wanted:
        keypad = composer.keypad
        key = next((key for key, label in keypad.labels.items() if label == name and len(name) > 1), name)
        while composer.keypad is keypad:
            markers += step(driver, key)
    return markers


def copy(driver):
    markers = []
    while not driver.finished:
        markers += step(driver, wanted_keys(driver.scene()["wanted"], driver.scene()))
    return markers


def retyped(markers):
    """The text, as a program that only reads markers has it."""
    text = ""
    for marker in markers:
        if marker.startswith("typed/"):
            text += marker.removeprefix("typed/").replace("space", " ")
        text = text[:-1] if marker == "deleted" else text
    return text


@pytest.mark.parametrize("game", SPELLERS)
def test_a_copy_takes_whole_words_and_far_fewer_choices_and_ends_exactly(game):
    old, new = (speller(game, text="Can you call me? I want that", prediction=on) for on in (False, True))
    assert not any(marker.startswith("word/") for marker in copy(old))
    markers = copy(new)
    assert (
        retyped(markers) == new.result()["typed"] == old.result()["typed"] == "CAN YOU CALL ME? I WANT THAT"
    )
    assert "word/YOU" in markers
    assert new.result()["hits"] == new.result()["trials"] < 0.6 * old.result()["trials"]


@pytest.mark.parametrize("game", SPELLERS)
def test_one_move_takes_a_word_back_and_restores_what_was_offered(game):
    driver = speller(game)
    markers = press(driver, "T", "H", "A", "N")
    before = driver.scene()
    markers += press(driver, "K", " ", "YOU")
    assert driver.scene()["typed"] == "THANK YOU"
    picture = drawn(driver)
    markers += press(driver, DELETE)
    assert retyped(markers) == driver.scene()["typed"] == "THANK "
    assert drawn(driver) != picture
    press(driver, DELETE, DELETE)
    assert (driver.scene()["typed"], driver.scene()["labels"]) == ("THAN", before["labels"])


def test_a_word_that_is_only_the_start_of_the_wanted_one_has_to_be_taken_back():
    scene = {"keypad": "letters", "typed": "I WANT", "is_space_due": True, "labels": {"1": "TO", "2": "TON"}}
    assert [
        wanted_keys(text, scene) for text in ("I WANTED", "I WANT.", "I WANT TO", "I WANT TOO", "I WANT")
    ] == [*(DELETE, ".", "1T", "T", "")]


@pytest.mark.parametrize("coding", CODINGS)
def test_a_user_who_errs_gets_there_in_every_coding_and_sooner_with_prediction(coding):
    choices = []
    for prediction in (False, True):
        text, random = "I think we should go home now. Where is my coat?", Random(0)
        settings = {"coding": coding, "selection": "basket", "accuracy": 0.85, "prediction": prediction}
        rules = driver_of("speller", text=text, **settings).rules
        while not rules.finished and rules.choices < 2000:
            field = field_for(rules.scene(), rules.composer.goals)
            rules.choose(field if random.random() < 0.85 else (field + random.randrange(1, 3)) % 3)
        assert rules.writing.is_whole
        choices.append(rules.choices)
    assert choices[1] < 0.8 * choices[0]


def test_delete_rises_in_the_tree_for_one_who_often_needs_it():
    careful, erring = (speller("speller").rules.composer for _ in range(2))
    for key in "ABCDEFGHIJKL":
        careful.choose(key)
    for key in "AB⌫BC⌫CD⌫DE⌫E":
        erring.choose(key)
    assert erring.keypad.chances[DELETE] > 4 * careful.keypad.chances[DELETE]


@pytest.mark.parametrize("game", SPELLERS)
def test_the_letters_keep_their_order_or_their_place_whatever_is_likely(game):
    driver, layouts = speller(game), set()
    for key in "I WAN":
        scene = driver.scene()
        groups = [scene["symbols"]] if game == "p300" else [symbols for _, symbols in scene["fields"]]
        if game == "p300":
            layouts.add(tuple(groups[0].index(letter) for letter in "AZ0 "))
        else:
            letters = ["".join(filter(str.isalpha, group)) for group in groups]
            layouts.add("".join(letters) if game == "speller" else tuple(letters))
            assert "".join(letters) == "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
        press(driver, key)
    assert len(layouts) == 1


def test_hex_o_spell_reaches_every_symbol_of_a_large_alphabet():
    alphabet = "АБВГДЕЁЖЗИЙКЛМНОПРСТУФХЦЧШЩЪЫЬЭЮЯ0123456789"
    driver = speller("hexospell", alphabet=alphabet, language="russian", text=alphabet)
    copy(driver)
    assert (driver.result()["typed"], driver.result()["accuracy"]) == (alphabet, 1)


@pytest.mark.parametrize("game", SPELLERS)
def test_the_menu_speaks_what_is_new_and_says_a_phrase_that_one_move_takes_back(game, tmp_path):
    (tmp_path / "phrases.txt").write_text("a\nb\n\nc\nd\nTea, please; it's 5!\n")
    driver, pictures = speller(game, phrases=str(tmp_path / "phrases.txt")), set()
    assert "spoken" not in press(driver, keys.MENU, "Speak")
    for sayings, (typed, said) in enumerate([("HI.", "HI."), ("", "HI."), ("GO", "GO")], 1):
        assert press(driver, *typed, keys.MENU, "Speak").count("spoken") == 1
        assert (driver.scene()["said"], driver.scene()["sayings"]) == (said, sayings)
    for key in (keys.MENU, "Phrases", "More…", "Tea, please; it's 5!"):
        press(driver, key)
        pictures.add(drawn(driver))
    assert len(pictures) == 4
    assert driver.scene()["said"] == "Tea, please; it's 5!"
    assert driver.scene()["typed"] == "HI.GO " + (
        "TEA, PLEASE IT'S 5!" if game == "p300" else "TEA PLEASE ITS"
    )
    press(driver, DELETE)
    assert driver.scene()["typed"] == "HI.GO"


@pytest.mark.parametrize(
    ("speak", "spoken"), [("asked", []), ("words", ["THANK", "YOU", "JO"]), ("sentences", ["THANK YOU JO."])]
)
def test_words_or_sentences_are_spoken_as_they_end(speak, spoken):
    composer, said = speller("hexospell").rules.composer, []
    for name in (*"THANK ", "YOU", *"JO. "):
        key = next((key for key, word in composer.keypad.labels.items() if word == name != "I"), name)
        said += [composer.scene()["said"]] if "spoken" in composer.choose(key, speak) else []
    assert said == spoken


@pytest.mark.parametrize("game", SPELLERS)
def test_a_call_for_help_is_confirmed_and_lasts_until_someone_ends_it(game):
    driver = speller(game)
    assert "menu/help" not in press(driver, keys.MENU, "Call for help", "No")
    calm = drawn(driver)
    assert "menu/help" in press(driver, keys.MENU, "Call for help", "Yes", "A", DELETE)
    assert driver.scene()["help"] and drawn(driver) != calm
    assert "menu/help-end" in press(driver, keys.MENU, "Stop calling", "Yes")
    press(driver, keys.MENU, "Call for help", "Yes")
    assert "menu/help-end" in driver.tick(Inputs(steering(0.0).controls, keys=("return",)), 0.01)
    assert not driver.scene()["help"]


@pytest.mark.parametrize("game", SPELLERS)
def test_a_pause_ends_by_a_row_of_choices_that_one_slip_begins_anew(game):
    driver = speller(game)
    assert "menu/pause" in press(driver, "A", keys.MENU, "Pause")
    title = driver.scene()["title"]
    press(driver, "Resume")
    assert driver.scene()["title"] != title
    blank = next(key for key in reversed(driver.rules.composer.keypad.chances) if key != keys.RESUME)
    press(driver, blank)
    assert driver.scene()["title"] == title
    assert "menu/resume" in press(driver, *["Resume"] * (8 if game == "speller" else 4))
    assert (driver.scene()["keypad"], driver.scene()["typed"]) == ("letters", "A")


@pytest.mark.parametrize("game", ["speller", "hexospell"])
def test_a_resting_output_seldom_ends_a_pause_and_one_that_leans_never(game):
    composer, random = speller(game).rules.composer, Random(0)

    def resumptions(place):
        count = 0
        for _ in range(3000):
            for key in (keys.MENU, keys.PAUSE) if composer.keypad.name != "paused" else ():
                composer.choose(key)
            count += "menu/resume" in composer.choose(place(list(composer.keypad.chances)))
        return count

    assert resumptions(random.choice) < 3000 / 250
    assert resumptions(lambda keys: keys[0]) == 0


def test_the_menu_comes_with_prediction_unless_told_otherwise():
    settings = ({}, {"prediction": False}, {"prediction": False, "menu": "always"}, {"menu": "never"})
    for game in SPELLERS:
        keypads = [speller(game, **changes).rules.composer.keypad for changes in settings]
        assert [keys.MENU in keypad.chances for keypad in keypads] == [True, False, True, False]
        assert "menu/pause" in press(speller(game, **settings[2]), keys.MENU, "Pause")


@pytest.mark.parametrize(("content", "complaint"), [(" \n", "0 phrases|empty"), ("x" * 200, "too long")])
def test_a_file_that_holds_no_phrases_is_refused(tmp_path, content, complaint):
    (tmp_path / "phrases.txt").write_text(content)
    with pytest.raises(BbciError, match=complaint):
        speller("p300", phrases=str(tmp_path / "phrases.txt"))
