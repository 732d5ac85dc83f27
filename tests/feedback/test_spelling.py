"""Alphabets, trees, the letter model, the copy task and its files."""

from itertools import combinations, pairwise
from math import log2

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bbci_feedback.spelling.alphabets import DELETE, Alphabet
from bbci_feedback.spelling.files import Transcript, read_texts, transcripts
from bbci_feedback.spelling.letter_model import LetterModel
from bbci_feedback.spelling.settings import WritingSettings
from bbci_feedback.spelling.trees import balanced_tree, shallowest_tree, split
from bbci_feedback.spelling.writing import Writing
from bbci_online.errors import BbciError

ENGLISH, GERMAN = Alphabet.of("english"), Alphabet.of("german")


def test_the_text_typed_in_dornheges_study_holds_about_the_544_bits_he_reports():
    typed = (
        "AM BERG DA RAUSCHT DER WASSERFALL WENNS NICHT MEHR RAUSCHT ISTS WASSER ALL "
        "DAS PFERD FRISST KEINEN GURKENSALAT DIE SONNE IST VON KUPFER"
    )
    assert GERMAN.bits(typed) == pytest.approx(544, rel=0.04)
    assert GERMAN.bits(typed) < ENGLISH.bits(typed)


@pytest.mark.parametrize(
    ("alphabet", "text", "spelled"),
    [
        (ENGLISH, "  It's a naïve café,\nisn’t it?", "ITS A NAIVE CAFE ISNT IT?"),
        (GERMAN, "Grüße aus Ko\u0308ln", "GRUESSE AUS KOELN"),
        (Alphabet.of("german", "äöüßgre"), "GRÜßE", "grüße"),
        (Alphabet.of("english", "ДАНЕТ"), "да, нет", "ДА НЕТ"),
    ],
)
def test_text_is_adapted_to_the_alphabet(alphabet, text, spelled):
    assert alphabet.spelled(text) == spelled


@given(st.text())
def test_any_text_is_spelled_in_symbols_of_the_alphabet(text):
    assert set(GERMAN.spelled(text)) <= set(GERMAN.symbols)


@pytest.mark.parametrize(
    ("own", "complaint"),
    [
        ("ABCA", "'A' twice"),
        (f"AB{DELETE}", "cannot hold"),
        ("A\x00", "cannot hold"),
        ("  ", "0 symbols"),
        ("".join(map(chr, range(0x4E00, 0x4E65))), "101 symbols"),
    ],
)
def test_a_bad_alphabet_is_refused(own, complaint):
    with pytest.raises(BbciError, match=complaint):
        Alphabet.of("english", own)


@given(st.lists(st.floats(0.01, 1), min_size=2, max_size=9), st.integers(2, 5))
def test_a_split_is_as_even_as_any_that_keeps_the_order(values, parts):
    weights = dict(zip("ABCDEFGHI", values, strict=False))
    symbols = "".join(weights)

    def unevenness(groups):
        return sum(sum(weights[symbol] for symbol in group) ** 2 for group in groups)

    every = [
        [symbols[start:stop] for start, stop in pairwise((0, *cuts, len(symbols)))]
        for cuts in combinations(range(1, len(symbols)), min(parts, len(symbols)) - 1)
    ]
    groups = split(symbols, weights, parts)
    assert list(groups) in every
    assert unevenness(groups) == pytest.approx(min(map(unevenness, every)))


@pytest.mark.parametrize("alphabet", [ENGLISH, GERMAN])
def test_the_mean_depth_of_a_tree_is_near_the_entropy(alphabet):
    tree = balanced_tree(alphabet.probabilities, 2)
    depth = sum(alphabet.probabilities[symbol] for group in tree for symbol in group)
    entropy = -sum(p * log2(p) for p in alphabet.probabilities.values())
    assert entropy < depth < entropy + 0.3


@given(st.lists(st.floats(0.001, 1), min_size=2, max_size=7), st.integers(2, 4))
def test_no_tree_that_keeps_the_order_is_shallower_than_the_shallowest(values, branches):
    weights = dict(zip("ABCDEFG", values, strict=False))

    def least(group):
        cuts = (cut for more in range(1, branches) for cut in combinations(range(1, len(group)), more))
        below = [sum(least(group[a:b]) for a, b in pairwise((0, *cut, len(group)))) for cut in cuts]
        return min(below) + sum(map(weights.get, group)) if below else 0

    tree = shallowest_tree(weights, branches)
    assert all("".join(parts) == group and 1 < len(parts) <= branches for group, parts in tree.items())
    assert sum(weights[symbol] for group in tree for symbol in group) == pytest.approx(
        least("".join(weights))
    )


def likeliest(model, typed):
    probabilities = model.predict(typed)
    assert sum(probabilities.values()) == pytest.approx(1)
    assert min(probabilities.values()) > 0
    return max(probabilities, key=probabilities.get)


def test_the_letter_model_starts_from_letter_frequencies():
    model = LetterModel(GERMAN)
    assert model.predict("X") == pytest.approx(GERMAN.probabilities, abs=0.015)
    assert likeliest(model, "") == "E"
    assert model.predict("X ")[" "] < 0.01


def test_the_letter_model_learns_from_a_corpus():
    model = LetterModel(ENGLISH, "THE QUIZ WAS QUICK AND THE QUEEN QUIT")
    assert [likeliest(model, typed) for typed in ("Q", "A QU", "TH")] == ["U", "I", "E"]


def test_the_letter_model_learns_what_is_typed_and_forgets_what_is_deleted():
    model = LetterModel(ENGLISH)
    before = model.predict("JA")
    assert likeliest(model, "JAZZ IS JA") == "Z"
    assert model.predict("JA") == before
    assert before["Z"] < 0.01


def test_a_copy_asks_for_mistakes_to_be_deleted_and_counts_right_text_only():
    writing = Writing(Alphabet({" ": 0.25, "A": 0.5, "B": 0.25}), "ab a")
    writing.advance(30)
    assert [writing.enter(symbol) for symbol in "AB B"] == [
        ["typed/A"],
        ["typed/B"],
        ["typed/space"],
        ["typed/B"],
    ]
    assert writing.result() == {
        "wanted": "AB A",
        "typed": "AB B",
        "letters_per_minute": 6,
        "bits_per_minute": 10,
        "seconds": 30,
    }
    assert writing.enter(DELETE) == ["deleted"]
    assert not writing.is_over(60)
    writing.enter("A")
    assert writing.is_over(60)


def test_a_copy_that_comes_no_further_is_given_up_but_free_spelling_goes_on():
    copy, free = Writing(ENGLISH, "AB"), Writing(ENGLISH)
    for writing in (copy, free):
        for symbol in ("A", DELETE, "A"):  # typing the same letter again is no progress
            assert not writing.is_over(60)
            writing.enter(symbol)
            writing.advance(25)
    assert copy.is_over(60)
    assert not free.is_over(60)


@pytest.mark.parametrize("text", ["ROOM 12", "!!!"])
def test_a_text_that_cannot_be_typed_is_refused(text):
    with pytest.raises(BbciError, match="which the alphabet lacks"):
        Writing(ENGLISH, text)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_corpus_reads_the_same_in_any_usual_encoding(tmp_path, encoding):
    path = tmp_path / "Brief ä.txt"
    path.write_bytes("Schöne Grüße,\r\nJörg".encode(encoding))
    assert read_texts(WritingSettings(corpus=str(path)), GERMAN).corpus == "SCHOENE GRUESSE JOERG"


def test_a_corpus_in_another_script_is_refused(tmp_path):
    (tmp_path / "corpus.txt").write_text("Да. Нет.", encoding="utf-8")
    with pytest.raises(BbciError, match="no word in this alphabet"):
        read_texts(WritingSettings(corpus=str(tmp_path / "corpus.txt")), ENGLISH)


def test_text_is_saved_with_every_symbol_and_earlier_text_is_kept(tmp_path):
    (tmp_path / "typed.txt").write_text("YESTERDAY")
    first, second, idle = (Transcript(tmp_path / "typed.txt") for _ in range(3))
    idle({"typed": ""})
    for typed in ("Д", "ДX", "Д", "ДА"):
        first({"typed": typed})
        assert (tmp_path / "typed-2.txt").read_text(encoding="utf-8") == typed + "\n"
    second({"typed": "B"})
    saved = {path.name: path.read_text(encoding="utf-8") for path in tmp_path.iterdir()}
    assert saved == {"typed.txt": "YESTERDAY", "typed-2.txt": "ДА\n", "typed-3.txt": "B\n"}


def test_a_failed_write_is_reported_and_made_good(tmp_path, capsys):
    folder = tmp_path / "texts"
    transcript = Transcript(folder / "typed.txt")
    folder.write_text("in the way")
    transcript({"typed": "A"})
    assert "not saved" in capsys.readouterr().err
    folder.unlink()
    transcript({"typed": "AB"})
    assert (folder / "typed.txt").read_text() == "AB\n"


@pytest.mark.parametrize("name", ["run.xdf", "file/typed.txt"])
def test_a_place_where_text_cannot_be_saved_is_refused_at_the_start(tmp_path, name):
    (tmp_path / "file").touch()
    with pytest.raises(BbciError, match="cannot be saved"):
        transcripts(WritingSettings(save=str(tmp_path / name)))
