"""A study's folder as a lab leaves it: of 1.0.0, with files missing, cut or copied."""

import json
from shutil import copy

import mne_bids
import pytest

from bbci_online.errors import BbciError
from bbci_online.storage import file_name
from bbci_session.commands.export import export
from bbci_session.commands.study import study
from bbci_session.study.bids_study import bids_labels
from support.data import ROOT
from support.sessions import rows

FIXTURES = ROOT / "tests" / "fixtures"


def day_of_1_0_0(root, participant="Ann", date="2026-03-04", home=None):
    """Its index lists a calibration that is gone, and a cursor run that was ended early."""
    folder = root / (home or participant) / date
    folder.mkdir(parents=True)
    index = json.loads((FIXTURES / "session-1.json").read_text(encoding="utf-8"))
    (folder / "session.json").write_text(json.dumps(index | {"participant": participant}), encoding="utf-8")
    copy(FIXTURES / "cursor-1.xdf", folder / "03-cursor.xdf")
    return folder


def test_a_folder_of_1_0_0_is_read_and_nothing_in_it_is_dropped_unsaid(tmp_path, capsys):
    day_of_1_0_0(tmp_path)
    (day_of_1_0_0(tmp_path, date="2026-03-09") / "04-cursor.xdf").write_bytes(b"not a recording")
    study(tmp_path)
    runs, warnings = rows(tmp_path / "results" / "runs.csv"), capsys.readouterr().err
    assert [(run["day"], run["file"], run["status"], run["included"]) for run in runs] == [
        ("1", "01-imagery.xdf", "missing", "0"),
        ("1", "03-cursor.xdf", "aborted", "0"),
        ("2", "01-imagery.xdf", "missing", "0"),
        ("2", "03-cursor.xdf", "aborted", "0"),
        ("2", "04-cursor.xdf", "unreadable", "0"),
    ]
    assert "01-imagery.xdf is missing" in warnings and "04-cursor.xdf" in warnings and "copy" in warnings
    trials = [trial for trial in rows(tmp_path / "results" / "trials.csv") if trial["day"] == "1"]
    assert sum(trial["outcome"] == "hit" for trial in trials) == int(runs[1]["hits"]) > 0


def test_a_name_stays_text_in_tables_page_and_bids(tmp_path):
    name = "=<i>Zoë</i>"
    day_of_1_0_0(tmp_path / "s", name, home=file_name(name))
    study(tmp_path / "s", out=tmp_path / "out")
    assert {run["participant"] for run in rows(tmp_path / "out" / "runs.csv")} == {f"'{name}"}
    assert "<i>Zo" not in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    export(tmp_path / "s", tmp_path / "bids")
    (path,) = mne_bids.find_matching_paths(tmp_path / "bids", extensions=".vhdr")
    assert (path.subject, path.session, path.task) == ("iZoei", "01", "cursor")
    with pytest.raises(BbciError, match="not empty"):
        export(tmp_path / "s", tmp_path / "bids")


def test_names_that_differ_get_bids_labels_that_differ():
    labels = bids_labels(["P-1", "P1", "p1", "李", "王"])
    assert labels["P1"] == "P1" and len({label.casefold() for label in labels.values()}) == 5


def test_a_folder_without_sessions_is_refused(tmp_path):
    with pytest.raises(BbciError, match="holds no recordings"):
        study(tmp_path)
