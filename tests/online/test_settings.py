from dataclasses import dataclass

import pytest

from bbci_online.errors import BbciError
from bbci_online.settings import assignments, changed, setting
from bbci_online.storage import cell, file_name, replacing


@dataclass(frozen=True)
class Game:
    speed: float = setting(1.0, "How fast", unit="widths/s", low=0.1, high=3)
    trials: int = setting(25, "In a run", low=1, high=500, live=False)
    text: str = setting("", "To copy")


def test_digits_are_text_where_text_is_wanted():
    assert [changed(Game(), assignments([f"text={word}"])).text for word in ("42", "007")] == ["42", "007"]


def test_words_from_a_command_line_become_settings():
    assert changed(Game(), assignments(["speed=2", "trials=1e1", "text=nan"])) == Game(2.0, 10, "nan")
    assert assignments(['a="42"', "b=True", "c=-.5", "d=x=y"]) == {
        "a": "42",
        "b": True,
        "c": -0.5,
        "d": "x=y",
    }


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"speed": 4}, "from 0.1 to 3 widths/s"),
        ({"sped": 1}, "Did you mean 'speed'"),
        ({"trials": 5}, "fixed during"),
    ],
)
def test_a_wrong_change_says_what_is_allowed(changes, message):
    with pytest.raises(BbciError, match=message):
        changed(Game(), changes, running=True)


def test_users_text_stays_text_in_file_names_and_spreadsheets():
    assert [file_name(text) for text in ("../../x", "Zoë 1", "CON", "..")] == [
        "x",
        "Zoë_1",
        "_CON",
        "unnamed",
    ]
    assert [cell(text) for text in ("=1+1", " @x", "-1", "left")] == ["'=1+1", "' @x", "-1", "left"]


def test_a_table_or_model_is_replaced_only_by_its_own_kind(tmp_path):
    def write(name, data):
        with replacing(tmp_path / name) as scratch:
            scratch.write_bytes(data)

    results = b"time,raw,control\n" + b"1,2,3\n" * 1000
    for name, data in (("muse.csv", b"time,TP9,AF7\n" + b"1,2,3\n" * 1000), ("m.bbci", b"PK\3\4...")):
        write(name, data)
        with pytest.raises(BbciError, match="Choose another name"):
            write(name, results)
        assert (tmp_path / name).read_bytes() == data
    write("out.csv", results)
    write("out.csv", results + b"4,5,6\n")
    assert (tmp_path / "out.csv").read_bytes().endswith(b"4,5,6\n")
