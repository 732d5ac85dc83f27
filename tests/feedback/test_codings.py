"""Expected costs against Dornhege's closed forms, and the advice that follows from them."""

import json
from math import inf
from string import ascii_letters

import pytest

from bbci_feedback.commands.codings import codings
from bbci_feedback.spelling.alphabets import Alphabet
from bbci_feedback.spelling.codings import CODINGS, Coding
from bbci_feedback.spelling.cost import expected_choices, ranked, tuned
from bbci_online.errors import BbciError

ENGLISH = Alphabet.of("english").probabilities


def even(name, symbols, fields, **options):
    """A coding on equally likely symbols, with delete as likely as any."""
    probabilities = dict.fromkeys(ascii_letters[:symbols], 1 / symbols)
    return Coding(name, probabilities, fields, delete_weight=1 / symbols, **options)


@pytest.mark.parametrize("p", [0.88, 0.95, 1.0])
@pytest.mark.parametrize(("branches", "depth"), [(2, 3), (2, 5), (3, 3)])
class TestTreesOfEqualDepth:
    def test_standard_tree(self, branches, depth, p):
        coding = even("ST", branches**depth - 1, branches)
        assert expected_choices(coding, p) == pytest.approx(depth / (2 * p**depth - 1))

    def test_confirmed_symbols(self, branches, depth, p):
        answered = p + (1 - p) / (branches - 1)  # an empty field repeats the question; of two there is none
        expected = (depth + 1 / answered) / (p**depth + p / answered - 1)
        assert expected_choices(even("CF1", branches**depth - 1, branches), p) == pytest.approx(expected)

    def test_one_field_back(self, branches, depth, p):
        coding = even("OB1", branches**depth, branches + 1)
        assert expected_choices(coding, p) == pytest.approx(depth / (2 * p - 1))


@pytest.mark.parametrize(("p", "stride"), [(0.75, 1), (0.85, 2), (0.95, 4)])
def test_chained_confirmations_cost_what_their_recursion_gives(p, stride):
    leaving_a_wrong_question = (1 + (1 - p) * stride) / (2 * p - 1)
    to_the_next_question = (1 + p * stride + p * (1 - p**stride) * leaving_a_wrong_question) / (
        p + p ** (stride + 1) - 1
    )
    coding = even("CF3", 16, 2, stride=stride)
    assert expected_choices(coding, p) == pytest.approx(4 / stride * to_the_next_question)


@pytest.mark.parametrize(
    ("coding", "limit"), [(even("ST", 15, 2), 0.5 ** (1 / 4)), (even("OB1", 16, 3), 0.5)], ids=["ST", "OB1"]
)
def test_below_its_limit_a_coding_never_ends(coding, limit):
    assert expected_choices(coding, limit + 0.01) < inf
    assert [expected_choices(coding, p) for p in (limit, limit - 0.01, 0.1, 0)] == [inf] * 4


@pytest.mark.parametrize(
    ("fields", "accuracy", "advised"), [(2, 0.98, "ST"), (2, 0.8, "CF"), (3, 0.75, "OB1"), (3, 0.98, "ST")]
)
def test_the_recommendation_is_that_of_dornheges_section_3_4(fields, accuracy, advised):
    assert ranked(ENGLISH, fields, accuracy)[0].coding.name.startswith(advised)


def test_delete_moves_up_the_tree_as_accuracy_falls():
    sure, unsure = (len(tuned("ST", ENGLISH, 2, p).coding.path_to("⌫")) for p in (0.99, 0.8))
    assert unsure < sure


def test_a_coding_with_an_undo_field_needs_three():
    with pytest.raises(BbciError, match="three fields"):
        Coding("OB2", ENGLISH, 2)


def test_the_command_lists_every_coding_and_recommends_the_cheapest(capsys):
    codings(0.6, fields=3, alphabet="ABCDEFGHIJKL", json=True)
    answer = json.loads(capsys.readouterr().out)
    costs = answer["choices_per_letter"]
    assert set(costs) == set(CODINGS)
    assert costs[answer["recommended"]] == min(filter(None, costs.values()))
    codings(0.6, fields=3, alphabet="ABCDEFGHIJKL")
    assert f"coding={answer['recommended']}" in capsys.readouterr().out


@pytest.mark.parametrize(("accuracy", "complaint"), [(85, "from 0 to 1"), (0.5, "Calibrate again")])
def test_the_command_explains_an_accuracy_that_it_cannot_use(accuracy, complaint):
    with pytest.raises(BbciError, match=complaint):
        codings(accuracy, alphabet="ABC")
