"""EEG in CSV and text, as headsets write it and as spreadsheets save it again."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bbci_online.errors import BbciError
from bbci_online.io.interpretation import interpret
from bbci_online.io.reading import read_recording
from bbci_online.io.text.encoding import decoded, read_text
from bbci_online.io.text.reader import table_data
from support.data import real
from support.models import noise

SIGNAL = np.round(noise(600, 3).astype(float), 3)
TIMES = 1_700_000_000 + np.arange(600) / 256.03
CODES = {20: "1", 300: "2"}


def table(header="timestamps,TP9,AF7,Right AUX,Marker", times=TIMES, row="{t:.3f},{signal},{code}"):
    rows = (
        row.format(t=t, i=i % 256, signal=",".join(f"{x:.3f}" for x in SIGNAL[i]), code=CODES.get(i, 0))
        for i, t in enumerate(times)
    )
    return "\n".join([header, *rows, ""])


def opened(text):
    return interpret(table_data(text, "a.csv", [])).load()


def with_line(number, line, text=None):
    lines = (text or CLEAN).split("\n")
    return "\n".join([*lines[: number - 1], line, *lines[number:]])


CLEAN = table()
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
FORMS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "zeros after a power cut": CLEAN + "\0" * 5000,
    "decimal commas": GERMAN,
    "decimal commas, but not in the times": re.sub(r"(?m)^(\d+),", r"\1.", GERMAN),
    "quoted decimal commas": re.sub(r"[^;\n]+", r'"\g<0>"', GERMAN).replace(";", ","),
    "thousands": re.sub(r"(?m)^1700000", "1.700.000.", GERMAN),
    "aligned by spaces": CLEAN.replace("Right AUX", '"Right AUX"').replace(",", "   "),
    "padded and ended by separators": CLEAN.replace(",", " , ").replace("\n", ",\n") + ",,,,,\n",
    "title and blank rows": "sep=,\nSession 3, 12 May,,\n\n" + CLEAN.replace("\n", "\n \n", 5),
    "a no-break space": CLEAN.replace("Right AUX", "Right\xa0AUX"),
    "header as a comment": "# " + CLEAN,
    "groups above and units below": "Time,EEG,,,\n" + CLEAN.replace("Marker\n", "Marker\ns,µV,µV,µV,\n"),
    "units in the header": CLEAN.replace("TP9", "TP9 (uV)").replace("timestamps", "Time [s]"),
    "index of pandas": table(",timestamps,TP9,AF7,Right AUX,Marker0", row="{i},{t:.3f},{signal},{code}.0"),
    "other order": table("Marker,TP9,AF7,Right AUX,TIMESTAMPS", row="[{code}],{signal},{t:.3f}"),
    "milliseconds": table(times=TIMES * 1000),
    "milliseconds from the start": table(times=(TIMES - TIMES[0]) * 1000),
    "two files joined": CLEAN.replace("\n1700000001.000", "\n" + CLEAN.split("\n")[0] + "\n1700000001.000"),
    "typographic minus": CLEAN.replace("-", "−"),
    "totals and remarks": CLEAN.replace("\n", ",ok\n").replace("Marker,ok", "Marker,Note")
    + "Total,1,2,3,3,\n",
    "last line cut": CLEAN + "1700000002.344,-1",
}


@pytest.mark.parametrize("form", FORMS)
def test_any_usual_form_gives_the_clean_files_result(tmp_path, form):
    path = tmp_path / "données (2).CSV"
    path.write_bytes(FORMS[form] if isinstance(FORMS[form], bytes) else FORMS[form].encode())
    recording = read_recording(path)
    np.testing.assert_array_equal(recording.signal, SIGNAL.astype(np.float32))
    assert (recording.channels, recording.eeg_channels) == (("TP9", "AF7", "Right AUX"), ("TP9", "AF7"))
    assert (recording.rate_hz, recording.markers, recording.breaks) == (256, tuple(CODES.items()), ())
    assert bool(recording.warnings) == (form in ("totals and remarks", "last line cut"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (with_line(9, "1700000000.027,1.0,about 2,3.0,0"), "line 9, column AF7: 'about 2' is not a number"),
        (with_line(9, "1700000000.027,1,5,2,5,3,5,0"), "line 9: there are 8 values for 5 columns"),
        (with_line(9, "1700000000.027,1.0"), "line 9: there are 2 values"),
        (with_line(9, "1700000000,027;1.234;2,0;3,0;0", GERMAN), "'1.234' is not a number like -12,5"),
        (CLEAN.replace(".", ","), "with decimal commas, separate the columns by semicolons"),
        ("time;C3;C4\n0;1,234;2,345\n4;1,235;2,346\n", "comma in 1,234 may mark decimals or thousands"),
        (table(row="1.70E+09,{signal},0"), "no sampling rate"),
        (table(times=np.arange(600)), "may count samples, milliseconds or seconds"),
        (CLEAN.replace(",", " "), "its header has 6 words"),
        (table(times=TIMES[::-1]), "run backwards"),
        (table("C3,Cz,C4", row="{signal}"), "Sample Rate = 250 Hz"),
        (CLEAN.partition("\n")[2], "no header row"),
        (CLEAN.partition("\n")[0], "no table of samples"),
        ("time,marker\n0.1,1\n0.2,2\n", "no column of samples"),
    ],
    ids=lambda value: value if "\n" not in value else "",
)
def test_what_is_ambiguous_or_wrong_is_named(text, cause):
    with pytest.raises(BbciError, match=re.escape(cause)):
        opened(text)


@pytest.mark.parametrize("cell", ["", "n/a", "NaN", "#VALUE!"])
def test_a_missing_value_is_invalid_signal_and_shifts_nothing(cell):
    recording = opened(with_line(9, f"1700000000.027,1.0,{cell},3.0,0"))
    assert np.argwhere(np.isnan(recording.signal)).tolist() == [[7, 1]]
    assert recording.markers == tuple(CODES.items())
    assert "first in line 9" in recording.warnings[0]


def test_jitter_is_no_gap_but_a_dropout_is():
    rng = np.random.default_rng(0)
    jittery = TIMES + np.repeat(rng.exponential(0.05, 50), 12)
    assert opened(table(times=jittery)).breaks == ()
    recording = opened(table(times=TIMES + 0.8 * (np.arange(600) >= 400)))
    assert (recording.breaks, recording.rate_hz) == ((400,), 256)


def test_a_declared_unit_is_applied_and_a_wrong_one_is_noticed(tmp_path):
    (tmp_path / "a.csv").write_text(table("time,C3 (V),C4 [V],Cz (mV),marker"))
    recording = read_recording(tmp_path / "a.csv")
    np.testing.assert_allclose(recording.signal, SIGNAL * [1e6, 1e6, 1e3], rtol=1e-6)
    assert "implausible amplitude" in recording.warnings[0]


def test_a_label_held_through_a_trial_is_one_marker():
    labels = ["rest"] * 10 + ["left"] * 10 + [""] * 5 + ["left"] * 5
    text = "% Sample Rate = 250 Hz\nC3,C4,label\n" + "".join(f"1.5,2.5,{label}\n" for label in labels)
    assert opened(text).markers == ((0, "rest"), (10, "left"), (25, "left"))


def test_mind_monitor_has_formatted_times_and_markers_in_rows_of_their_own():
    rows = [f"2024-03-01 23:59:{58 + i / 256:06.3f},0.5,{800 + i},801.5,0.1" for i in range(500)]
    rows.insert(100, "2024-03-01 23:59:58.390,,,,,/Marker/1")
    recording = opened("\n".join(["TimeStamp,Delta_TP9,RAW_TP9,RAW_AF7,Gyro_X,Elements", *rows]))
    assert (recording.channels, recording.rate_hz) == (("RAW_TP9", "RAW_AF7"), 256)
    assert recording.signal[:, 0].tolist() == list(range(800, 1300))
    assert recording.markers == ((100, "/Marker/1"),)


def test_openbci_gui_4_has_no_header_row_and_may_pass_midnight():
    notes = (
        "%OpenBCI Raw EEG Data\n%Number of channels = 2\n%Sample Rate = 200.0 Hz\n%Last Column = Timestamp\n"
    )
    clock = [f"23:59:{59 + i / 200:.3f}" if i < 200 else f"00:00:{i / 200 - 1:06.3f}" for i in range(600)]
    rows = [f"{i % 256}, {i}.25, -3.50, 0.0, 0.0, 0.9, {clock[i]}" for i in range(600) if not 50 <= i < 53]
    recording = opened(notes + "\n".join(rows))
    assert (recording.channels, recording.rate_hz) == (("EXG Channel 0", "EXG Channel 1"), 200)
    assert (recording.signal[-1].tolist(), recording.breaks) == ([599.25, -3.5], (50,))
    assert "at least 3 samples were lost" in recording.warnings[0]


def test_a_local_date_is_not_needed_to_tell_the_rate():
    clock = [
        f"12:59:{59 + i / 100:.2f} PM" if i < 100 else f"1:00:{i / 100 - 1:05.2f} PM" for i in range(300)
    ]
    recording = opened("Time;C3;C4\n" + "".join(f"01/02/2024 {each};1,5;2,5\n" for each in clock))
    assert (recording.rate_hz, recording.breaks) == (100, ())


def test_a_declared_rate_survives_times_that_a_spreadsheet_rounded():
    rows = [f"{'1.55794E+12' if i < 900 else '1.55795E+12'},1.5,2.5" for i in range(1000)]
    recording = opened("\n".join(["%Sample Rate = 125 Hz,,", "Timestamp,C3,C4", *rows]))
    assert (recording.rate_hz, len(recording.signal)) == (125, 1000)
    assert "were rounded" in recording.warnings[0]


def test_brainflow_files_are_known_by_their_width():
    rows = [[i % 256, *range(1, 22), 1.7e9 + i / 250, 4 * (i == 9)] for i in range(400)]
    recording = opened("\n".join("\t".join(f"{x:.6f}" for x in row) for row in rows))
    assert recording.signal[0].tolist() == list(range(1, 9))
    assert (recording.rate_hz, recording.markers) == (250, ((9, "4"),))


def test_real_muse_and_openbci_files_hold_what_numpy_finds():
    path = real("muse-p300/data_2017-02-04-15_45_13.csv")
    muse, values = read_recording(path), np.loadtxt(path, delimiter=",", skiprows=1, dtype=np.float32)
    np.testing.assert_array_equal(muse.signal, values[:, 1:6])
    assert muse.markers == tuple((at, f"{values[at, 6]:.0f}") for at in np.flatnonzero(values[:, 6]))
    assert (muse.rate_hz, muse.eeg_channels, muse.breaks) == (256, ("TP9", "AF7", "AF8", "TP10"), ())

    path = real("formats/OpenBCI_GUI-v6-blinks-jawClench-alpha.txt")
    openbci = read_recording(path)
    values = np.loadtxt(path, delimiter=",", skiprows=5, usecols=range(1, 9), dtype=np.float32)
    np.testing.assert_array_equal(openbci.signal, values)
    assert (openbci.rate_hz, openbci.breaks, openbci.warnings) == (250, (), ())


def test_a_legacy_code_page_is_read_and_the_guess_is_told():
    warnings = []
    assert decoded("a\r\nFüße €".encode("cp1252"), "x.txt", warnings=warnings) == "a\nFüße €"
    assert "line 2 has 'Füße'" in warnings[0]


def test_text_that_is_too_large_binary_or_absent_is_refused(tmp_path):
    (tmp_path / "x").write_bytes(np.random.default_rng(0).bytes(5000))
    for path, limit, cause in (
        ("x", 4999, "limit of 4,999"),
        ("x", None, "not a text"),
        ("y", None, "Cannot read"),
    ):
        with pytest.raises(BbciError, match=cause):
            read_text(tmp_path / path, max_bytes=limit)


@given(
    st.lists(st.lists(st.floats(-1e6, 1e6, width=32), min_size=2, max_size=2), min_size=2, max_size=30),
    st.sampled_from([(",", "."), (";", "."), (";", ","), ("\t", "."), ("\t", ","), ("|", ","), (" ", ".")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_any_numbers_in_any_dialect_are_read_back(values, dialect, encoding, newline):
    separator, mark = dialect
    rows = [
        separator.join(repr(x).replace(".", mark) for x in (i / 250, *row)) for i, row in enumerate(values)
    ]
    text = newline.join([separator.join(["time", "Fü", "C4"]), *rows])
    recording = opened(decoded(text.encode(encoding), "a.csv"))
    assert (recording.signal.tolist(), recording.channels, recording.rate_hz) == (values, ("Fü", "C4"), 250)


SHORT = "%Sample Rate = 256 Hz\n" + table(
    "Sample Index,time,C3,Cz,C4,Marker", TIMES[:8], "{i},{t:.3f},{signal},0"
)
JUNK = st.one_of(
    st.text(',;\t\n "#%.-e019:', max_size=6), st.text(max_size=4), st.sampled_from(["1e999", "nan"])
)


@given(st.lists(st.tuples(st.integers(0, len(SHORT)), st.integers(0, 40), JUNK), max_size=6))
def test_any_edit_gives_a_sound_recording_or_a_refusal(edits):
    text = SHORT
    for at, length, junk in edits:
        text = text[:at] + junk + text[at + length :]
    try:
        recording = opened(decoded(text.encode(), "a.csv"))
    except BbciError as error:
        assert "a.csv" in str(error)
    else:
        assert recording.signal.shape[1] == len(recording.channels)
        assert 1 <= recording.rate_hz <= 50_000
        assert all(0 <= at < len(recording.signal) for at in [*recording.breaks, *dict(recording.markers)])
