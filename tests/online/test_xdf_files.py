"""Other recorders' XDF files and our own, whole, cut and damaged."""

import gc
import gzip
import os
import tempfile

import numpy as np
import pytest
import pyxdf
from hypothesis import given
from hypothesis import strategies as st

from bbci_online.eeg.channels import Channel
from bbci_online.eeg.source import Source
from bbci_online.errors import BbciError
from bbci_online.io.reading import open_recording, read_recording
from bbci_online.runtime.run import Run
from support.data import real
from support.models import noise
from support.xdf import XdfFile

SIGNAL = noise(3000, 2)
STAMPS = 1000 + np.arange(3000) / 100


@pytest.fixture
def path(tmp_path):
    return tmp_path / "sitzung ü 1.xdf"


def saved(path, stamps, events=(), **header):
    file = XdfFile()
    file.samples(file.stream("amp", **header), SIGNAL[: len(stamps)], stamps)
    file.samples(file.markers(), [label for _, label in events], [time for time, _ in events])
    return file.save(path)


def in_chunks(count=6, size=5):
    """A file, and for each chunk of EEG the byte at which it ends."""
    file, ends = XdfFile(), []
    eeg, cues = file.stream("amp"), file.markers()
    for first in range(0, count * size, size):
        file.samples(eeg, SIGNAL[first : first + size], [STAMPS[first]] + [None] * (size - 1))
        ends.append(len(file.data))
        file.samples(cues, [f"at {first}"], [STAMPS[first]])
        file.offset(eeg, STAMPS[first], 0.0)
        file.boundary()
    return bytes(file.close().data), ends


@pytest.mark.parametrize(
    ("name", "eeg"),
    [
        ("minimal.xdf", "SendDataC"),
        ("clock_resets.xdf", "BioSemi"),
        ("empty_streams.xdf", "Data stream: test stream 0 counter"),
        ("switch_example.xdf", "g.USBamp-1"),
    ],
)
def test_real_files_hold_what_pyxdf_finds(name, eeg):
    streams, _ = pyxdf.load_xdf(real(f"formats/{name}"), dejitter_timestamps=False)
    signal = next(each for each in streams if each["info"]["name"] == [eeg])
    events = [
        (row[0], int(np.abs(signal["time_stamps"] - time).argmin()))
        for each in streams
        if each["info"]["channel_format"] == ["string"]
        for row, time in zip(each["time_series"], each["time_stamps"], strict=True)
    ]
    contents = open_recording(real(f"formats/{name}"))
    np.testing.assert_array_equal(contents.load().signal, signal["time_series"])
    assert contents.rate_hz == float(signal["info"]["nominal_srate"][0])
    found = sorted((label, sample) for sample, label in contents.markers)
    assert [label for label, _ in found] == [label for label, _ in sorted(events)]
    assert max(abs(ours[1] - theirs[1]) for ours, theirs in zip(found, sorted(events), strict=True)) <= 1


def test_markers_are_placed_by_their_stamps_when_the_rate_is_off(path):
    stamps = 50 + np.arange(3000) / 55
    recording = read_recording(saved(path, stamps, [(stamps[2900] + 0.004, "cue")]))
    assert (recording.markers, recording.breaks, recording.rate_hz) == (((2900, "cue"),), (), 100)
    assert "declares 100 Hz, but its time stamps give 55 Hz" in recording.warnings[0]


def test_a_gap_is_a_break_and_a_marker_within_it_stays_before_it(path):
    stamps = STAMPS + 5 * (np.arange(3000) >= 1000)
    contents = open_recording(saved(path, stamps, [(1012.0, "lost"), (stamps[2000], "later")]))
    assert contents.gaps == ((1000, pytest.approx(5)),)
    assert contents.load().markers == ((999, "lost"), (2000, "later"))


def test_bursts_and_a_stall_that_catches_up_are_no_gaps(path):
    bursts = np.repeat(STAMPS[49::50], 50)
    stalled = np.where((STAMPS > 1010) & (STAMPS < 1011), 1011 + (STAMPS - 1010) / 1e3, STAMPS)
    assert read_recording(saved(path, np.maximum.accumulate(stalled))).breaks == ()
    recording = read_recording(saved(path, bursts, [(STAMPS[3], "first"), (STAMPS[1234], "cue")]))
    assert (recording.breaks, recording.markers) == ((), ((3, "first"), (1234, "cue")))


def test_after_time_jumps_back_the_order_of_markers_tells_where_they_fall(path):
    stamps = np.concatenate([STAMPS[:1500], STAMPS[:1500]])
    recording = read_recording(saved(path, stamps, [(1002, "a"), (1010, "b"), (1003, "c"), (1012, "d")]))
    assert recording.breaks == (1500,)
    assert recording.markers == ((200, "a"), (1000, "b"), (1800, "c"), (2700, "d"))


@pytest.mark.parametrize("restart_s", [3.0, 1000.0, 90_000.0])
def test_a_senders_drifting_clock_and_its_reset_are_corrected(path, restart_s):
    file = XdfFile()
    eeg, cues = file.stream("amp"), file.markers()
    true = 20 + np.arange(3000) / 100 + 60 * (np.arange(3000) >= 1500)
    own = np.concatenate([1000 + 1.0005 * (true[:1500] - 20), restart_s + true[1500:] - true[1500]])
    for first in range(0, 3000, 300):
        file.samples(eeg, SIGNAL[first : first + 300], own[first : first + 300])
        file.offset(eeg, own[first + 299], true[first + 299] - own[first + 299])
    file.offset(eeg, own[-1] + 1, -1e6)  # as liblsl may measure while a sender closes
    file.samples(cues, list("abcd"), true[[10, 1499, 1500, 2999]])
    recording = read_recording(file.save(path))
    assert (recording.markers, recording.breaks) == (
        ((10, "a"), (1499, "b"), (1500, "c"), (2999, "d")),
        (1500,),
    )


def test_a_drift_of_many_samples_between_two_computers_is_corrected(path):
    file = XdfFile()
    eeg, cues = file.stream("amp"), file.markers()
    true = 20 + np.arange(30_000) / 100
    own = 1000 + 1.0005 * true  # 15 samples by the end
    for first in range(0, 30_000, 3000):
        file.samples(eeg, SIGNAL, own[first : first + 3000])
        file.offset(eeg, own[first], true[first] - own[first])
    file.samples(cues, list("ab"), true[[10, 29_900]])
    assert read_recording(file.save(path)).markers == ((10, "a"), (29_900, "b"))


def test_stamps_in_unix_milliseconds_or_missing_do_no_harm(path):
    stamps = 1.7e12 + 10.0 * np.arange(500)
    stamps[[0, 77]] = np.nan, np.inf
    recording = read_recording(saved(path, stamps, [(1.7e9 + 2, "cue")]))
    assert (recording.markers, recording.breaks) == (((200, "cue"),), ())


@pytest.mark.parametrize("stray_s", [0.0, 1e6])
def test_one_stray_stamp_moves_no_marker(path, stray_s):
    stamps = np.where(np.arange(3000) == 1500, stray_s, STAMPS)
    recording = read_recording(saved(path, stamps, [(1001.0, "a"), (1014.0, "b"), (1029.0, "c")]))
    assert recording.markers == ((100, "a"), (1400, "b"), (2900, "c"))


def test_a_marker_from_before_the_eeg_is_counted_but_marks_no_sample(path):
    contents = open_recording(saved(path, STAMPS, [(900.0, "early"), (1001.0, "cue"), (2000.0, "late")]))
    assert contents.marker_counts == {"cue": 1, "early": 1, "late": 1}
    assert contents.load().markers == ((100, "cue"), (2999, "late"))
    assert "1 come before the EEG and 1 after it" in contents.warnings[0]


def test_an_undeclared_rate_comes_from_the_stamps(path):
    assert read_recording(saved(path, np.arange(2000) / 249.7, rate=0)).rate_hz == 250


def test_units_trigger_channels_and_numeric_markers(path):
    file = XdfFile()
    scaled = "<unit>mV</unit><scaling_factor>0.5</scaling_factor>"
    eeg = file.stream("amp", labels=["Cz", "TRIGGER"], form="int16", each=scaled)
    file.samples(eeg, [[1, 0], [2, 7], [3, 7], [4, 0], [5, 9]], STAMPS[:5])
    file.samples(file.stream("codes", "Markers", ["code"], 0, "int32"), [[7], [12]], STAMPS[[1, 3]])
    file.samples(
        file.stream("port", "Trigger", ["code"], 100, "int32"), [[0], [0], [5], [5], [0]], STAMPS[:5]
    )
    file.samples(file.stream("mouse", "Position", ["x"], 0), [[3.0]], STAMPS[:1])
    recording = read_recording(file.save(path))
    assert recording.signal[:, 0].tolist() == [500, 1000, 1500, 2000, 2500]
    assert recording.markers == ((1, "7"), (2, "5"), (3, "12"), (4, "9"))


def test_two_amplifiers_are_listed_and_one_is_chosen_by_name_or_number(path):
    file = XdfFile()
    file.stream("silent")
    file.samples(file.stream("anna"), SIGNAL[:100], STAMPS[:100])
    file.samples(file.stream("ben"), SIGNAL[100:300], STAMPS[:200])
    with pytest.raises(BbciError, match=r"2 signals: 2: 'anna'.*3: 'ben'.*--stream"):
        read_recording(file.save(path))
    np.testing.assert_array_equal(read_recording(path, stream="anna").signal, SIGNAL[:100])
    np.testing.assert_array_equal(read_recording(path, stream="3").signal, SIGNAL[100:300])
    assert open_recording(path, may_guess=True).samples == 200
    with pytest.raises(BbciError, match="no signal named 'carl'"):
        read_recording(path, stream="carl")
    with pytest.raises(BbciError, match="no EEG samples"):
        read_recording(path, stream="silent")


def test_an_amplifier_that_was_restarted_is_one_recording(path):
    file = XdfFile()
    file.samples(file.stream("amp"), SIGNAL[:100], STAMPS[:100])
    file.samples(file.stream("amp", labels=["C4", "C3"]), SIGNAL[100:200, ::-1], STAMPS[400:500])
    file.samples(file.markers(), ["cue"], [STAMPS[450]])
    recording = read_recording(file.save(path))
    np.testing.assert_array_equal(recording.signal, SIGNAL[:200])
    assert (recording.markers, recording.breaks) == (((150, "cue"),), (100,))


def test_our_own_run_keeps_its_live_markers_across_a_changed_amplifier(path):
    def source(names, rate_hz=100.0):
        return Source("amp", tuple(map(Channel, names)), rate_hz)

    with Run(None, path) as run:
        run.mark("too early", 990.0)
        for first, each in enumerate(
            [source(["C3", "C4"]), source(["C3", "C4"], 50.0), source(["C4", "C3"])]
        ):
            run.connect(each)
            run.push(SIGNAL[100 * first :][:100], 1000 + 10 * first + np.arange(100) / each.rate_hz)
            run.mark(f"part {first}", 1000.2 + 10 * first)
        run.scene(1020.0, "cursor", {"x": 0})
        run.mark("too late", 1030.0)
    recording = read_recording(path)
    np.testing.assert_array_equal(recording.signal, np.concatenate([SIGNAL[:100], SIGNAL[200:300, ::-1]]))
    assert recording.breaks == (100,)
    assert recording.markers[:2] == ((20, "part 0"), (120, "part 2"))
    assert "came back with another rate" in recording.warnings[0]
    number = str(next(i for i, each in enumerate(open_recording(path).streams, 1) if each.rate == 50))
    assert read_recording(path, stream=number).markers == ((10, "part 1"),)


def test_markers_that_a_run_could_not_place_are_still_counted(path):
    with Run(None, path) as run:
        run.connect(Source("amp", (Channel("C3"), Channel("C4")), 100.0))
        for time_s in (990.0, 1000.5, 1030.0):
            run.mark("cue", time_s)
        run.push(SIGNAL[:100], STAMPS[:100])
    assert open_recording(path).markers == ((-1, "cue"), (50, "cue"), (99, "cue"))


def test_a_file_cut_at_any_byte_gives_its_whole_chunks_and_says_so(path):
    data, ends = in_chunks(count=3)
    path.write_bytes(data)
    for cut in reversed(range(len(data))):
        os.truncate(path, cut)
        whole = 5 * sum(end <= cut for end in ends)
        if not whole:
            with pytest.raises(BbciError):
                read_recording(path)
            continue
        recording = read_recording(path)
        assert np.array_equal(recording.signal, SIGNAL[:whole])
        assert all(label == f"at {sample}" for sample, label in recording.markers)
        assert any("is missing" in warning for warning in recording.warnings)


def test_reading_goes_on_after_a_damaged_stretch(path):
    data, ends = in_chunks(size=100)
    path.write_bytes(data[: ends[1] + 25] + bytes(ends[3] - ends[1] - 25) + data[ends[3] :])
    recording = read_recording(path)
    np.testing.assert_array_equal(recording.signal, np.concatenate([SIGNAL[:200], SIGNAL[400:600]]))
    assert (recording.breaks, recording.markers[-1]) == ((200,), (300, "at 500"))
    assert any("damaged" in warning for warning in recording.warnings)


def test_a_file_that_is_still_being_written_gives_what_it_had(path):
    data, ends = in_chunks()
    path.write_bytes(data[: ends[2]])
    contents = open_recording(path)
    path.write_bytes(data)
    np.testing.assert_array_equal(contents.load().signal, SIGNAL[:15])


def test_a_compressed_file_opens_and_leaves_nothing_behind(tmp_path, monkeypatch):
    (tmp_path / "run.xdfz").write_bytes(gzip.compress(in_chunks()[0]))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    np.testing.assert_array_equal(read_recording(tmp_path / "run.xdfz").signal, SIGNAL[:30])
    gc.collect()
    assert [each.name for each in tmp_path.iterdir()] == ["run.xdfz"]


@pytest.mark.parametrize(
    "data", [b"\x1f\x8b damaged", gzip.compress(b"not XDF", mtime=0)], ids=["damaged", "other"]
)
def test_a_compressed_file_without_xdf_is_refused_by_its_own_name(tmp_path, data):
    (tmp_path / "run.xdfz").write_bytes(data)
    with pytest.raises(BbciError, match=r"run\.xdfz does not unpack to an XDF file"):
        read_recording(tmp_path / "run.xdfz")


def test_a_stream_with_a_broken_header_costs_only_itself(path):
    file = XdfFile()
    file.samples(file.markers("R&D"), ["cue"], [1000.0])
    file.samples(file.stream("amp"), SIGNAL[:10], STAMPS[:10])
    recording = read_recording(file.save(path))
    assert len(recording.signal) == 10
    assert "a stream was left out" in recording.warnings[0]


@given(st.lists(st.lists(st.booleans(), max_size=12), max_size=5))
def test_stamps_that_are_left_out_are_counted_on_as_pyxdf_does(tmp_path_factory, chunks):
    file, first = XdfFile(), 1
    eeg, cues = file.stream("amp"), file.markers()
    file.samples(eeg, SIGNAL[:1], [7.0])
    for chunk in chunks:
        stamps = [7 + (first + i) / 100 + first / 1e3 if has else None for i, has in enumerate(chunk)]
        file.samples(eeg, SIGNAL[first : first + len(chunk)], stamps)
        first += len(chunk)
    path = tmp_path_factory.getbasetemp() / "sparse.xdf"
    path.write_bytes(file.data)
    times = pyxdf.load_xdf(path, dejitter_timestamps=False)[0][0]["time_stamps"]
    file.samples(cues, ["cue"] * first, times)
    recording = read_recording(file.save(path))
    np.testing.assert_array_equal(recording.signal, SIGNAL[:first])
    assert [sample for sample, _ in recording.markers] == list(range(first))


@given(
    st.lists(st.tuples(st.integers(0, 1500), st.binary(min_size=1, max_size=8)), max_size=4),
    st.integers(0, 300),
)
def test_any_damage_gives_a_sound_recording_or_a_refusal(tmp_path_factory, damage, cut):
    data = bytearray(in_chunks()[0])
    for at, junk in damage:
        data[at : at + len(junk)] = junk
    path = tmp_path_factory.getbasetemp() / "damaged.xdf"
    path.unlink(missing_ok=True)  # quicker than overwriting
    path.write_bytes(data[: len(data) - cut])
    try:
        recording = read_recording(path)
    except BbciError as error:
        assert "damaged.xdf" in str(error)
    else:
        assert recording.signal.shape[1] == len(recording.channels)
        assert all(0 <= at < len(recording.signal) for at in [*recording.breaks, *dict(recording.markers)])
    assert path.read_bytes() == data[: len(data) - cut]
