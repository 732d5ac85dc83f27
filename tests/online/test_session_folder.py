from datetime import date
from pathlib import Path
from shutil import copy

import pytest

from bbci_online.errors import BbciError
from bbci_online.session.folder import Folder

DAY = date(2030, 1, 2)


@pytest.mark.parametrize("name", ["../../up", "/etc", "C:\\x", "<b>Ann</b>", "..", "nul"])
def test_any_name_gives_one_folder_inside_the_root(tmp_path, name):
    folder = Folder(tmp_path / "root", name, DAY)
    assert folder.path.resolve().parents[1] == tmp_path / "root"
    assert (folder.path.name, folder.ledger.participant) == ("2030-01-02", name)


def test_numbers_and_tuning_go_on_when_a_session_is_started_again(tmp_path):
    first = Folder(tmp_path, "Ann", DAY)
    first.next_file("imagery", ".xdf").touch()
    first.ledger.tuning["bias"] = 0.25
    first.add(first.next_file("model", ".bbci"), "model", "auto", {})  # and then deleted
    second = Folder(tmp_path, "Ann", DAY)
    assert second.next_file("cursor", ".xdf").name == "03-cursor.xdf"
    assert (second.ledger.tuning, second.entries("model")) == ({"bias": 0.25}, [])


def test_two_names_that_give_one_folder_do_not_share_a_model(tmp_path):
    Folder(tmp_path, "A B", DAY).save()
    with pytest.raises(BbciError, match="belongs to 'A B'"):
        Folder(tmp_path, "A/B", DAY)


def test_a_write_that_fails_leaves_the_old_ledger_whole(tmp_path, monkeypatch):
    def fill_disk(path, text, encoding):
        path.write_bytes(text.encode()[:20])
        raise OSError(28, "No space left on device")

    folder = Folder(tmp_path, "Ann", DAY)
    folder.ledger.tuning["bias"] = 0.25
    folder.save()
    monkeypatch.setattr(Path, "write_text", fill_disk)
    with pytest.raises(BbciError, match="No space"):
        folder.save()
    assert Folder(tmp_path, "Ann", DAY).ledger.tuning == {"bias": 0.25}


def test_the_released_ledger_opens_and_a_damaged_one_is_refused(tmp_path):
    path = Folder(tmp_path, "Ann", DAY).path / "session.json"
    copy(Path(__file__).parents[1] / "fixtures" / "ledger-1.json", path)
    ledger = Folder(tmp_path, "Ann", DAY).ledger
    assert [entry.kind for entry in ledger.entries] == ["calibration", "model", "feedback"]
    assert ledger.tuning == {"bias": 0.26}
    path.write_bytes(path.read_bytes()[:100])
    with pytest.raises(BbciError, match="damaged"):
        Folder(tmp_path, "Ann", DAY)
