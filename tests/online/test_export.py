"""`bbci export` and `to_raw`, read back by MNE."""

import re

import mne
import mne_bids
import numpy as np
import pytest

from bbci_online.decoding.results import Decision, Step
from bbci_online.eeg.channels import Channel
from bbci_online.eeg.markers import Marker, normal_label
from bbci_online.eeg.recording import Recording
from bbci_online.eeg.source import Source
from bbci_online.errors import BbciError
from bbci_online.io.export import bids, writers
from bbci_online.io.formats.bids import bids_events
from bbci_online.io.reading import read_recording
from bbci_online.recording.raw import to_raw
from bbci_online.runtime.run import Run
from bbci_session.commands.export import export
from support.models import CHANNELS, noise, power_model

SIGNAL = noise(1003) + np.float32([0, 60_000] * 4)
MARKERS = ((100, "Füße, links"), (250, "7"), (400, "key"), (400, "left"), (1002, "hit"))
OUTPUTS = [f"{output}/{part}" for output in ("control", "side") for part in ("raw", "control", "valid")]


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    """A run with a gap, and the results that it had."""
    path, results = tmp_path_factory.mktemp("export") / "run.xdf", []
    stamps = np.arange(1003) / 100 + (np.arange(1003) >= 700)
    with Run(power_model(triggered=True), path, {"bias": 0.5}, results.append) as run:
        run.connect(Source("amp", tuple(map(Channel, CHANNELS)), 100.0))
        for sample, label in MARKERS:
            run.mark(label, stamps[sample])
        for first in range(0, 1003, 10):
            run.push(SIGNAL[first : first + 10], stamps[first : first + 10])
    return path, results


def assert_holds_the_run(raw, results):
    assert (raw.ch_names, raw.info["sfreq"], raw.n_times) == ([*CHANNELS, *OUTPUTS], 100, 1003)
    np.testing.assert_allclose(raw.get_data(list(CHANNELS)).T * 1e6, SIGNAL, atol=0.01)
    found = [
        (round(each["onset"] * 100), each["description"].removeprefix("Comment/")) for each in raw.annotations
    ]
    assert sorted((at, normal_label(label)) for at, label in found) == sorted(
        (at, normal_label(label)) for at, label in (*MARKERS, (700, "BAD boundary"))
    )
    steps = [each for each in results if isinstance(each, Step)]
    expected = [(step.raw[0], step.control[0], step.valid) for step in steps]
    np.testing.assert_allclose(raw.get_data(OUTPUTS[:3]).T[3:], np.repeat(expected, 4, axis=0), atol=1e-3)
    (decision,) = [each for each in results if isinstance(each, Decision)]
    assert decision.valid
    np.testing.assert_allclose(raw.get_data(["side/raw"])[0, 399:401], [0, decision.raw], atol=1e-3)


@pytest.mark.parametrize("suffix", [".vhdr", ".edf", ".fif"])
def test_mne_reads_back_signal_markers_and_outputs(recorded, tmp_path, suffix):
    out = tmp_path / "für Jörg" / f"run 1{suffix}"
    export(recorded[0], out)
    assert_holds_the_run(mne.io.read_raw(out, verbose="error"), recorded[1])
    again = read_recording(out)
    assert (again.eeg_channels, again.breaks) == (CHANNELS, (700,))
    assert {each.stem for each in out.parent.iterdir()} == {"run 1"}


def test_a_bids_data_set_grows_and_is_never_overwritten(recorded, tmp_path):
    export(recorded[0], tmp_path, subject="01", task="cursor", run=1)
    export(recorded[0], tmp_path, subject="02", session="a")
    path = mne_bids.BIDSPath("01", task="cursor", run=1, datatype="eeg", root=tmp_path)
    assert_holds_the_run(mne_bids.read_raw_bids(path, verbose="error"), recorded[1])
    assert mne_bids.get_entity_vals(tmp_path, "subject") == ["01", "02"]
    again = read_recording(path.fpath)
    assert (set(again.markers), again.breaks) == ({*MARKERS, (700, "BAD boundary")}, (700,))
    with pytest.raises(BbciError, match="another --run"):
        export(recorded[0], tmp_path, subject="01", task="cursor", run=1)


def test_trigger_codes_stay_codes_in_bids(tmp_path):
    signal = np.stack([SIGNAL[:, 0], 7.0 * (np.arange(1003) == 300)], axis=1)
    path = bids.bids_path(tmp_path, bids.BidsEntities("01", "rest"))
    bids.write_bids(to_raw(Recording(signal, ("C3", "Status"), 100.0, (Marker(300, "7"),))), path)
    again = read_recording(path.fpath)
    np.testing.assert_allclose(again.signal, signal, atol=1e-4)
    assert again.markers == ((300, "7"),)


def test_any_label_survives_bids_and_none_is_a_formula(tmp_path):
    labels = [
        '"left',
        '"a"',
        "a\tb",
        "a b",
        "n/a",
        "nan",
        "none",
        "a,b",
        "=1+1",
        "'=1+1",
        "-x",
        "@a",
        "#1",
        "5%41",
    ]
    markers = tuple(Marker(10 * i, label) for i, label in enumerate(labels * 2))
    path = bids.bids_path(tmp_path, bids.BidsEntities("01", "rest"))
    bids.write_bids(to_raw(Recording(SIGNAL[:, :2], ("C3", "=C4"), 100.0, markers)), path)
    assert [(event.sample, event.label) for event in bids_events(path.fpath, 100, [])] == list(markers)
    assert len(read_recording(path.fpath).markers) == len(markers)
    assert len(mne_bids.read_raw_bids(path, verbose="error").annotations) == len(markers)
    for table in path.directory.glob("*.tsv"):
        assert not re.search(r'(^|[\t\n])[-=+@"]', table.read_text("utf-8-sig"))


@pytest.mark.parametrize("out", ["a.fif", "a.edf", "a.vhdr", "bids"])
def test_what_is_bad_stays_bad_or_its_loss_is_told(tmp_path, capsys, out):
    spans, markers = ((100, 250), (900, 1000)), (Marker(100, "BAD_blink"), Marker(100, "left"))
    recording = Recording(
        SIGNAL[:1000, :2], ("C3", "Öz"), 100.0, markers, bad_channels=("Öz",), bad_spans=spans
    )
    writers.write_file(to_raw(recording), tmp_path / "source.fif")
    export(tmp_path / "source.fif", tmp_path / out, subject="01" if out == "bids" else None)
    again = read_recording(next((tmp_path / out).rglob("*.vhdr"), tmp_path / out))
    assert again.bad_spans == spans
    can_mark = out in ("a.fif", "bids")
    assert again.bad_channels == ("Oz",) * can_mark
    assert ("cannot mark channels as bad: Oz" in capsys.readouterr().err) != can_mark


def test_the_readers_warnings_come_before_a_failure(tmp_path, capsys):
    (tmp_path / "a.csv").write_text("time,C3,C4\n0,1,2\n0.01,,3\n0.02,4,5\n")
    with pytest.raises(BbciError, match="Cannot write"):
        export(tmp_path / "a.csv", tmp_path / "a.csv" / "a.fif")
    assert "lacks a value" in capsys.readouterr().err


def test_a_run_and_a_recording_are_an_mne_raw(recorded):
    assert_holds_the_run(to_raw(recorded[0]), recorded[1])
    raw = to_raw(Recording(np.ones((10, 4)), ("C3", "VEOG", "Status", "AUX"), 100.0))
    assert raw.get_channel_types() == ["eeg", "eog", "stim", "misc"]
    assert raw.get_data()[:, 0].tolist() == [1e-6, 1e-6, 1, 1]


@pytest.mark.parametrize("suffix", [".vhdr", ".edf", ".fif"])
@pytest.mark.parametrize("rate_hz", [256.0, 499.8, 1000.0])
def test_odd_recordings_are_exported(tmp_path, suffix, rate_hz):
    signal = noise(1001, 5)
    signal[10:12, 0], signal[:, 1], signal[:, 4] = (np.nan, np.inf), 0, 254 * (np.arange(1001) == 300)
    names = ("a very long channel name", "a very long channel name", "Öz,1", "电极", "Status")
    markers = (Marker(300, "254"), Marker(500, "a\tb\nc"))
    warnings = writers.write_file(to_raw(Recording(signal, names, rate_hz, markers)), tmp_path / f"a{suffix}")
    again = read_recording(tmp_path / f"a{suffix}")
    np.testing.assert_allclose(again.signal[12:1001], signal[12:], atol=0.01)
    assert again.rate_hz == pytest.approx(rate_hz)
    kept = [(at, normal_label(label)) for at, label in again.markers if not label.startswith("BAD")]
    assert kept == [(300, "254"), (500, "a b c")]
    assert ("2 samples were filled in" in str(warnings)) == (suffix == ".edf")
    assert (len(again.signal) > 1001) == ("repeated" in str(warnings))


@pytest.mark.parametrize("suffix", [".vhdr", ".edf", ".fif"])
def test_a_marker_at_the_very_end_is_kept_on_the_last_sample(tmp_path, suffix):
    writers.write_file(
        to_raw(Recording(noise(200), CHANNELS, 100.0, (Marker(200, "hit"),))), tmp_path / f"a{suffix}"
    )
    label = "Comment/hit" if suffix == ".vhdr" else "hit"
    assert read_recording(tmp_path / f"a{suffix}").markers == (Marker(199, label),)


@pytest.mark.parametrize(
    ("out", "options", "cause"),
    [
        ("taken.vhdr", {}, "taken.eeg exists"),
        ("a.mat", {}, "End it in .vhdr, .edf or .fif"),
        ("bids", {"subject": "../01"}, "only letters and digits in --subject"),
        ("bids", {"task": "cursor"}, "Give --subject"),
        ("taken.eeg", {"subject": "01"}, "name a folder"),
        ("taken.eeg/a.fif", {}, "Cannot write"),
    ],
)
def test_a_bad_target_is_refused_and_nothing_is_touched(recorded, tmp_path, out, options, cause):
    (tmp_path / "taken.eeg").write_bytes(b"mine")
    with pytest.raises(BbciError, match=cause):
        export(recorded[0], tmp_path / out, **options)
    assert [(each.name, each.read_bytes()) for each in tmp_path.iterdir()] == [("taken.eeg", b"mine")]
