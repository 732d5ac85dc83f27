import pytest

from bbci_online.eeg.channels import Channel, channel_kind, find_channels, microvolts_per, naming
from bbci_online.eeg.header import parse_header, source_of, source_xml
from bbci_online.eeg.markers import label_matches, normal_label
from bbci_online.eeg.source import Source
from bbci_online.errors import BbciError


def header(entries, count=3, rate=100):
    return parse_header(
        f"<info><name>a</name><type>eeg</type><channel_count>{count}</channel_count><nominal_srate>{rate}"
        f"</nominal_srate><channel_format>float32</channel_format><desc><channels>{entries}</channels></desc></info>"
    )


@pytest.mark.parametrize(
    ("entries", "names"),
    [
        ("", ["Ch1", "Ch2", "Ch3"]),
        ("<channel><name>C3</name></channel><channel><name>C4</name></channel>", ["C3", "C4", "Ch3"]),
        (
            "<channel><label>C3</label></channel><channel/><channel><label>C4</label></channel>",
            ["C3", "Ch2", "C4"],
        ),
        ("<channel><label>C3</label></channel>" * 5, ["C3"] * 3),
    ],
)
def test_labels_are_never_shifted(entries, names):
    assert source_of(header(entries)).names == names


def test_a_source_survives_its_header():
    source = Source(
        "a & <b>", (Channel("C3 µ", gain=0.5), Channel("x", "trigger"), Channel("y", "eog")), 99.5, "<i2"
    )
    again = source_of(parse_header(source_xml(source)))
    assert (again.name, again.channels, again.rate_hz, again.dtype) == (
        source.name,
        source.channels,
        99.5,
        "<i2",
    )


@pytest.mark.parametrize(
    ("count", "rate", "limit"), [(1025, 100, "1 to 1024"), (3, 1e6, "50000 Hz"), (3, 0, "0 Hz")]
)
def test_a_stream_past_the_limits_is_refused(count, rate, limit):
    with pytest.raises(BbciError, match=limit):
        source_of(header("", count, rate))


def test_a_header_with_entities_is_refused():
    with pytest.raises(BbciError, match="not plain XML"):
        parse_header('<!DOCTYPE a [<!ENTITY b "c">]><info>&b;</info>')


def test_names_match_however_they_are_decorated():
    present = ["fp1-le", "EEG C3-REF", "Fc5.", "T3", "A1", "C3-C4"]
    assert find_channels(["T7", "FC5", "C3", "Fp1", "A1"], present, "It") == [3, 2, 1, 0, 4]
    with pytest.raises(BbciError, match="It lacks the channels C4, Oz"):
        find_channels(["C4", "Oz"], present, "It")


@pytest.mark.parametrize(
    ("unit", "gain"),
    [
        ("uV", 1),
        ("µV", 1),
        ("μV", 1),
        ("microvolts", 1),
        ("", 1),
        ("V", 1e6),
        ("0", 1e6),
        ("-6", 1),
        ("mV", 1e3),
    ],
)
def test_units(unit, gain):
    assert microvolts_per(unit) == gain


def test_a_telling_name_outranks_the_type_eeg():
    names = ["TRIGGER", "STI 014", "Status", "AccX", "Right AUX", "hEOG", "TP9", "AF7"]
    assert [channel_kind(name, "EEG") for name in names] == ["trigger"] * 3 + ["other"] * 2 + [
        "eog",
        "eeg",
        "eeg",
    ]


def test_channels_are_named_in_order_or_by_pairs():
    assert naming("C3, C4") == ["C3", "C4"] and naming("A1=C3") == {"A1": "C3"}
    with pytest.raises(BbciError):
        naming("C3,A1=C4")


def test_marker_codes_match_however_they_are_written():
    assert {normal_label(label) for label in ("1", "1.0", "S  1", "Stimulus/S  1", " s1 ")} == {"1"}
    assert label_matches("Flash/row3", ["flash/*"]) and not label_matches("R  1", ["1", "flash/*"])
