import time
from datetime import date
from pathlib import Path
from shutil import copy

import pytest

from bbci_online.errors import BbciError
from bbci_session.days import ParticipantDays
from bbci_session.folder import SessionFolder
from bbci_session.link import SessionLink
from bbci_session.state import OperatorRequest

DAY = date(2030, 1, 2)


def opened(root, participant, today, number=None):
    return SessionFolder(ParticipantDays(root, participant, today, number).today)


@pytest.mark.parametrize("name", ["../../up", "/etc", "C:\\x", "<b>Ann</b>", "..", "nul"])
def test_any_name_gives_one_folder_inside_the_root(tmp_path, name):
    folder = opened(tmp_path / "root", name, DAY)
    assert folder.path.resolve().parents[1] == tmp_path / "root"
    assert (folder.path.name, folder.index.participant) == ("2030-01-02", name)


def test_numbers_and_tuning_go_on_when_a_session_is_started_again(tmp_path):
    first = opened(tmp_path, "Ann", DAY)
    first.next_file("imagery", ".xdf").touch()
    first.index.tuning["bias"] = 0.25
    first.add(first.next_file("model", ".bbci"), "model", "auto", {})  # and then deleted
    second = opened(tmp_path, "Ann", DAY)
    assert second.next_file("cursor", ".xdf").name == "03-cursor.xdf"
    assert (second.index.tuning, second.entries("model")) == ({"bias": 0.25}, [])


def test_two_names_that_give_one_folder_do_not_share_a_model(tmp_path):
    opened(tmp_path, "A B", DAY).save()
    with pytest.raises(BbciError, match="belongs to 'A B'"):
        opened(tmp_path, "A/B", DAY)


def test_a_write_that_fails_leaves_the_old_index_whole(tmp_path, monkeypatch):
    def fill_disk(path, text, encoding):
        path.write_bytes(text.encode()[:20])
        raise OSError(28, "No space left on device")

    folder = opened(tmp_path, "Ann", DAY)
    folder.index.tuning["bias"] = 0.25
    folder.save()
    monkeypatch.setattr(Path, "write_text", fill_disk)
    with pytest.raises(BbciError, match="No space"):
        folder.save()
    assert opened(tmp_path, "Ann", DAY).index.tuning == {"bias": 0.25}


def test_the_released_index_opens_and_a_damaged_one_is_refused(tmp_path):
    path = opened(tmp_path, "Ann", DAY).path / "session.json"
    copy(Path(__file__).parents[1] / "fixtures" / "session-1.json", path)
    index = opened(tmp_path, "Ann", DAY).index
    assert [entry.kind for entry in index.entries] == ["calibration", "model", "feedback"]
    assert index.tuning == {"bias": 0.26}
    run = index.entries[-1]
    assert (index.day, run.step, run.status, index.entries[0].status) == (1, "cursor", "aborted", "complete")
    path.write_bytes(path.read_bytes()[:100])
    with pytest.raises(BbciError, match="damaged"):
        opened(tmp_path, "Ann", DAY)


def test_tuning_is_kept_while_another_program_has_the_index_open(tmp_path, monkeypatch):
    def replace_as_windows_does(path, target):
        if target == index:
            raise PermissionError(13, "Access is denied")
        return replace(path, target)

    folder, replace = opened(tmp_path, "Ann", DAY), Path.replace
    index = folder.path / "session.json"
    folder.save()
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", replace_as_windows_does)
        folder.index.tuning["bias"] = 0.25
        folder.save()
        assert opened(tmp_path, "Ann", DAY).index.tuning == {"bias": 0.25}
    folder.finish_saving()
    assert list(folder.path.glob("*.json")) == [index] and "0.25" in index.read_text(encoding="utf-8")


def test_requests_within_one_tick_of_the_clock_all_arrive_in_order(tmp_path, monkeypatch):
    monkeypatch.setattr(time, "monotonic_ns", lambda: 15_600_000)
    console, runner = SessionLink(tmp_path), SessionLink(tmp_path)
    requests = [OperatorRequest(action=action) for action in ("prepare", "feedback", "stop")]
    for request in requests:
        console.send_request(request)
    assert list(iter(runner.next_request, None)) == requests


def recorded(root, today, number=None):
    folder = opened(root, "Ann", today, number)
    (path := folder.next_file("cursor", ".xdf")).touch()
    folder.add(path, "feedback", "cursor", {})
    return folder.path.name, folder.index.day


def test_days_are_counted_by_the_folders_in_which_something_was_recorded(tmp_path):
    opened(tmp_path, "Ann", date(2030, 1, 1)).save()
    assert recorded(tmp_path, DAY) == recorded(tmp_path, DAY) == ("2030-01-02", 1)
    assert recorded(tmp_path, DAY, 2) == recorded(tmp_path, DAY) == ("2030-01-02-day2", 2)
    assert recorded(tmp_path, DAY, 1) == ("2030-01-02", 1)
    assert recorded(tmp_path, date(2030, 2, 1)) == ("2030-02-01", 3)


def test_a_damaged_earlier_day_counts_and_is_named_but_stops_nothing(tmp_path):
    recorded(tmp_path, DAY)
    (tmp_path / "Ann" / "2030-01-02" / "session.json").write_text("{", encoding="utf-8")
    days = ParticipantDays(tmp_path, "Ann", date(2030, 1, 9))
    assert days.number == 2 and "damaged" in days.warnings[0]
