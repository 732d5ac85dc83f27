"""What the participant reads and sees, whatever the game: instructions, texts, cues and the score."""

from dataclasses import dataclass, replace

import pygame
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen

from bbci_feedback.commands.texts import texts
from bbci_feedback.drawing import fonts
from bbci_feedback.drawing.canvas import Canvas
from bbci_feedback.drawing.frame import draw_frame
from bbci_feedback.drawing.palette import GROUND
from bbci_feedback.driver import Driver
from bbci_feedback.game import GAMES, PARADIGMS, built_in, find_game
from bbci_feedback.presentation import NO_LAB_FILES, LabFiles, translation
from bbci_feedback.rules import Inputs, outage
from bbci_feedback.texts.files import PLACEHOLDER, built_in_files, built_in_texts, read_texts
from bbci_online.errors import BbciError
from bbci_online.settings import setting
from bbci_simulators.users.user import simulated_user
from bbci_simulators.virtual import calibrate
from support.games import DT_S, driver_of, labels, play, steering

INSTRUCTED = [name for name in (*built_in(GAMES), *built_in(PARADIGMS)) if find_game(name).instructions]


def drawn(driver, lab=NO_LAB_FILES):
    surface = pygame.Surface((320, 180))
    draw_frame(Canvas(surface), driver.game, driver.scene(), lab)
    return surface


@pytest.fixture
def words(monkeypatch):
    """The lines of text in a driver's frame."""

    def words(driver, lab=NO_LAB_FILES):
        lines = []
        monkeypatch.setattr(Canvas, "text", lambda _, text, *place, **style: lines.append(text))
        drawn(driver, lab)
        return list(filter(None, lines))

    return words


def is_instructing(driver):
    return "instructions" in driver.scene().get("notice", {})


@pytest.mark.parametrize("name", INSTRUCTED)
def test_a_games_instructions_are_drawn_and_are_all_in_german_too(name):
    driver = driver_of(name, instructions="on", screen_language="german")
    driver.tick(steering(0), DT_S)
    drawn(driver)
    if page := driver.scene().get("notice", {}).get("instructions"):
        english = [page["title"], *page["text"], *filter(None, dict(page["movements"]).values())]
        german = translation("german")
        assert [
            text for text in english if german(text) == text and text not in built_in_texts("german")
        ] == []


def test_the_instructions_stay_through_an_outage_until_space():
    driver = driver_of("cursor", instructions="on", ready_s=0)
    driver.tick(steering(0, valid=False), DT_S)
    assert not is_instructing(driver)  # the model's classes are not known yet
    assert play(driver, steering(1), limit_s=4000, dt_s=10) == []
    driver.tick(steering(0, valid=False, keys=("space",)), DT_S)
    assert is_instructing(driver)
    assert driver.tick(steering(1), DT_S)[0] in ("left", "right")


@pytest.mark.parametrize(
    ("is_watched", "changes", "start_s"),
    [
        (True, {}, 63),
        (False, {}, 3),
        (True, {"countdown_s": 0}, 0),
        (True, {"instructions": "off"}, 3),
        (True, {"ready_s": 5}, 8),
    ],
)
def test_a_run_begins_though_nobody_presses_a_key(is_watched, changes, start_s):
    driver = Driver(find_game("cursor"), changes)
    driver.is_watched = is_watched
    assert play(driver, steering(0), until=("left", "right"), dt_s=0.25)[0][0] == start_s + 0.25


def test_a_simulated_user_reads_the_instructions_and_goes_on():
    settings = {"instructions": "on", "ready_s": 0, "countdown_s": 0, "trials": 1, "cue_s": 0.2, "gap_s": 0}
    assert calibrate("imagery", simulated_user(channels=8), settings=settings) is not None


def test_the_countdown_covers_no_words_of_a_calibration(words):
    driver = driver_of("eyes", countdown_s=3)
    driver.tick(steering(0), DT_S)
    assert words(driver) == ["Get ready", "3"]


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("basket", {"trials": 2}),
        ("arm", {"trials": 2}),
        ("brainpong", {"balls": 2}),
        ("imagery", {"trials": 1, "classes": "left,right"}),
    ],
)
def test_a_void_trial_is_not_counted_and_the_run_keeps_its_length(name, changes):
    driver = driver_of(name, countdown_s=1, **changes)
    opening = labels(play(driver, steering(1), until=("left", "right", "trial")))
    assert [driver.tick(steering(1), DT_S, outage("Lost")) for _ in range(2)] == [["void"], []]
    driver.tick(steering(1), DT_S)
    assert driver.scene()["notice"]["title"] == "Get ready"
    later = [label for label in labels(play(driver, steering(1))) if label in ("left", "right", "trial")]
    assert later[0] == opening[-1] and driver.result()["trials"] == 2


@pytest.mark.parametrize(("name", "changes"), [("arm", {"trials": 1}), ("brainpong", {"balls": 1})])
def test_a_hidden_score_is_still_in_the_result(name, changes, words):
    driver = driver_of(name, show_score=False, **changes)
    play(driver, steering(1))
    assert not [line for line in words(driver) if "%" in line or line.isdigit() or "bits" in line]
    assert driver.result()["trials"] == 1


def test_a_labs_game_keeps_a_setting_whose_name_all_games_have_now():
    @dataclass(frozen=True)
    class Own(find_game("cursor").settings):
        tones: int = setting(2, "How many")

    driver = Driver(replace(find_game("cursor"), settings=Own), {"tones": 5})
    assert (driver.rules.settings.tones, driver.params["tones"], driver.common.tones) == (5, 5, "off")


def test_german_texts_agree_with_each_other_and_keep_their_placeholders():
    for path in built_in_files("german"):
        for english, german in read_texts(path).items():
            assert german == built_in_texts("german")[english], path
            assert set(PLACEHOLDER.findall(german)) == set(PLACEHOLDER.findall(english))
    assert translation("german")("More often left") == "Öfter links"


def test_a_lab_replaces_texts_in_the_file_that_bbci_texts_writes(tmp_path, words):
    texts(path := tmp_path / "ours.yaml", language="german")
    assert read_texts(path) == built_in_texts("german")
    with pytest.raises(BbciError, match="exists already"):
        texts(path)
    path.write_text("One moment, please: 请稍候\nleft: no\n", encoding="utf-8-sig")
    driver = driver_of("cursor", screen_language="german")
    driver.tick(steering(0), DT_S, outage("Port 12470"))
    assert set(words(driver, LabFiles.read(str(path), ""))) == {"请稍候", "no", "rechts", "danach"}


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (b"a: b: c", "line 1, is not YAML"),
        (b"- a", "holds no texts"),
        (b"a: b\na: c", "line 2.*twice"),
        (b"a: {b}", "not plain text"),
        (b"ball {n}: Ball {m}", "has no {m}"),
        ("foot: Fuß".encode("latin-1"), "UTF-8"),
    ],
)
def test_a_mistake_in_a_text_file_is_named(tmp_path, content, complaint):
    (tmp_path / "ours.yaml").write_bytes(content)
    with pytest.raises(BbciError, match=complaint):
        read_texts(tmp_path / "ours.yaml")


def test_a_character_is_taken_from_whichever_installed_font_has_it(tmp_path, monkeypatch):
    pen, builder = TTGlyphPen(None), FontBuilder(1000)
    pen.moveTo((0, 0))
    for corner in ((0, 800), (1000, 800), (1000, 0)):
        pen.lineTo(corner)
    pen.closePath()
    builder.setupGlyphOrder([".notdef", "block"])
    builder.setupCharacterMap({0x2A6D6: "block"})
    builder.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "block": pen.glyph()})
    builder.setupHorizontalMetrics({".notdef": (1000, 0), "block": (1000, 0)})
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "Block", "styleName": "Regular"})
    builder.save(tmp_path / "block.ttf")
    monkeypatch.setattr(fonts, "_installed", lambda: [tmp_path / "block.ttf"])
    assert fonts.uncovered("a\U0002a6d6\U0002a6d5") == "\U0002a6d5"
    assert (
        pygame.mask.from_surface(fonts.render(" \U0002a6d6", 20, (255, 255, 255), False)).count() == 20 * 16
    )


def cued(name, **changes):
    driver = driver_of("imagery", classes="left,right", **changes)
    play(driver, steering(0), until=(name,))
    return driver


def test_an_arrow_points_to_the_side_of_its_class():
    def head(name):
        """Where the arrow is tallest."""
        pixels = pygame.surfarray.array3d(drawn(cued(name, style="arrows")))[:, 30:]
        return (pixels != GROUND).any(axis=2).sum(axis=1).argmax()

    assert head("left") < 160 < head("right")


def test_a_labs_picture_replaces_the_built_in_one(tmp_path):
    picture = pygame.Surface((40, 20))
    picture.fill((255, 0, 0))
    pygame.image.save(picture, tmp_path / "Left.png")
    lab = LabFiles.read("", str(tmp_path))
    left, right = (drawn(cued(name, style="pictures"), lab).get_at((160, 90)) for name in ("left", "right"))
    assert left.r > 250 > 5 > left.g and right.g > 200


def test_a_text_step_has_no_page_of_instructions_before_it():
    driver = Driver(find_game("instruction"), {"instructions": "on", "countdown_s": 0, "text": "Welcome"})
    driver.tick(Inputs(), 0.02)
    assert "notice" not in driver.scene()
