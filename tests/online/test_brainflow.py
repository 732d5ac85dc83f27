"""BrainFlow's synthetic and playback boards. No network, serial or Bluetooth board is ever opened."""

import gc
import json
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest
from scipy.signal import resample_poly

from bbci_calibration import train
from bbci_feedback import Control, Inputs
from bbci_online import BbciError, Engine, Replay, read_recording
from bbci_online.acquisition import brainflow
from bbci_online.acquisition.amplifier import Absent
from bbci_online.acquisition.brainflow.address import parse_address
from bbci_online.acquisition.brainflow.boards import eeg_boards
from bbci_online.acquisition.schemes import find_opener
from bbci_online.commands.streams import streams
from bbci_online.runtime.run import Run
from support.data import real
from support.games import driver_of
from support.models import noise, power_model
from support.processes import wait_for
from support.rigs import Loop

BoardShim = pytest.importorskip("brainflow").BoardShim

COUNTERS = {"cyton": lambda n: n % 256, "muse_2": lambda n: n // 12 % 65536, "unicorn": lambda n: n + 1}


def playback(path, name, signal, lost=(), *, is_paced=False):
    """The URL of a file in a board's layout. The playback board does not wait between negative stamps."""
    rows = BoardShim.get_board_descr(eeg_boards()[name].id)
    table, count = np.zeros((len(signal), rows["num_rows"])), np.arange(len(signal))
    table[:, rows["eeg_channels"]] = signal
    table[:, rows["package_num_channel"]] = COUNTERS.get(name, np.abs)(count)
    table[:, rows["timestamp_channel"]] = count / rows["sampling_rate"] + (1.8e9 if is_paced else -1000)
    formats = ["%.6f" if column.any() else "%d" for column in table.T]
    np.savetxt(path, np.delete(table, list(lost), axis=0), formats, "\t")
    return f"brainflow://playback?file={path}&master_board={name}" + "&config=old_timestamps" * (not is_paced)


def blocks(amplifier, samples):
    while samples > 0:
        block = amplifier.read(1, 30)
        assert len(block.stamps)
        samples -= len(block.stamps)
        yield block


def test_every_eeg_board_is_listed_and_gives_its_eeg_rows_as_eeg(tmp_path, capsys):
    streams(boards=True, as_json=True)
    listed = {board["name"]: board for board in json.loads(capsys.readouterr().out)["boards"]}
    assert len(listed) >= 56 and "emotibit" not in listed
    for name, told in listed.items():
        signal = noise(2, told["channels"]).round(3)
        with closing(find_opener(playback(tmp_path / "a.tsv", name, signal) + "&aux=true")()) as amplifier:
            channels, samples = amplifier.source.channels, amplifier.read(2, 30).samples
        eeg = [column for column, channel in enumerate(channels) if channel.kind == "eeg"]
        np.testing.assert_allclose(samples[:, eeg], signal, atol=1e-5, err_msg=name)
        assert amplifier.source.rate_hz == told["rate"] and len(set(amplifier.source.names)) == len(channels)
        assert amplifier.source.names[: len(told["labels"])] == told["labels"]
        assert channels[0].gain == (1e6 if name.startswith("ant_neuro") else 1)
        assert any(channel.kind == "trigger" for channel in channels) == name.startswith("ant_neuro")


@pytest.mark.parametrize("name", COUNTERS)
def test_real_eeg_in_a_boards_layout_calibrates_a_model_that_drives_the_cursor(tmp_path, name):
    board = eeg_boards()[name]
    rate_hz, nearest = board.rate_hz, {"TP9": "TP7", "TP10": "TP8"}

    def played(number, seconds, model=None):
        person = read_recording(real(f"physionet/S001R{number:02}.edf"))
        picked = person.pick([nearest.get(label, label) for label in board.labels]).signal
        signal = resample_poly(picked[: seconds * 160], round(rate_hz), 160).round(3)
        with (
            closing(find_opener(playback(tmp_path / f"{number}.tsv", name, signal))()) as amplifier,
            Run(model, tmp_path / f"{number}.xdf") as run,
        ):
            run.connect(amplifier.source)
            for sample, label in person.markers:
                if sample < seconds * 160:
                    run.mark(label, sample / 160 - 1000)
            steps = [
                one
                for block in blocks(amplifier, len(signal))
                for one in run.push(block.samples, block.stamps)
            ]
        return person, signal, run.record, steps

    person, signal, record, _ = played(6, 119)
    calibration = read_recording(record)
    np.testing.assert_allclose(calibration.signal, signal, atol=1e-4)
    assert list(calibration.channels) == board.labels and not calibration.warnings
    cues = [sample * rate_hz / 160 for sample, _ in person.markers if sample < 119 * 160]
    np.testing.assert_allclose([marker.sample for marker in calibration.markers], cues, atol=0.51)
    model = train(calibration, classes="fists=T1,feet=T2", method="csp").model

    _, signal, record, steps = played(10, 8, model)
    expected = Engine(model).push(signal[:, [board.labels.index(label) for label in model.channels]])
    np.testing.assert_allclose([step.raw for step in steps], [step.raw for step in expected], atol=1e-6)
    assert list(Replay(record)) == steps
    cursor, scenes = driver_of("cursor", countdown_s=0), set()
    for step in steps:
        cursor.tick(Inputs((Control({"control": step.control[0]}, step.valid),)), model.step_s)
        scenes.add(cursor.scene()["selection"]["x"])
    assert len(scenes) > 10


def test_the_loop_takes_a_board_with_its_losses_and_asks_about_its_wiring(bbci):
    signal, lost = noise(500).round(3), [100, *range(300, 330)]
    url = playback(bbci.folder / "one more+.tsv", "cyton", signal, lost, is_paced=True)
    loop = Loop(bbci, url, model=power_model(("C3", "C4"), 250.0))
    loop.wait_samples(469)
    status = loop.status(lambda status: status["stream"]["state"] == "silent")
    assert "Fp1,Fp2,C3,C4,P7,P8,O1,O2" in status["warnings"]["names"] and "losses" in status["warnings"]
    recording = read_recording(loop.stop())
    np.testing.assert_allclose(recording.signal, np.delete(signal, lost, axis=0), atol=1e-5)
    assert 299 in recording.breaks


def test_a_board_that_falls_silent_is_opened_again_and_the_old_one_does_not_close_it():
    open_board = find_opener("brainflow://synthetic")
    first = open_board()
    with pytest.raises(Absent, match="close any other program"):
        open_board()
    gc.collect()
    assert len(first.read(5, 30).samples) >= 5
    first._device._board.stop_stream()
    first._device.patience_s = 0.05
    with pytest.raises(Absent, match="silent"):
        wait_for(lambda: first.read(1, 0.1) is None)
    first.close()
    with closing(open_board()) as second:
        first = None
        gc.collect()
        assert len(second.read(5, 30).samples) >= 5
    assert not second._device._board.is_prepared()


def test_the_eeg_channels_alone_can_be_named():
    with closing(find_opener("brainflow://synthetic?aux=true")()) as amplifier:
        names = amplifier.source.rename([f"E{number}" for number in range(16)]).names
    assert names[15:18] == ["E15", "Accel1", "Accel2"]


@pytest.mark.parametrize("word", ["cyton_daisy", "CYTON_DAISY_BOARD", "cyton-daisy/", "2"])
def test_an_address_is_read_as_people_write_it(word):
    address = parse_address(
        rf"brainflow://{word}?serial_port=\\.\COM10&config=/2&config=%26&timeout=9&rate=125"
    )
    assert (address.id, address.commands, address.rate_hz) == (2, ["/2", "&"], 125)
    assert address.params == {"serial_port": r"\\.\COM10", "timeout": 9}


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        ("cytn", "Did you mean 'cyton'.*--boards"),
        ("emotibit", "Unknown EEG board"),
        ("synthetic?serialport=COM3", "Did you mean 'serial_port'"),
        ("synthetic?timeout=soon", "whole number"),
        ("synthetic?rate=nan", "number of Hz"),
        ("synthetic?unit=volt", "Choose from: uV"),
        ("synthetic?aux", "one value"),
        ("synthetic?master_board=cyton", "Leave it out"),
        ("playback?file=a.tsv", "Add master_board"),
        ("playback?master_board=cyton", "Add file"),
        ("playback?master_board=cyton&file=absent.tsv", "Cannot play absent.tsv"),
        ("playback?master_board=cyton&file=muse.tsv", "8 columns, but cyton has 24"),
    ],
)
def test_a_mistake_is_named_and_not_waited_out(rest, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    playback("muse.tsv", "muse_2", noise(3, 4))
    with pytest.raises(BbciError, match=message) as refusal:
        find_opener(f"brainflow://{rest}")()
    assert not isinstance(refusal.value, Absent)


def test_without_the_extra_the_message_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "brainflow", None)
    with pytest.raises(BbciError, match=r"pip install \"\.\[brainflow\]\""):
        brainflow.library.__wrapped__()


def test_brainflow_loads_without_setuptools():
    code = "import sys; sys.modules['pkg_resources'] = None; from bbci_online.acquisition import brainflow"
    subprocess.run([sys.executable, "-c", f"{code}; brainflow.library()"], check=True, timeout=60)
