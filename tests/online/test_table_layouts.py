"""The table exports of Emotiv, OpenViBE, Unicorn and BrainFlow, and sample counters."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bbci_online.eeg.clock.counter import counted_losses
from bbci_online.errors import BbciError
from bbci_online.io.interpretation import interpret
from bbci_online.io.text.reader import table_data
from support.models import noise

SIGNAL = np.round(noise(400, 8).astype(float), 2)
UNICORN = [f"EEG {number}" for number in range(1, 9)]
UNICORN += [f"{sensor} {axis}" for sensor in ("Accelerometer", "Gyroscope") for axis in "XYZ"]
UNICORN += ["Battery Level", "Counter", "Validation Indicator", "DeltaTime", "Trigger"]


def text_of(rows, *above, separator=","):
    return "\n".join([*above, *(separator.join(map(str, row)) for row in rows), ""])


def opened(text):
    return interpret(table_data(text, "a.csv", [])).load()


def emotiv(rate="128", count=400):
    markers = {10: "1,1,7", 50: "2,2,8", 90: "-2,3,8", 200: "3,1,7"}
    titles = (
        "Timestamp,OriginalTimestamp,EEG.Counter,EEG.Interpolated,EEG.AF3,EEG.T7,EEG.RawCq,EEG.Battery,"
        "EEG.BatteryPercent,MarkerIndex,MarkerType,MarkerValueInt,EEG.MarkerHardware,CQ.AF3,CQ.T7,"
        "EQ.OVERALL,MOT.Q0,PM.Stress.IsActive,POW.AF3.Theta,FE.BlinkWink"
    )
    rows = (
        [1.7e9 + i / 128] * 2
        + [i % 128, int(i == 20 or 300 <= i < 320), *SIGNAL[i, :2], i % 7, 4, 98, markers.get(i, ",,"), 0]
        + [4, 4, ",,,," if i % 64 else "75,0.5,1,2.5,neutral"]
        for i in range(count)
    )
    return text_of(
        rows, f"title:a, headset type:INSIGHT, channels:20, sampling rate:{rate}, version:2.1,", titles
    )


def openvibe(count=400):
    events = {0: "32769,5.0,0", 32: "768:769:33025,5.25:5.5:5.5,0:1.5:0", 33: "770,6.0,0", 34: "770,7.0,0"}
    rows = ([f"{5 + i / 128:.10f}", i // 32, *SIGNAL[i, :2], events.get(i, ",,")] for i in range(count))
    return text_of(rows, "Time:128Hz,Epoch,C3,Channel 2,Event Id,Event Date,Event Duration")


def unicorn(width=19, has_header=True, count=400):
    rows = (
        [*SIGNAL[i], *SIGNAL[i, :6] / 9, 93.333, 500 + i + 3 * (i >= 300), int(i != 50), 4.1, 2 * (i == 9)]
        for i in range(count)
    )
    return text_of((row[:width] for row in rows), *[",".join(UNICORN[:width])] * has_header)


@pytest.mark.parametrize("rate", ["128", "eeg_128;mot_32;pm_0.1;pow_8"])
def test_emotiv_gives_its_electrodes_and_the_values_of_its_markers(rate):
    recording = opened(emotiv(rate))
    assert (recording.channels, recording.rate_hz, recording.breaks) == (("AF3", "T7"), 128, ())
    np.testing.assert_allclose(recording.signal, SIGNAL[:, :2], rtol=1e-6)
    assert recording.markers[:4] == ((10, "7"), (50, "8"), (90, "8/end"), (200, "7"))
    assert recording.bad_spans == ((300, 320),)
    assert "21 samples were lost in transmission and interpolated" in recording.warnings[0]


def test_older_emotiv_programs_list_the_columns_in_their_first_line():
    labels = "COUNTER INTERPOLATED AF3 T7 RAW_CQ GYROX MARKER TIME_STAMP_s TIME_STAMP_ms CQ_AF3"
    rows = ([i % 129, 0, *SIGNAL[i, :2], 9, 1700, 5 * (i == 9), i // 128, i % 128 * 8, 4] for i in range(400))
    first = f"title:a, recorded:01.02.17 10.00.00, sampling:128, subject:b, labels:{labels}, chan:10"
    recording = opened(text_of(rows, first))
    assert (recording.channels, recording.rate_hz, recording.markers) == (("AF3", "T7"), 128, ((9, "5"),))


def test_openvibe_events_lie_at_their_dates_whatever_row_holds_them():
    recording = opened(openvibe())
    assert (recording.eeg_channels, recording.rate_hz) == (("C3", "Channel 2"), 128)
    expected = [(0, "32769"), (32, "768"), (64, "33025"), (64, "769"), (128, "770"), (256, "770")]
    assert sorted(recording.markers) == expected
    with pytest.raises(BbciError, match="line 34: each event needs a date"):
        opened(openvibe().replace("5.25:5.5:5.5", "5.25:5.5"))
    with pytest.raises(BbciError, match="features or spectra"):
        opened(openvibe().replace("Time:128Hz,Epoch", "Time:2,End Time"))


def test_columns_may_have_any_order_and_letter_case():
    backwards = text_of(line.split(",")[::-1] for line in openvibe().lower().splitlines())
    recording = opened(backwards)
    assert (recording.markers, len(recording.signal)) == (opened(openvibe()).markers, 400)
    recording = opened(emotiv().lower())
    assert (recording.channels, recording.markers) == (("af3", "t7"), opened(emotiv()).markers)


@pytest.mark.parametrize("rest", [[], [""]])
def test_openvibe_1_has_the_rate_in_its_first_row(rest):
    rows = ([f"{i / 512:e}", *SIGNAL[i, :2], *(rest if i else [512])] for i in range(400))
    recording = opened(text_of(rows, "Time (s);C3;C4;Sampling Rate", separator=";"))
    assert (recording.channels, recording.rate_hz, len(recording.signal)) == (("C3", "C4"), 512, 400)


@pytest.mark.parametrize("has_header", [True, False])
@pytest.mark.parametrize("width", [17, 18, 19])
def test_unicorn_needs_no_times_and_no_header(width, has_header):
    recording = opened(unicorn(width, has_header))
    assert (recording.channels, recording.rate_hz) == (tuple(UNICORN[:8]), 250)
    np.testing.assert_allclose(recording.signal, SIGNAL, rtol=1e-6)
    assert (recording.breaks, recording.bad_spans) == ((300,), ((50, 51),))
    assert ((9, "2") in recording.markers) == (width == 19)


@pytest.mark.parametrize(
    ("width", "first", "count", "rate_hz"),
    [(7, 1, 4, 256), (8, 1, 4, 256), (12, 1, 8, 256), (15, 1, 4, 200), (19, 0, 8, 250), (32, 1, 16, 125)],
)
def test_the_width_of_a_brainflow_file_tells_its_eeg(width, first, count, rate_hz):
    rows = noise(400, width).astype(float).round(3)
    rows[:, 15 if width == 19 else 0] = np.arange(400) % 256
    rows[:, -2], rows[:, -1] = 1.7e9 + np.arange(400) / rate_hz, 3 * (np.arange(400) == 9)
    recording = opened(text_of(rows, separator="\t"))
    np.testing.assert_allclose(recording.signal, rows[:, first : first + count], rtol=1e-6)
    assert (len(recording.eeg_channels), recording.rate_hz, recording.markers) == (
        count,
        rate_hz,
        ((9, "3"),),
    )
    assert ("Some boards with 12 columns have 4" in str(recording.warnings)) == (width == 12)


@pytest.mark.parametrize(
    "counts",
    [
        np.arange(2400) + 17,
        np.arange(2400) % 256,
        np.arange(2400) * 2 % 256,
        np.arange(2400) // 12,
        np.resize([0, *np.repeat(np.arange(101, 201), 2)], 2400),
    ],
    ids=["endless", "Cyton", "Daisy", "Muse", "Ganglion"],
)
def test_a_counter_shows_losses_at_their_places(counts):
    assert counted_losses(counts.astype(float)) == []
    assert counted_losses(np.delete(counts, range(204, 216)).astype(float)) == [(204, 12)]


def test_a_column_that_does_not_count_shows_no_losses():
    assert counted_losses(np.random.default_rng(0).integers(0, 9, 500).cumsum().astype(float)) == []
    assert counted_losses(np.where(np.arange(500) == 7, np.nan, np.arange(500))) == []


SHORT = [emotiv(count=12), openvibe(count=36), unicorn(count=12), unicorn(has_header=False, count=12)]
JUNK = st.one_of(st.text(',;\t\n "#.-e019:', max_size=6), st.sampled_from(["1e999", "nan", "1e300"]))


@given(st.sampled_from(SHORT), st.lists(st.tuples(st.floats(0, 1), st.integers(0, 20), JUNK), max_size=5))
def test_any_edit_gives_a_sound_recording_or_a_refusal(text, edits):
    for share, length, junk in edits:
        at = int(share * len(text))
        text = text[:at] + junk + text[at + length :]
    try:
        recording = opened(text)
    except BbciError as error:
        assert "a.csv" in str(error)
    else:
        assert recording.signal.shape[1] == len(recording.channels)
        assert all(0 <= at < len(recording.signal) for at in [*recording.breaks, *dict(recording.markers)])
