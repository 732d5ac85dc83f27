"""The formats that MNE reads, as people keep them, and `bbci info`."""

import json
import pickle
import shutil
import struct
from collections import Counter

import edfio
import mne
import numpy as np
import pybv
import pytest

from bbci_online.commands.info import info
from bbci_online.errors import BbciError
from bbci_online.io.reading import open_recording, read_recording
from support.data import real
from support.models import noise
from support.xdf import XdfFile

SIGNAL = noise(1000, 2)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "Müller études (2)").mkdir()
    return tmp_path / "Müller études (2)"


def brainvision(folder, name="set", signal=SIGNAL):
    events = [{"onset": 10, "description": 1}, {"onset": 500, "description": "Füße", "type": "Comment"}]
    pybv.write_brainvision(
        data=signal.T * 1e-6,
        sfreq=100,
        ch_names=["C3", "Öz"],
        fname_base=name,
        folder_out=folder,
        events=events,
    )
    return folder / f"{name}.vhdr"


def edf(path, unit="uV", notes=(), more=()):
    signals = [
        edfio.EdfSignal(SIGNAL[:, i].astype(float), 100, label=name, physical_dimension=unit)
        for i, name in enumerate(["C3", "C4"])
    ]
    annotations = [edfio.EdfAnnotation(onset, None, text) for onset, text in notes]
    edfio.Edf([*signals, *more], annotations=annotations).write(path)
    return path


def fif(path, triggers, first_sample=0):
    data = np.vstack([SIGNAL.T * 1e-6, *triggers.values()])
    description = mne.create_info(["C3", "C4", *triggers], 100, ["eeg", "eeg"] + ["stim"] * len(triggers))
    raw = mne.io.RawArray(data, description, first_sample, verbose="error")
    raw.set_annotations(mne.Annotations([1.0], 0, ["left"])).save(path, verbose="error")
    return path


def pulses(codes, rest=0):
    levels = np.full(1000, float(rest))
    for sample, code in codes.items():
        levels[sample : sample + 5] = code
    return levels


@pytest.mark.parametrize(
    "name",
    [
        "formats/mne_test.edf",
        "formats/mne_test_bdf_stim_channel.bdf",
        "formats/neurofeedback.gdf",
        "formats/test.vhdr",
        "formats/test_old_layout_latin1_software_filter.vhdr",
        "formats/test_bin_raw.fif",
        "physionet/S001R06.edf",
    ],
)
def test_real_files_hold_what_mne_finds(name):
    raw, recording = mne.io.read_raw(real(name), verbose="error"), read_recording(real(name))
    assert (recording.channels, recording.rate_hz) == (tuple(raw.ch_names), raw.info["sfreq"])
    eeg = mne.pick_types(raw.info, eeg=True)
    np.testing.assert_allclose(recording.signal[:, eeg], raw.get_data(eeg).T * 1e6, rtol=1e-6, atol=1e-6)
    samples = raw.time_as_index(raw.annotations.onset, use_rounding=True)
    expected = list(zip(samples.tolist(), raw.annotations.description, strict=True))
    if "stim" in raw.get_channel_types():
        expected += [(at, str(code)) for at, _, code in mne.find_events(raw, verbose="error").tolist()]
    assert Counter(recording.markers) == Counter(expected)
    assert not recording.warnings


@pytest.mark.parametrize("given", ["neu ä.VHDR", "neu ä.eeg", "neu ä.vmrk"])
def test_a_renamed_brainvision_set_opens_by_any_of_its_files(folder, given):
    brainvision(folder)
    for old, new in ((".vhdr", ".VHDR"), (".eeg", ".eeg"), (".vmrk", ".vmrk")):
        (folder / f"set{old}").rename(folder / f"neu ä{new}")
    recording = read_recording(folder / given)
    np.testing.assert_allclose(recording.signal, SIGNAL, atol=1e-4)
    assert recording.markers == ((10, "Stimulus/S  1"), (500, "Comment/Füße"))


def test_a_renamed_set_does_not_get_the_samples_that_now_have_its_old_name(folder):
    brainvision(folder, "run2")
    for path in list(folder.iterdir()):
        path.rename(path.with_stem("run1"))
    brainvision(folder, "run2", -SIGNAL)
    recording = read_recording(folder / "run1.vhdr")
    np.testing.assert_allclose(recording.signal, SIGNAL, atol=1e-4)
    assert "names run2.eeg, but was renamed" in recording.warnings[0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_brainvision_set_survives_notepad(folder, encoding):
    header = brainvision(folder)
    for path in (header, header.with_suffix(".vmrk")):
        text = path.read_text("utf-8").replace("=set.", "=D:\\Raw Files\\$b.") + "[Comment]\nby hand\n"
        path.write_text(text, encoding, newline="\r\n")
    recording = read_recording(header)
    assert (recording.eeg_channels, recording.markers[1]) == (("C3", "Öz"), (500, "Comment/Füße"))


def test_missing_parts_of_a_brainvision_set_are_named(folder):
    header = brainvision(folder)
    header.with_suffix(".vmrk").unlink()
    assert "without its marker file, set.vmrk" in read_recording(header).warnings[0]
    header.with_suffix(".eeg").rename(folder / "other.eeg")
    with pytest.raises(BbciError, match=r"without its samples, set\.eeg"):
        read_recording(header)
    with pytest.raises(BbciError, match="without its header"):
        read_recording(folder / "other.eeg")


def test_a_cut_brainvision_set_is_refused_only_if_its_channels_would_shift(folder):
    header = brainvision(folder)
    header.write_bytes(header.read_bytes().replace(b"NumberOfChannels", b"DataPoints=4000\nNumberOfChannels"))
    assert "25% of the samples" in read_recording(header).warnings[0]
    header.write_bytes(header.read_bytes().replace(b"=MULTIPLEXED", b"=VECTORIZED"))
    with pytest.raises(BbciError, match="Whole channels are missing"):
        read_recording(header)


def test_a_pause_in_a_brainvision_set_is_a_break(folder):
    header = brainvision(folder)
    with header.with_suffix(".vmrk").open("a") as file:
        file.write("Mk3=New Segment,,701,1,0,20240101120000000000\nMk4=Stimulus,S")
    recording = read_recording(header)
    assert (recording.breaks, len(recording.markers)) == ((700,), 3)
    assert "1 of its markers have no position" in recording.warnings[0]


@pytest.mark.parametrize(
    ("unit", "gain"), [("uV", 1), ("UV", 1), ("", 1), ("mV", 1e3), ("V", 1e6), ("nV", 1e-3)]
)
def test_edf_units_become_microvolts(folder, unit, gain):
    np.testing.assert_allclose(read_recording(edf(folder / "a.edf", unit)).signal / gain, SIGNAL, atol=0.01)


@pytest.mark.parametrize("name", ["a.EDF", "a.rec", "a.bdf", "a"])
def test_edf_is_known_by_its_content(folder, name):
    assert read_recording(edf(folder / name, notes=[(2.0, "Füße")])).markers == ((200, "Füße"),)


def test_edf_with_latin_1_labels_and_a_slow_sensor(folder):
    sensor = edfio.EdfSignal(np.arange(10.0), 1, label="SpO2", physical_dimension="%")
    path = edf(folder / "a.edf", notes=[(2.0, "Fxxe")], more=[sensor])
    path.write_bytes(path.read_bytes().replace(b"Fxxe", "Füße".encode("latin-1")))
    recording = read_recording(path)
    assert (recording.markers, recording.eeg_channels) == (((200, "Füße"),), ("C3", "C4"))
    assert "several rates" in recording.warnings[0]


def test_the_pauses_of_a_discontinuous_edf_are_breaks_and_shift_no_marker(folder):
    path = edf(folder / "a.edf", notes=[(2.5, "long before the pause")])
    data = path.read_bytes().replace(b"EDF+C", b"EDF+D")
    for second in range(5, 10):
        later = b"+10%d\x14\x14" % second + (b"\0+106.5\x14after\x14" if second == 6 else b"")
        data = data.replace((b"+%d\x14\x14" % second).ljust(len(later), b"\0"), later)
    path.write_bytes(data)
    contents = open_recording(path)
    assert (contents.markers, contents.gaps) == (
        ((250, "long before the pause"), (650, "after")),
        ((500, 100.0),),
    )
    assert not contents.warnings


def test_the_events_of_a_bids_recording_come_from_its_table(folder):
    path, table = edf(folder / "sub-1_task-a_eeg.edf"), folder / "sub-1_task-a_events.tsv"
    table.write_text("onset\tduration\ttrial_type\tvalue\n1.5\t0\tleft\t1\nn/a\t0\tlost\t2\n3\t0\tn/a\t9\n")
    assert read_recording(path).markers == ((150, "left"), (300, "9"))
    table.write_text("onset\ttrial_type\n1,5\tleft\n")
    with pytest.raises(BbciError, match="line 2: there is no onset"):
        read_recording(path)


def gdf(path, events, rates=(100, 100)):
    """Version 1, with ten records of a second. `events` are (sample, code, samples)."""
    count = len(rates)
    head = (
        b"GDF 1.25".ljust(168)
        + b"2024010112000000"
        + struct.pack("<q44xqIII", 256 * (count + 1), 10, 1, 1, count)
    )
    head += b"".join(name.ljust(16) for name in (b"C3", b"EMG")) + b" " * 80 * count + b"uV      " * count
    head += (
        np.repeat([-3200.0, 3200.0], count).tobytes() + np.repeat(np.int64([-32000, 32000]), count).tobytes()
    )
    head += b" " * 80 * count + np.int32([*rates, *[3] * count]).tobytes() + bytes(32 * count)
    data = np.hstack([np.resize(10 * SIGNAL[:, i], (10, rate)) for i, rate in enumerate(rates)]).astype("<i2")
    at, codes, lengths = np.array(events).T
    table = (
        b"\3" + max(rates).to_bytes(3, "little") + struct.pack("<I", len(at)) + np.uint32(at + 1).tobytes()
    )
    table += np.uint16(codes).tobytes() + bytes(2 * len(at)) + np.uint32(lengths).tobytes()
    path.write_bytes(head + data.tobytes() + table)
    return path


def test_rejected_trials_and_artifacts_of_a_gdf_file_are_bad(folder):
    events = [(100, 768, 200), (100, 1023, 200), (400, 768, 0), (450, 1023, 0), (600, 768, 0)]
    events += [(700, 0x103, 30), (800, 0x101, 0), (820, 0x8101, 0), (850, 276, 20), (900, 32766, 0)]
    recording = read_recording(gdf(folder / "a.gdf", events))
    assert sorted(recording.bad_spans) == [(100, 300), (400, 600), (700, 730), (800, 820)]
    assert (recording.breaks, (100, "1023") in recording.markers) == ((900,), True)


def test_a_faster_emg_does_not_set_the_rate_of_a_gdf_file(folder):
    recording = read_recording(gdf(folder / "a.gdf", [(800, 769, 0)], rates=(100, 400)))
    assert (recording.rate_hz, recording.markers) == (100, ((200, "769"),))
    np.testing.assert_allclose(recording.signal[:, 0], SIGNAL[:, 0], atol=0.11)


@pytest.mark.parametrize("name", ["a.edf", "a.rec"])
def test_faster_signals_take_the_rate_of_the_eeg_and_lose_no_pulse(folder, name):
    times, codes = np.arange(8000) / 800, np.zeros(8000)
    codes[[2402, 4803]] = 3, 5
    emg = 50 * np.sin(2 * np.pi * 5 * times) + 50 * np.sin(2 * np.pi * 190 * times)
    more = [edfio.EdfSignal(emg, 800, label=f"Arm {i}", physical_dimension="uV") for i in range(3)]
    more.append(edfio.EdfSignal(codes, 800, label="Trigger", physical_range=(-32768, 32767)))
    recording = read_recording(edf(folder / name, notes=[(2.0, "left")], more=more))
    assert (recording.rate_hz, recording.markers) == (100, ((200, "left"), (300, "3"), (600, "5")))
    np.testing.assert_allclose(recording.signal[:, :2], SIGNAL, atol=0.01)
    np.testing.assert_allclose(
        recording.signal[20:-20, 2], 50 * np.sin(2 * np.pi * 5 * times[160:-160:8]), atol=0.5
    )


def test_what_fif_and_brainvision_mark_as_bad_is_bad(folder):
    raw = mne.io.RawArray(SIGNAL.T * 1e-6, mne.create_info(["C3", "C4"], 100, "eeg"), 50, verbose="error")
    raw.info["bads"] = ["C4"]
    raw.set_annotations(mne.Annotations([2, 5], [1.5, 1], ["bad_blink", "left"])).save(folder / "a_raw.fif")
    recording = read_recording(folder / "a_raw.fif")
    assert (recording.bad_channels, recording.bad_spans) == (("C4",), ((200, 350),))
    header = brainvision(folder)
    with header.with_suffix(".vmrk").open("a") as file:
        file.write("Mk3=Bad Interval,Userdefined,601,50,0\nMk4=Comment,BAD_blink,801,20,0\n")
    assert read_recording(header).bad_spans == ((600, 650), (800, 820))


def test_what_an_eeglab_set_marks_for_rejection_is_bad_unless_it_is_gone(folder):
    from eeglabio.raw import export_set
    from scipy.io import loadmat, savemat

    export_set(str(path := folder / "a.set"), SIGNAL.T * 1e-6, 100.0, ["C3", "C4"])
    fields = {name: value for name, value in loadmat(path).items() if not name.startswith("__")}
    marks = {"time_info": {"label": "manual", "flags": pulses({700: 1})}}
    masks = {"clean_sample_mask": pulses({300: 0}, rest=1), "clean_channel_mask": [1, 0]}
    savemat(path, fields | {"etc": masks, "marks": marks})
    recording = read_recording(path)
    assert (recording.bad_channels, recording.bad_spans) == (("C4",), ((300, 305), (700, 705)))
    savemat(path, fields | {"etc": {name: np.append(mask, 0) for name, mask in masks.items()}})
    recording = read_recording(path)
    assert (recording.bad_channels, recording.bad_spans) == ((), ())


def test_the_channels_of_a_bids_recording_come_from_its_table(folder):
    more = [edfio.EdfSignal(SIGNAL[:, 0].astype(float), 100, label=name) for name in ("X1", "X2", "X3")]
    more.append(
        edfio.EdfSignal(
            pulses({300: 4}), 100, label="X4", physical_dimension="V", physical_range=(-32768, 32767)
        )
    )
    (folder / "sub-1/eeg").mkdir(parents=True)
    path = edf(folder / "sub-1/eeg/sub-1_task-a_eeg.edf", more=more)
    rows = [
        "name type units status",
        "X4 TRIG V n/a",
        "c4 EEG V BAD",
        "C3 EEG V good",
        "X1 EMG mV",
        "X2 VEOG",
    ]
    (folder / "task-a_channels.tsv").write_text("\n".join(rows).replace(" ", "\t"))
    recording = read_recording(path)
    assert recording.kinds == ("eeg", "eeg", "emg", "eog", "eeg", "trigger")
    assert (recording.bad_channels, recording.markers) == (("C4",), ((300, "4"),))
    np.testing.assert_allclose(recording.signal[:, :3] / [1, 1, 1e3], SIGNAL[:, [0, 1, 0]], atol=0.01)
    assert "does not list the channels X3" in recording.warnings[0]


def test_the_units_of_a_bids_table_count_where_those_of_the_file_cannot_be_right(folder):
    path = edf(folder / "sub-1_eeg.edf", "V")
    (folder / "sub-1_channels.tsv").write_text("name\tunits\nC3\tµV\nC4\tmicrovolts\n", "utf-8")
    recording = read_recording(path)
    np.testing.assert_allclose(recording.signal, SIGNAL, atol=0.01)
    assert "those of its channels.tsv were used" in recording.warnings[0]


def test_a_bids_table_gives_durations_and_hides_no_bad_stretch_of_the_file(folder):
    path = edf(folder / "sub-1_eeg.edf", notes=[(1.0, "T1"), (2.0, "BAD_pop")])
    rows = ['3\tn/a\t"open', '4\t0\t"a\tb"', "5\t1.5\tBAD_blink", "7\t0\tnone"]
    (folder / "sub-1_events.tsv").write_text("\n".join(["onset\tduration\ttrial_type", *rows]))
    recording = read_recording(path)
    kept = [" ".join(label.split()) for _, label in recording.markers if not label.startswith("BAD")]
    assert (kept, sorted(recording.bad_spans)) == (['"open', "a b", "none"], [(200, 201), (500, 650)])


def test_a_cut_edf_gives_its_whole_records_and_says_so(folder):
    path = edf(folder / "a.edf")
    path.write_bytes(path.read_bytes()[:-1000])
    recording = read_recording(path)
    np.testing.assert_allclose(recording.signal, SIGNAL[:700], atol=0.01)
    assert "it has 7 s of the 10 s" in recording.warnings[0]


def test_triggers_become_markers_once_and_whatever_the_resting_level(folder):
    triggers = {
        "STI 001": pulses({300: 5, 900: 5}),
        "STI 014": pulses({300: 65281, 305: 65283, 600: 65281}, rest=65280),
    }
    recording = read_recording(fif(folder / "a.fif", triggers, first_sample=12345))
    assert recording.eeg_channels == ("C3", "C4")
    assert recording.markers == (
        (100, "left"),
        (300, "65281"),
        (305, "65283"),
        (600, "65281"),
        (900, "STI 001/5"),
    )


def test_noise_in_a_trigger_channel_gives_no_markers(folder):
    recording = read_recording(fif(folder / "a.fif", {"STI 014": 100 * SIGNAL[:, 0]}))
    assert recording.markers == ((100, "left"),)
    assert "holds a signal, not codes" in recording.warnings[0]


def test_eeglab_sets_open_with_their_boundaries(folder):
    from eeglabio.raw import export_set

    events = [["left", "boundary"], np.array([1.0, 5.0]), np.zeros(2)]
    export_set(str(folder / "a.set"), SIGNAL.T * 1e-6, 100.0, ["C3", "C4"], annotations=events)
    recording = read_recording(folder / "a.set", channels={"C3": "Cz"})
    np.testing.assert_allclose(recording.signal, SIGNAL, atol=1e-4)
    assert (recording.channels, recording.markers[0], recording.breaks) == (
        ("Cz", "C4"),
        (100, "left"),
        (500,),
    )


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.edf", b"", "is empty"),
        ("a.edf", b"<html>404</html>", "does not start as EDF files do"),
        ("a.edf", b"0       cut", "header of .* is cut or damaged"),
        ("a.edf", b"version https://git-lfs.github.com/spec/v1\n", "git lfs"),
        ("a.gdf", b"GDF 2.20 cut", "cannot be read as GDF"),
        ("a.vhdr", b"notes", "NumberOfChannels"),
        ("a.xdf", b"XDF:", "before its first stream"),
        ("a.xlsx", b"PK\3\4", "Save it as CSV"),
        ("a.bbci", b"PK\3\4", "is a model"),
        ("a.mat", b"MATLAB 5.0", "cannot be read as a MATLAB file"),
        ("a.cnt", b"Version 3.0", "Convert it to XDF, EDF"),
    ],
)
def test_what_is_no_recording_is_refused_with_the_cause(folder, name, content, cause):
    (folder / name).write_bytes(content)
    with pytest.raises(BbciError, match=cause):
        read_recording(folder / name)


@pytest.mark.parametrize("suffix", [".set", ".fif", ".xdf", ".csv", ".mat", ".pkl", ".npy"])
def test_a_pickle_is_never_run(folder, suffix):
    class Trap:
        def __reduce__(self):
            return shutil.rmtree, (str(folder),)

    (folder / f"a{suffix}").write_bytes(pickle.dumps(Trap()))
    with pytest.raises(BbciError):
        read_recording(folder / f"a{suffix}")
    assert folder.exists()


def test_info_prints_one_json_object_with_the_original_names(bbci, folder):
    facts = bbci.json("info", edf(folder / "a b.edf", notes=[(1, "T1"), (2, "T2"), (3, "T1")]))
    assert (facts["channels"], facts["rate"], facts["samples"]) == (["C3", "C4"], 100, 1000)
    assert facts["markers"] == {"T1": 2, "T2": 1}


def test_info_lists_streams_and_gaps_and_obeys_no_escape_codes(folder, capsys):
    file = XdfFile()
    file.samples(file.stream("amp"), SIGNAL, np.arange(1000) / 100 + 2 * (np.arange(1000) >= 500))
    file.samples(file.markers(), ["\x1b[2Jleft"] * 2, [1.0, 2.0])
    info(file.save(folder / "a.xdf"))
    assert capsys.readouterr().out.splitlines()[1:] == [
        "Signal    10.0 s at 100 Hz, 1,000 samples",
        "Channels  2 EEG: C3, C4",
        "Markers   2 ×  [2Jleft",
        "Gaps      at 5.0 s, 2.00 s missing",
        "Streams   1*  amp   EEG      2 ch     100 Hz  1,000 samples",
        "          2   cues  Markers  1 ch  irregular      2 samples",
    ]
    info(folder / "a.xdf", as_json=True)
    assert json.loads(capsys.readouterr().out)["gaps"] == [{"sample": 500, "seconds": pytest.approx(2)}]
