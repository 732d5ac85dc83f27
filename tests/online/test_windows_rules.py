"""What Windows does differently with files and command lines. Where it can be, it is imitated elsewhere."""

import os
import shutil
import sys
from inspect import signature
from pathlib import Path

import pytest

from bbci_online.errors import BbciError
from bbci_online.storage import replacing
from bbci_online.wildcards import expand_paths
from bbci_session import diagnosis
from bbci_session.commands.export import export
from support.data import ROOT

RECORDING = ROOT / "tests" / "fixtures" / "recording-1.xdf"


def expanded(first, **named):
    arguments = signature(lambda first, /, out=None, use=None, earlier=None: None).bind(first, **named)
    expand_paths(arguments)
    return list(arguments.arguments.values())


def test_wildcards_are_expanded_in_the_files_to_read_and_nowhere_else(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    first, second, third = paths = [Path("day [1]", name) for name in ("a1.edf", "a2.edf", "b1.edf")]
    first.parent.mkdir()
    for path in (*reversed(paths), Path("Cursor.xdf")):
        path.touch()
    assert expanded([Path("*/b?.edf"), Path("day [1]/a*")]) == [[third, first, second]]
    assert expanded((Path("*/[ab]1.edf"),), earlier=[Path("*/a2*")]) == [(first, third), [second]]
    assert expanded(Path("*/b*"), out=Path("C*"), use=["C*"]) == [third, Path("C*"), ["C*"]]
    assert expanded([Path("absent.edf")]) == [[Path("absent.edf")]]
    with pytest.raises(BbciError, match=r"No file matches \*\.bdf"):
        expanded([first, Path("*.bdf")])
    with pytest.raises(BbciError, match="matches 3 files"):
        expanded(Path("*/*.edf"))


def test_a_command_takes_a_wildcard_with_no_shell(bbci):
    shutil.copy(RECORDING, bbci.folder)
    assert bbci.json("info", "rec*.xdf")["samples"] == 800


@pytest.fixture
def unwritable(tmp_path, monkeypatch):
    """As on Windows, where `os.access` calls it writable, so that `tempfile` tries for ever."""
    refusals = []

    def refusing(function):
        def call(path, *args, **named):
            if Path(path).parent != tmp_path:
                return function(path, *args, **named)
            refusals.append(path)
            assert len(refusals) < 20
            raise PermissionError(13, "Access is denied")

        return call

    monkeypatch.setattr(os, "mkdir", refusing(os.mkdir))
    monkeypatch.setattr(os, "open", refusing(os.open))
    return tmp_path


def test_an_unwritable_folder_is_named_at_once(unwritable):
    assert diagnosis.disk(unwritable).text.startswith(f"Cannot write in {unwritable}: Access is denied")
    with pytest.raises(BbciError, match="Access is denied"):
        export(RECORDING, unwritable / "run.vhdr")
    with pytest.raises(BbciError, match="Access is denied"):
        export(RECORDING, unwritable, subject="01")


def test_an_export_is_not_made_in_a_folder_that_is_closed_to_others(tmp_path, monkeypatch):
    """On Windows it would keep that folder's permissions."""
    modes, mkdir = [], os.mkdir
    monkeypatch.setattr(os, "mkdir", lambda path, mode: modes.append(mode) or mkdir(path, mode))
    export(RECORDING, tmp_path / "run.fif")
    assert set(modes) == {0o777} and [path.name for path in tmp_path.iterdir()] == ["run.fif"]


@pytest.mark.skipif(sys.platform != "win32", reason="other systems replace a file that is open")
def test_a_result_that_another_program_has_open_is_named_and_stays_whole(tmp_path):
    report = tmp_path / "report.html"
    report.write_text("<p>old")
    with report.open(), pytest.raises(BbciError, match="has it open"), replacing(report) as scratch:
        scratch.write_text("<p>new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["<p>old"]
