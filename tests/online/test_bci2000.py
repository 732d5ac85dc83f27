"""BCI2000's `.dat` files."""

from collections import Counter
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bbci_feedback.games.p300.flashes import FLASH, FREE, NONTARGET, TARGET
from bbci_online.errors import BbciError
from bbci_online.io.formats import bci2000
from bbci_online.io.reading import open_recording, read_recording
from support.data import real
from support.models import noise

COUNTS = np.rint(10 * noise(400, 3))
PARAMETERS = {
    "int SamplingRate": "256Hz",
    "list ChannelNames": "3 C3 F%C3%BC%20%251 %",
    "floatlist SourceChGain": "3 0.1 0.2muV 1e-3mV",
    "floatlist SourceChOffset": "{ a b c } 0 5 -7",
    "string StorageTime": "2021-03-04T05:06:07",
}
SPELLER = {"intlist NumMatrixRows": "1 2", "intlist NumMatrixColumns": "1 3"}


def levels(codes, length=4):
    values = np.zeros(len(COUNTS), int)
    for sample, code in codes.items():
        values[sample : sample + length] = code
    return values


def dat(states=None, sample_type="int16", version="1.1", **parameters):
    """`states` maps each name to its bits and its values. They are packed from the second bit on."""
    lines, vectors, bit = ["[ State Vector Definition ]"], [1] * len(COUNTS), 1
    for name, (bits, values) in (states or {}).items():
        lines.append(f"{name} {bits} 0 {bit // 8} {bit % 8}")
        vectors = [vector | int(value) << bit for vector, value in zip(vectors, values, strict=True)]
        bit += bits
    lines.append("[ Parameter Definition ]")
    lines += [
        f"Source:A%20b {key}= {value} 0 % % // a" for key, value in (PARAMETERS | parameters).items() if value
    ]
    size, body = bit // 8 + 1, "\r\n".join([*lines, "", ""])
    first = f"HeaderLen= {100 + len(body)} SourceCh= 3 StatevectorLen= {size}"
    first = f"BCI2000V= 1.1 {first} DataFormat= {sample_type}" if version == "1.1" else first
    rows = zip(COUNTS.astype(sample_type), vectors, strict=True)
    samples = b"".join(row.tobytes() + vector.to_bytes(size, "little") for row, vector in rows)
    return f"{first:<98}\r\n{body}".encode() + samples


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("bci2000") / "S001R01.dat"

    def read(data, reader=read_recording):
        path.write_bytes(data)
        return reader(path)

    return read


@pytest.mark.parametrize(
    ("version", "sample_type"), [("1.0", "int16"), ("1.1", "int16"), ("1.1", "int32"), ("1.1", "float32")]
)
def test_samples_become_microvolts(read, version, sample_type):
    contents = read(dat(None, sample_type, version), open_recording)
    recording = contents.load()
    np.testing.assert_allclose(recording.signal, (COUNTS - [0, 5, -7]) * [0.1, 0.2, 1], rtol=1e-6)
    assert (recording.channels, recording.rate_hz, recording.warnings) == (("C3", "Fü %1", "Ch3"), 256, ())
    assert contents.started == datetime(2021, 3, 4, 5, 6, 7)


def test_a_gain_in_another_unit_is_no_eeg_and_a_missing_one_is_told(read):
    recording = read(dat(**{"floatlist SourceChGain": "3 auto 0.1 2g"}))
    assert recording.kinds == ("eeg", "eeg", "other")
    assert "no SourceChGain for 1 of its 3" in recording.warnings[0]


def test_states_become_markers_but_clocks_and_measurements_do_not(read, monkeypatch):
    monkeypatch.setattr(bci2000, "_BLOCK_BYTES", 1000)  # so that states last across blocks
    states = {
        "Running": (1, [1] * 400),
        "SourceTime": (16, np.arange(400) // 8),
        "TargetCode": (5, levels({10: 1, 200: 17}, 100)),
        "ResultCode": (32, levels({100: 2**31 + 1})),
        "Force": (9, np.arange(400)),
    }
    recording = read(dat(states))
    assert recording.markers == ((10, "1"), (100, "ResultCode/2147483649"), (200, "17"))
    assert "give no markers: Force" in recording.warnings[0]


def test_a_stimulus_that_follows_itself_counts_twice_and_a_late_flag_does_not(read):
    begin = levels({10: 1, 30: 1, 108: 1})
    states = {"StimulusCode": (8, levels({10: 2, 100: 1}, 40)), "StimulusBegin": (1, begin)}
    assert read(dat(states)).markers == ((10, "2"), (30, "2"), (100, "1"))


@pytest.mark.parametrize(
    ("more", "parameters", "labels"),
    [
        ({}, SPELLER, [f"{NONTARGET}/row2", f"{TARGET}/column1"]),
        ({"StimulusType": (1, levels({}))}, SPELLER, [f"{FREE}/row2", f"{FREE}/column1"]),
        ({"Flashing": (1, levels({10: 1, 20: 1}))}, {}, [f"{NONTARGET}/column2", f"{TARGET}/column3"]),
        ({}, {}, [f"{NONTARGET}/2", f"{TARGET}/3"]),
    ],
    ids=["copy spelling", "free spelling", "version 1", "oddball"],
)
def test_flashes_are_labelled_as_our_own(read, more, parameters, labels):
    states = {"StimulusCode": (8, levels({10: 2, 20: 3})), "StimulusType": (1, levels({20: 1}))}
    markers = read(dat(states | more, **parameters)).markers
    assert markers == ((10, f"{FLASH}/{labels[0]}"), (20, f"{FLASH}/{labels[1]}"))


def test_the_targets_of_a_real_speller_run_spell_its_text():
    recording = read_recording(real("formats/bci2000_speller.dat"))
    targets = [label for _, label in recording.markers if label.startswith("flash/target/")]
    text = ""
    for first in range(0, len(targets), 30):
        column, row = (int(label[-1]) - 1 for label in sorted(set(targets[first : first + 30])))
        text += "ABCDEFGHIJKLMNOPQRSTUVWXYZ123456789_"[6 * row + column]
    counts = Counter(label.rpartition("/")[0] or label for _, label in recording.markers)
    assert (text, counts["flash/nontarget"], counts["trial"], recording.warnings) == ("T3OF", 600, 4, ())


def test_a_real_motor_run_holds_what_numpy_finds():
    path = real("formats/bci2000_motor.dat")
    rows = np.fromfile(path, [("signal", "<i2", 64), ("states", "u1", 11)], offset=8110)
    recording, codes = read_recording(path), rows["states"][:, 8].astype(int)
    np.testing.assert_allclose(recording.signal[:, 1], (rows["signal"][:, 1] - 55) * 0.01591, rtol=1e-6)
    cues = [(at, str(codes[at])) for at in np.flatnonzero(np.diff(codes, prepend=0) > 0)]
    assert [marker for marker in recording.markers if marker.label.isdigit()] == cues


def test_a_converted_copy_of_the_same_name_is_not_read_instead(tmp_path):
    (tmp_path / "a.vhdr").touch()
    (tmp_path / "a.dat").write_bytes(dat())
    assert open_recording(tmp_path / "a.dat").format == "BCI2000"


def test_a_cut_file_gives_its_whole_samples(read):
    recording = read(dat()[:-3])
    assert (len(recording.signal), "is cut" in recording.warnings[0]) == (399, True)


WHOLE = dat({"StimulusCode": (8, levels({10: 2})), "StimulusType": (1, levels({10: 1}))}, **SPELLER)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"HeaderLen= ", b"HeaderLen= 99999", "cannot be"),
        (b"SourceCh= 3", b"SourceCh= 3000000000", "1 to 1024"),
        (b"StatevectorLen= ", b"StatevectorLen= 9999", "bytes at most"),
        (b"int16", b"int24", "DataFormat"),
        (b"256Hz", b"often", "SamplingRate"),
        (b"Code 8 0 0", b"Code 8 0 7", "StimulusCode lies outside"),
    ],
)
def test_a_damaged_header_is_refused_with_the_cause(read, old, new, cause):
    with pytest.raises(BbciError, match=cause):
        read(WHOLE.replace(old, new))


JUNK = st.one_of(st.binary(max_size=4), st.text("0129-.e% {}\n", max_size=6).map(str.encode))


@given(st.lists(st.tuples(st.integers(0, 700), st.integers(0, 6), JUNK), max_size=5))
def test_any_edit_gives_a_sound_recording_or_a_refusal(read, edits):
    data = WHOLE
    for at, length, junk in edits:
        data = data[:at] + junk + data[at + length :]
    try:
        recording = read(data)
    except BbciError as error:
        assert "S001R01.dat" in str(error)
    else:
        assert recording.signal.shape[1] == len(recording.channels)
        assert all(0 <= at < len(recording.signal) for at, _ in recording.markers)
