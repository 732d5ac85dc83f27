"""The word model, what is offered from it, and a lab's own model."""

from math import log2
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bbci_feedback.spelling.alphabets import Alphabet
from bbci_feedback.spelling.files import read_texts, transcripts
from bbci_feedback.spelling.languages import LANGUAGES, everyday_sentences
from bbci_feedback.spelling.prediction import Predictor
from bbci_feedback.spelling.settings import WritingSettings
from bbci_feedback.spelling.word_model import WordModel
from bbci_online.errors import BbciError
from bbci_online.plugins import VARIABLE
from support.data import ROOT
from support.games import driver_of

ENGLISH = Alphabet.of("english")
WITH_DIGITS = Alphabet.of("english", "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.,?'-")
SENTENCES = (ROOT / "benchmarks" / "sentences.txt").read_text(encoding="utf-8").splitlines()


def predictor(alphabet=ENGLISH, texts=(), words=0):
    return Predictor(WordModel(alphabet, texts), alphabet, words, 0.0)


def bits(predictor, text, start=0):
    """For each symbol from `start` on."""
    costs = [-log2(predictor.offer(text[:at]).symbols[text[at]]) for at in range(start, len(text))]
    return sum(costs) / len(costs)


def test_sentences_that_it_has_never_seen_cost_about_half_the_bits_of_letter_frequencies():
    texts = [ENGLISH.spelled(sentence) for sentence in SENTENCES]
    assert not any(
        text in ENGLISH.spelled(known) for text in texts for known in everyday_sentences("english")
    )
    model = predictor()
    assert sum(bits(model, text) * len(text) for text in texts) < 0.55 * ENGLISH.bits("".join(texts))


def test_the_words_before_change_what_is_offered():
    model = predictor(words=2)
    assert "YOU" in model.offer("THANK ").words
    assert "TO" in model.offer("THEY WANT ").words
    assert "YOU" not in model.offer("THEY WANT ").words or "TO" not in model.offer("THANK ").words


@given(st.text(WITH_DIGITS.symbols, max_size=60))
def test_after_any_text_the_chances_sum_to_one_and_no_symbol_costs_over_eleven_bits(text):
    offer = predictor(WITH_DIGITS, words=6).offer(text)
    assert "".join(offer.symbols) == WITH_DIGITS.symbols
    assert sum(offer.symbols.values()) + sum(offer.words.values()) == pytest.approx(1)
    assert min(offer.symbols.values()) > 2**-11


@pytest.mark.parametrize("symbols", ["ABCDEFGHIJKLMNOPQRSTUVWXYZ", "0123456789"])
def test_nonsense_and_numbers_cost_little_more_than_they_hold(symbols):
    random = Random(0)
    text = " ".join("".join(random.choices(symbols, k=5)) for _ in range(20))
    assert bits(predictor(WITH_DIGITS), text) < 1.15 * log2(len(WITH_DIGITS.symbols))


def test_a_name_is_learned_once_written_and_forgotten_once_deleted():
    model = predictor(words=3)
    before = model.offer("ASK ZO")
    assert "ZOLTANKA" not in before.words
    assert "ZOLTANKA" in model.offer("ZOLTANKA IS HERE. ASK Z").words
    assert predictor(words=3).offer("ASK ZO") == before


def test_a_word_that_was_passed_over_makes_room():
    model = predictor(words=1)
    (first,) = model.offer("W").words
    assert first not in model.offer(first[:2]).words
    assert first in WordModel(ENGLISH).predict(first[:2]).words


def test_a_swear_word_is_offered_only_to_one_who_has_used_it():
    assert not any("FUCK" in word for word in predictor(words=7).offer("FUC").words)
    assert "FUCK" in predictor(texts=["OH FUCK"], words=7).offer("F").words


@pytest.mark.parametrize(
    ("language", "sentence"),
    [
        ("german", "Ich würde lieber draußen sitzen"),
        ("russian", "Я хочу пить воду"),
        ("arabic", "أنا لا أعرف ماذا تريد"),
    ],
)
def test_other_languages_and_scripts_are_foreseen(language, sentence):
    alphabet = Alphabet.of(language)
    text = alphabet.spelled(sentence)
    assert len(text.split()) == len(sentence.split())
    assert bits(predictor(alphabet), text) < 0.8 * alphabet.bits(text) / len(text)


@pytest.mark.parametrize("language", LANGUAGES)
def test_each_language_can_spell_its_yes_and_no(language):
    _, letters, yes, no = LANGUAGES[language]
    assert [len(Alphabet(dict.fromkeys(letters, 1.0)).spelled(word)) for word in (yes, no)] == [
        len(yes),
        len(no),
    ]


@pytest.mark.parametrize("own", ["0123", "ДАНЕТ", ".?", "abcdefghijklmnopqrstuvwxyz"])
def test_an_alphabet_that_the_language_does_not_fit_can_still_be_written(own):
    alphabet = Alphabet.of("english", own)
    assert bits(predictor(alphabet), own[::-1]) < 8


def test_a_free_text_is_kept_and_teaches_the_next_day_but_a_copy_does_not(tmp_path, capsys):
    settings = {"save": "", "history": str(tmp_path / "texts")}
    for typed, text in (("BRING QUOKKA HERE", ""), ("BRING XYLO", "BRING XYLO")):
        for transcript in transcripts(WritingSettings(text=text, **settings)):
            transcript({"typed": typed})
    (tmp_path / "texts" / "damaged.txt").write_bytes(bytes(range(256)))
    assert read_texts(WritingSettings(**settings), ENGLISH).history == ["BRING QUOKKA HERE"]
    assert "left out" in capsys.readouterr().err
    for game in ("speller", "hexospell", "p300"):
        composer = (
            driver_of(game, coding="ST", **settings) if game == "speller" else driver_of(game, **settings)
        )
        for key in "BRING ":
            composer.rules.composer.choose(key)
        assert "QUOKKA" in composer.scene()["labels"].values()


PLUGIN = """
from bbci_feedback import Prediction

class Zoo:
    def __init__(self, alphabet, texts): pass
    def predict(self, text):
        if text == "Z":
            return Prediction({"E": float("nan")})
        return Prediction({"Z": 1.0}, {"ZEBRA": 0.8, "ZÉBU": 0.1, "TWO WORDS": 0.1})

LANGUAGE_MODELS = {"zoo": Zoo, "broken": lambda alphabet, texts: None}
"""


def test_a_labs_model_is_used_but_cannot_make_a_symbol_impossible_or_end_the_run(
    tmp_path, monkeypatch, capsys
):
    (tmp_path / "zoo.py").write_text(PLUGIN, encoding="utf-8")
    monkeypatch.setenv(VARIABLE, str(tmp_path / "zoo.py"))
    composer = driver_of("hexospell", language_model="zoo").rules.composer
    assert list(composer.keypad.labels.values()) == ["ZEBRA"]
    assert composer.keypad.chances["A"] > 2**-11
    composer.choose("Z")
    assert composer.keypad.chances["E"] > composer.keypad.chances["Z"]
    assert "letter frequencies stand in" in capsys.readouterr().err
    for name, complaint in (("broken", "Mend its plug-in"), ("zo", "zoo")):
        with pytest.raises(BbciError, match=complaint):
            driver_of("hexospell", language_model=name)
