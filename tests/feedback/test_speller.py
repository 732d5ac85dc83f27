"""The tree speller's rules without prediction, driven by scripted control."""

from random import Random
from statistics import fmean, stdev

import pytest

from bbci_feedback.driver import Driver
from bbci_feedback.games.speller import GAME
from bbci_feedback.games.speller.rules import SpellerRules, SpellerSettings
from bbci_feedback.spelling.alphabets import DELETE, Alphabet
from bbci_feedback.spelling.codings import CODINGS, best_field
from bbci_feedback.spelling.cost import expected_choices
from bbci_feedback.spelling.rules import shown_fields
from bbci_online.decoding.results import Decision
from bbci_online.errors import BbciError
from support.writing import drawn, field_towards, tick

TWO, THREE = ("left", "right"), ("left", "right", "foot")


def speller(classes=TWO, **settings):
    return Driver(GAME, {"countdown_s": 0, "coding": "ST", "prediction": False, **settings}, classes)


def choose(driver, field, verdict=None):
    """Steer to `field` until the next choice opens. `verdict` is the error output's answer to it."""
    markers = []
    selection = driver.scene()["selection"]
    names = selection["classes"]
    outputs = {name: 1.0 if at == field else -1.0 for at, name in enumerate(names)}
    if len(names) == 2:
        outputs = {"control": 2 * field / (selection["fields"] - 1) - 1}
    while driver.scene()["selection"]["phase"] != "show":
        markers += tick(driver, outputs)
    answer = () if verdict is None else (Decision("error", markers[-1], 0, 0.0, verdict, verdict, True),)
    markers += tick(driver, outputs, decisions=answer)
    while not driver.finished and driver.scene()["selection"]["phase"] != "hold":
        markers += tick(driver, outputs)
    return markers


def aimed(driver, text):
    return field_towards(driver.scene(), text)


def write(driver, text):
    markers = []
    while driver.scene()["typed"] != text:
        markers += choose(driver, aimed(driver, text))
    return markers


@pytest.mark.parametrize(
    ("coding", "fields", "accuracy"),
    [
        *((coding, 2, 0.9) for coding in ("ST", "CF1", "CF2", "CF3")),
        *((coding, 3, 0.82) for coding in CODINGS),
        ("OB1", 5, 0.7),
    ],
)
def test_a_noisy_user_needs_the_expected_number_of_choices(coding, fields, accuracy):
    random = Random(0)
    settings = SpellerSettings(
        coding=coding, accuracy=accuracy, selection="basket", baskets=fields, prediction=False
    )
    rules = SpellerRules(settings, TWO, 0)
    symbols, weights = zip(*rules.coding.probabilities.items(), strict=True)
    text = "".join(random.choices(symbols, weights, k=3000))
    choices_so_far = []
    while len(choices_so_far) < len(text):
        typed = rules.writing.typed
        field = best_field(rules.fields, text[len(typed)] if text.startswith(typed) else DELETE)
        if random.random() > accuracy:
            field = (field + random.randrange(1, fields)) % fields
        rules.choose(field)
        if len(rules.writing.typed) > len(choices_so_far) and text.startswith(rules.writing.typed):
            choices_so_far.append(rules.choices)
    batches = [(choices_so_far[at + 50] - choices_so_far[at]) / 50 for at in range(0, 2950, 50)]
    error = stdev(batches) / len(batches) ** 0.5
    assert error < 0.03 * fmean(batches)
    assert fmean(batches) == pytest.approx(expected_choices(rules.coding, accuracy), abs=3 * error)


def test_a_copy_ends_with_rates_that_follow_from_its_text_and_time():
    driver = speller(text="Hi, yo")
    markers = write(driver, "HI YO")
    result = driver.result()
    assert driver.finished
    assert [marker for marker in markers if marker.startswith("typed/")] == [
        f"typed/{name}" for name in ("H", "I", "space", "Y", "O")
    ]
    assert markers.count("left") + markers.count("right") == markers.count("hit") == result["trials"]
    assert (result["wanted"], result["typed"], result["recommended_coding"]) == ("HI YO", "HI YO", "ST")
    minutes = result["seconds"] / 60
    assert result["letters_per_minute"] == pytest.approx(5 / minutes, abs=0.01)
    assert result["bits_per_minute"] == pytest.approx(
        Alphabet.of("english").bits("HI YO") / minutes, abs=0.01
    )
    assert result["choice_bits_per_minute"] == pytest.approx(result["hits"] / minutes, abs=0.01)


def test_free_spelling_prompts_nothing_and_can_delete():
    driver = speller(language="german", alphabet="JAÄÖ")
    markers = write(driver, "JÖ") + write(driver, "JÄ")
    assert set(markers) == {"trial", "shown/free", "choice", "typed/J", "typed/Ö", "deleted", "typed/Ä"}
    assert driver.result()["trials"] == 0
    assert not driver.finished


@pytest.mark.parametrize("coding", CODINGS)
def test_three_classes_get_a_basket_each_and_a_mistake_is_mended(coding):
    driver = speller(THREE, text="OK", coding=coding, fall_s=0.5)
    assert driver.scene()["selection"]["classes"] == ["left", "foot", "right"]
    markers = write(driver, "X") + write(driver, "OK")
    assert {"left", "foot", "right", "miss", "deleted"} <= set(markers)
    assert driver.finished


@pytest.mark.parametrize(("accuracy", "coding"), [(0.98, "ST"), (0.7, "OB1")])
def test_the_coding_follows_the_given_accuracy(accuracy, coding):
    assert speller(THREE, coding="auto", accuracy=accuracy).result()["coding"] == coding


def test_a_coding_with_an_undo_field_gets_baskets_and_refuses_the_cursor():
    driver = speller(coding="OB1", text="NO")
    write(driver, "NO")
    assert driver.finished
    with pytest.raises(BbciError, match="three fields or more"):
        speller(coding="OB1", selection="cursor")


@pytest.mark.parametrize(("correction", "verdict"), [("repeat", 1.0), ("flip", 1.0), ("flip", -1.0)])
def test_an_error_potential_repeats_or_flips_a_wrong_choice(correction, verdict):
    driver = speller(text="T", correction=correction)
    before, right = shown_fields(driver.scene()), aimed(driver, "T")
    markers = choose(driver, 1 - right, verdict)
    offered = "".join(field.symbols for field in shown_fields(driver.scene()))
    if verdict < 0:
        assert offered == before[1 - right].symbols
    else:
        assert correction in markers
        assert offered == (
            before[right].symbols if correction == "flip" else driver.rules.coding.start.path[0]
        )


def test_without_a_choice_the_same_fields_return_until_patience_ends():
    driver = speller(text="A", patience_s=30, timeout_s=2)
    fields, markers = driver.scene()["fields"], []
    while not driver.finished:
        markers += tick(driver, {"control": 0.0})
    assert driver.scene()["fields"] == fields
    assert markers == ["left", "timeout"] * 8
    assert driver.result()["timeouts"] == 7  # the last was cut short
    assert driver.result()["seconds"] == pytest.approx(30, abs=0.1)
    assert driver.result()["recommended_coding"] is None


def test_hints_and_speed_change_live():
    driver = speller(text="Z")
    assert (driver.scene()["goal"], driver.scene()["selection"]["target"]) == ("Z", 1)
    lit = drawn(driver)
    driver.set({"hints": False, "hold_s": 0, "speed": 10})
    assert (driver.scene()["goal"], driver.scene()["selection"]["target"]) == (None, None)
    assert drawn(driver) != lit
    assert "hit" in [marker for _ in range(6) for marker in tick(driver, {"control": 1.0})]


def test_a_corpus_moves_its_frequent_letters_up_the_tree(tmp_path):
    (tmp_path / "jazz.txt").write_text("jazz, fizz, buzz! " * 200)
    usual, taught = speller(text="Z"), speller(text="Z", corpus=str(tmp_path / "jazz.txt"))
    assert write(taught, "Z").count("hit") < write(usual, "Z").count("hit") - 2


@pytest.mark.parametrize("coding", ["CF2", "OB1"])
def test_every_step_to_a_letter_looks_different(coding):
    driver = speller(THREE, text="Q", coding=coding, accuracy=0.7, fall_s=0.5)
    pictures = [drawn(driver)]
    while not driver.finished:
        choose(driver, aimed(driver, "Q"))
        pictures.append(drawn(driver))
    assert len(set(pictures)) == len(pictures) > 3
