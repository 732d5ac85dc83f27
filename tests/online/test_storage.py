"""No output replaces a recording, a part of one, or an input."""

import gzip
import io
import os

import numpy as np
import pybv
import pytest

from bbci_feedback.commands.replay import replay
from bbci_online.decoding.model_file import load_model, model_to_bytes, save_model
from bbci_online.errors import BbciError
from bbci_online.io.readers import files_of
from bbci_online.storage import check_replaceable, keep_backup, replacing
from support.models import CHANNELS, noise, power_model

RESULTS = b"time,raw,control,valid\n" + b"0.04,0.5,0.5,1\n" * 300
ROWS = "".join(f"{i / 100},1.5,-2.5\n" for i in range(5))
ARRAYS = io.BytesIO()
np.savez(ARRAYS, eeg=noise(10))
RECORDINGS = {
    "muse.csv": f"time,TP9,AF7\n{ROWS}".encode(),
    "like results.csv": f"time,raw,filtered\n{ROWS}".encode(),
    "export.asc": f"time C3 C4\n{ROWS.replace(',', ' ')}".encode(),
    "no ending": f"[Subject 1]\rtime;C3;C4\r{ROWS.replace(',', ';').replace('.', ',')}".encode(),
    "wide.txt": f"time,C3,C4\n{ROWS}".encode("utf-16"),
    "one channel.log": b"1.5\n-2.5\n3.5\n",
    "packed.csv.gz": gzip.compress(ROWS.encode()),
    "samples.bin": noise(100).tobytes(),
    "arrays.npz": ARRAYS.getvalue(),
    "S001R01.dat": b"BCI2000V= 1.1 HeaderLen= 400",
    "S001R02": b"HeaderLen= 400",
    "sub-01_task-a_events.tsv": b"onset\ttrial_type\n1\tleft\n",
    "sub-01_task-a_channels.tsv": b"name\ttype\nC3\tEEG\n",
    "sub-01_task-a_eeg.json": b"{}",
}


def write(path, data, inputs=()):
    with replacing(path, inputs=inputs) as scratch:
        scratch.write_bytes(data)


def contents(folder):
    return {each.name: each.read_bytes() for each in folder.iterdir()}


@pytest.fixture
def header(tmp_path):
    """A BrainVision set whose samples and markers have other names and endings than usual."""
    pybv.write_brainvision(
        data=noise(300).T * 1e-6, sfreq=100, ch_names=list(CHANNELS), fname_base="s1", folder_out=tmp_path
    )
    (tmp_path / "s1.eeg").rename(tmp_path / "S1.DAT")
    (tmp_path / "s1.vmrk").unlink()
    (tmp_path / "märks.txt").write_text("Mk1=Stimulus,S  1,10,1,0\n")
    path = tmp_path / "s1.vhdr"
    text = path.read_text("utf-8").replace("=s1.eeg", "=$b.dat").replace("=s1.vmrk", "=D:\\old\\märks.txt")
    path.write_text(text, "utf-16")
    return path


@pytest.mark.parametrize("name", RECORDINGS)
def test_no_result_replaces_a_recording_of_any_name(tmp_path, name):
    (tmp_path / name).write_bytes(RECORDINGS[name])
    for result in (RESULTS, model_to_bytes(power_model())):
        with pytest.raises(BbciError, match="Choose another name"):
            write(tmp_path / name, result)
    with pytest.raises(BbciError, match="never overwritten"):
        keep_backup(tmp_path / name)
    assert contents(tmp_path) == {name: RECORDINGS[name]}


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("out.csv", RESULTS),
        ("out.dat", RESULTS),
        ("sweep.csv", b"run,bias,hits\n1,0.1,7\n2,0.2,8\n"),
        ("cache.json", b'{"folds": [\n0.5,\n0.6,\n0.7\n]}'),
        ("typed.txt", b"12 34\n"),
        ("erd.png", b"\x89PNG\r\n\x1a\n\0\0"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_result_replaces_an_earlier_one(tmp_path, name, data):
    write(tmp_path / name, data)
    write(tmp_path / name, data + b"\n")
    assert contents(tmp_path) == {name: data + b"\n"}


@pytest.mark.parametrize("name", ["S1.DAT", "märks.txt"])
def test_replay_spares_the_files_of_its_input(header, name):
    save_model(power_model(), model := header.with_name("m.bbci"))
    before = contents(header.parent)
    for option in ("csv", "save_model_to"):
        with pytest.raises(BbciError, match="belongs to a recording"):
            replay(header, model=model, **{option: header.with_name(name)})
    assert contents(header.parent) == before


@pytest.mark.skipif(os.name == "nt", reason="links need privileges")
def test_a_link_is_spared_as_its_file_is(header, tmp_path_factory):
    elsewhere, markers = tmp_path_factory.mktemp("links"), header.with_name("märks.txt")
    (elsewhere / "soft.csv").symlink_to(markers)
    (elsewhere / "hard.csv").hardlink_to(markers)
    with pytest.raises(BbciError, match="belongs to a recording"):
        check_replaceable(elsewhere / "soft.csv")
    with pytest.raises(BbciError, match="also an input"):
        check_replaceable(elsewhere / "hard.csv", inputs=(header,))


def test_any_file_of_a_set_tells_the_others(header):
    for given in (header, header.with_name("S1.DAT")):
        assert {each.name for each in files_of(given)} == {"s1.vhdr", "S1.DAT", "märks.txt"}


def test_the_nearest_bids_tables_belong_to_a_recording(tmp_path):
    own = ["sub-1/eeg/sub-1_task-a_run-1_eeg.edf", "sub-1/sub-1_task-a_events.tsv", "channels.tsv"]
    others = ["task-a_events.tsv", "task-b_channels.tsv", "sub-1/eeg/sub-1_task-a_run-2_events.tsv"]
    (tmp_path / "sub-1/eeg").mkdir(parents=True)
    for name in own + others:
        (tmp_path / name).touch()
    assert files_of(tmp_path / own[0]) == [tmp_path / name for name in own]


def test_a_model_that_replay_replaces_is_kept(header, capsys):
    save_model(power_model(), model := header.with_name("m.bbci"))
    save_model(power_model(triggered=True), out := header.with_name("out.bbci"))
    first = out.read_bytes()
    for _ in range(2):
        replay(header, model=model, save_model_to=out)
    assert out.with_name("out-backup.bbci").read_bytes() == first != out.read_bytes()
    assert load_model(out.with_name("out-backup-2.bbci")).channels == CHANNELS
    assert "is kept as" in capsys.readouterr().err
    assert keep_backup(out.with_name("absent.bbci")) is None
