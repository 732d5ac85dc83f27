"""From trigger lines and marker streams to labels, and what a channel's values say of its kind."""

import numpy as np
import pytest

from bbci_online.eeg.channels import channel
from bbci_online.eeg.content import ContentMeter, dead_channels
from bbci_online.eeg.events.streams import MarkerStreamDecoder, carries_markers
from bbci_online.eeg.events.triggers import TriggerDecoder
from bbci_online.eeg.header import Header
from bbci_online.eeg.markers import label_matches, marker_labels
from support.models import noise

PULSES = [(100, "1"), (400, "2"), (700, "2"), (1000, "5")]


def line(rest=0.0, pulses=PULSES, width=10):
    values = np.full(1500, float(rest))
    for at, code in pulses:
        values[at : at + width] = int(code)
    return values


def decoded(lines):
    """The markers of named lines at 500 Hz, which no split into chunks may change."""
    samples, found = np.column_stack(list(lines.values())), []
    for chunk in (1, 7, len(samples)):
        decoder = TriggerDecoder([channel(name) for name in lines], 500)
        markers = [m for at in range(0, len(samples), chunk) for m in decoder.push(samples[at : at + chunk])]
        found.append(sorted((sample, label) for sample, label, _ in [*markers, *decoder.finish()]))
    assert found[0] == found[1] == found[2]
    return found[0]


@pytest.mark.parametrize("rest", [0, -1, 255, 65535, 64])
def test_the_return_to_any_resting_level_is_no_marker(rest):
    assert decoded({"Trigger": line(rest)}) == PULSES


def test_status_bits_are_ignored_and_a_code_may_follow_a_code():
    values = line(pulses=[(100, "2"), (110, "3")]) + 2**20
    values[800] = np.nan
    assert decoded({"Status": values}) == [(100, "2"), (110, "3")]


def test_bits_that_switch_a_sample_apart_give_one_marker_at_the_edge():
    values = line()
    values[1000], values[1010] = 4, 1
    assert decoded({"TRG": values}) == PULSES


def test_bit_lines_are_joined_and_further_lines_are_named():
    bits = {f"DIN{bit + 1}": 5.0 * (line().astype(int) >> bit & 1) for bit in range(3)}
    assert decoded(bits) == PULSES
    two = {"Marker": line(), "Trigger B": line(pulses=[(50, "1")])}
    assert decoded(two) == [(50, "Trigger B/1"), *PULSES]


def test_an_analog_line_gives_one_marker_for_each_pulse():
    values = 3000 * (line() > 0) + 800 + 5 * noise(1500, 1)[:, 0]
    assert decoded({"Trigger": values}) == [(at, "1") for at, _ in PULSES]


def test_a_line_that_only_its_values_give_away_is_read_and_a_dead_electrode_is_not():
    waking = np.concatenate((np.zeros(300), noise(1200, 1)[:, 0]))
    assert decoded({"Ch1": noise(1500, 1)[:, 0], "Ch2": waking, "Ch3": line()}) == PULSES


def labels(rows, number_format="string", rate_hz=0.0, names=(), period_s=1.0):
    decoder = MarkerStreamDecoder(Header("s", "Markers", len(rows[0]), rate_hz, number_format, ""), names)
    stamps = (5000 + period_s * np.arange(len(rows))).tolist()
    found = [one for row, stamp in zip(rows, stamps, strict=True) for one in decoder.push([row], [stamp])]
    return [label for _, label in [*found, *decoder.flush()]]


def test_a_declared_rate_drops_no_repeated_event_and_a_sampled_stream_gives_only_changes():
    assert labels([["left"], ["left"], ["right"]], rate_hz=100) == ["left", "left", "right"]
    assert labels([[value] for value in line()], "int32", 500, period_s=0.002) == ["1", "2", "2", "5"]


def test_the_code_is_found_among_several_channels():
    rows = [[1.7e9 + 0.5, 3.0, 1.7e9 + 0.6], [1.7e9 + 2.5, 4.0, 1.7e9 + 2.6]]
    assert labels(rows, "double64") == ["3", "4"]
    assert labels([[7, 3], [8, 4]], "int32", names=["MarkerIndex", "MarkerValue"]) == ["3", "4"]


def test_joined_codes_and_running_numbers_are_undone():
    texts = ("768:769", "mk7=S  1", "12:30", " \0")
    assert [marker_labels(text) for text in texts] == [["768", "769"], ["S  1"], ["12:30"], []]


@pytest.mark.parametrize(
    ("label", "pattern", "fits"),
    [
        ("run2/left/onset", "*/left/*", True),
        ("run2/right/onset", "*left*", False),
        ("cue_left", "*_left", True),
        ('{"cue": "left", "trial": 3}', "left", True),
        ('{"cue": "left", "side": "right"}', "cue:left", True),
        ('{"cue": "left", "side": "right"}', "left", False),
    ],
)
def test_a_star_works_anywhere_and_json_by_its_fields(label, pattern, fits):
    assert label_matches(label, [pattern]) is fits


def test_marker_streams_are_told_by_what_they_declare():
    assert carries_markers("Unity", "LSL_Marker_Strings", 1, 0, "string")
    assert carries_markers("codes", "", 1, 0, "int32") and carries_markers("a", "Stim", 1, 500, "float32")
    assert not carries_markers("Muse", "ACC", 3, 52, "float32")


def test_channels_that_hold_no_eeg_are_told_by_their_values():
    count = np.arange(3000.0)
    others = [count % 256, 1.7e9 + count / 250, 90 - count // 1000, 1 + noise(3000, 1)[:, 0] / 5000]
    signal = np.column_stack((noise(3000, 4).cumsum(axis=0), np.zeros(3000), *others))
    meter = ContentMeter([channel(f"Ch{number}") for number in range(9)], 250)
    meter.push(signal)
    assert list(meter.findings()) == [5, 6, 7, 8]


def test_flat_and_railed_channels_are_dead_and_a_large_offset_is_not():
    signal = noise(250, 5).astype(float)
    signal[:, 0], signal[:, 1], signal[100:, 2] = 0, 187_500, -187_500
    signal[:, 3] += 30_000
    assert dead_channels(signal) == {0: "flat", 1: "at the rail", 2: "at the rail"}
