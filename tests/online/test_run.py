"""A run and its replay, in virtual time."""

import csv
import io
import json
import threading
from dataclasses import replace

import numpy as np
import pytest
import pyxdf
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from bbci_online.decoding.classifiers import Linear
from bbci_online.decoding.engine import Engine
from bbci_online.decoding.model import Trigger
from bbci_online.decoding.model_file import save_model
from bbci_online.decoding.results import Decision, Step
from bbci_online.eeg.channels import Channel
from bbci_online.eeg.source import Source
from bbci_online.errors import BbciError
from bbci_online.io.reading import read_recording
from bbci_online.recording import disk_writer
from bbci_online.recording.journal import read_run
from bbci_online.recording.raw import to_raw
from bbci_online.runtime.replay import Replay
from bbci_online.runtime.run import Run
from bbci_online.storage import unused
from support.models import CHANNELS, noise, power_model
from support.processes import wait_for
from support.rigs import xdf_streams

MODEL = power_model(triggered=True)
SOURCE = Source("amp <&> µ", tuple(map(Channel, CHANNELS)), 100.0)
SIGNAL = noise(1000)
STAMPS = 500 + np.arange(1000) / 100


def eventful_run(path):
    """A run with all that can happen in one. Returns what it gave."""
    results = []
    with Run(MODEL, path, {"scale": 2}, results.append) as run:
        run.connect(SOURCE)
        run.clock(-400.0)
        for start in range(0, 1000, 10):
            if start == 250:
                run.set({"bias": 0.5, "integration": 4})
                run.mark("key", 102.2)
                run.mark("key", 104.0)
                run.note(102.5, "=cap <b>slipped</b>")
            if start == 610:
                run.set({"window_ms": 800, "adapt": "bias"})
                run.mark("left", 106.0)
                run.mark("hit", 107.9)
                run.scene(106.1, "cursor", {"x": 0.5})
            run.push(SIGNAL[start : start + 10], STAMPS[start : start + 10] + 0.5 * (start >= 850))
    return results


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    path = tmp_path_factory.mktemp("run") / "run.xdf"
    return path, eventful_run(path)


def failure(replay):
    list(replay)
    return replay.verification.failure(0.0, replay.file.is_finished)


def test_pyxdf_reads_every_sample_marker_and_output(recorded):
    path, results = recorded
    (eeg,), (markers,) = xdf_streams(path, "EEG"), xdf_streams(path, "Markers")
    steps, decisions = xdf_streams(path, "Control")
    np.testing.assert_array_equal(eeg["time_series"], SIGNAL)
    np.testing.assert_array_equal(eeg["time_stamps"][:850], STAMPS[:850])
    assert eeg["info"]["name"] == [SOURCE.name]
    assert markers["time_series"] == [["key"], ["key"], ["left"], ["hit"]]
    assert steps["time_series"][:, 1].tolist() == [
        each.control[0] for each in results if isinstance(each, Step)
    ]
    assert decisions["time_series"][:, 0].tolist() == [
        each.raw for each in results if isinstance(each, Decision)
    ]


def test_pyxdf_brings_markers_and_eeg_onto_one_clock(recorded):
    streams = {
        each["info"]["name"][0]: each for each in pyxdf.load_xdf(recorded[0], dejitter_timestamps=False)[0]
    }
    assert streams[SOURCE.name]["time_stamps"][220] == pytest.approx(
        streams["bbci-markers"]["time_stamps"][0]
    )


def test_replay_gives_the_live_results_bit_for_bit(recorded):
    path, results = recorded
    replay = Replay(path)
    assert list(replay) == results
    assert replay.verification.compared == 252 and not replay.verification.failure(0.0, True)
    assert replay.engine.adapted_trials == 1


def test_the_journal_tells_what_happened(recorded):
    path, results = recorded
    run = read_run(path)
    assert run.markers == [(220, "key"), (400, "key"), (600, "left"), (790, "hit")]
    assert next((each["step"], each["changes"]) for each in run.of_kind("set")) == (
        62,
        {"bias": 0.5, "integration": 4},
    )
    assert [(each["at"], each["cause"]) for each in run.of_kind("break")] == [(850, "gap")]
    assert run.of_kind("note")[0]["text"] == "=cap <b>slipped</b>"
    assert run.scenes == [(pytest.approx(6.1), "cursor", {"x": 0.5})]
    assert run.steps + run.decisions == sorted(results, key=lambda each: isinstance(each, Decision))


def test_a_setting_holds_against_the_operators_changes(recorded):
    replay = Replay(recorded[0], params={"bias": -1, "integration": 1})
    steps = [each for each in replay if isinstance(each, Step) and each.valid]
    assert all(step.control[0] == pytest.approx(2 * (step.raw[0] - 1)) for step in steps)
    assert "differ by up to" in replay.verification.failure(0.0, True)


def test_another_model_starts_from_its_own_defaults(recorded):
    other = replace(MODEL, outputs=(replace(MODEL.outputs[0], classifier=Linear(np.ones(3), 0.0)),))
    assert list(Replay(recorded[0], other))[:200] == Engine(other).push(SIGNAL[:800])
    assert not failure(Replay(recorded[0], MODEL))


def test_verification_notices_one_changed_sample(recorded, tmp_path):
    data = recorded[0].read_bytes()
    (tmp_path / "changed.xdf").write_bytes(
        data.replace(SIGNAL[500].tobytes(), (SIGNAL[500] + 0.001).tobytes())
    )
    assert "first at 5.04 s" in failure(Replay(tmp_path / "changed.xdf"))


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(share=st.floats(0.3, 1, exclude_max=True))
def test_a_file_cut_at_any_byte_verifies_up_to_the_cut(recorded, tmp_path, share):
    data = recorded[0].read_bytes()
    (tmp_path / "cut.xdf").write_bytes(data[: int(share * len(data))])
    replay = Replay(tmp_path / "cut.xdf")
    results = list(replay)
    assert results == recorded[1][: len(results)] and len(results) > 10
    assert not replay.verification.failure(0.0, replay.file.is_finished)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # damaged numbers overflow
@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(share=st.floats(0, 1), junk=st.binary(min_size=1, max_size=6))
def test_damage_anywhere_gives_results_or_a_message(recorded, tmp_path, share, junk):
    data, path = recorded[0].read_bytes(), tmp_path / "damaged.xdf"
    at = int(share * len(data))
    path.write_bytes(data[:at] + junk + data[at + len(junk) :])
    try:
        assert len(list(Replay(path))) <= len(recorded[1])
        assert read_run(path).samples <= 1000
    except BbciError as error:
        assert str(error).endswith(".")


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(st.tuples(st.integers(0, 40), st.sampled_from(["", "key", "set", "gap", "back"])), max_size=40)
)
def test_any_order_of_events_replays_exactly(tmp_path, script):
    results, at, path = [], 100, unused(tmp_path / "run.xdf")
    with Run(MODEL, path, emit=results.append) as run:
        run.connect(SOURCE)
        run.push(SIGNAL[:100], STAMPS[:100])
        for count, event in script:
            run.push(SIGNAL[at : at + count], STAMPS[at : at + count])
            at += count
            if event == "key":
                run.mark("key", 500 + (at + 20 - count) / 100)
            elif event == "set":
                run.set({"bias": count, "window_ms": 100 + 10 * count})
            elif event == "gap":
                run.interrupt("gap")
            elif event == "back":
                run.connect(SOURCE)
    replay = Replay(path)
    assert list(replay) == results and not replay.verification.failure(0.0, True)


def test_an_amplifier_that_returns_unfit_is_recorded_without_output(tmp_path):
    results = []
    with Run(MODEL, tmp_path / "run.xdf", emit=results.append) as run:
        run.connect(SOURCE)
        run.push(SIGNAL[:202], STAMPS[:202])
        with pytest.raises(BbciError, match="lacks the channels Pz"):
            run.connect(replace(SOURCE, channels=SOURCE.channels[:7]))
        assert run.push(SIGNAL[202:400, :7], STAMPS[202:400]) == []
        run.connect(replace(SOURCE, channels=SOURCE.channels[::-1]))
        run.mark("key", STAMPS[900])
        run.push(SIGNAL[400:, ::-1], STAMPS[400:])
    assert [len(each["time_series"]) for each in xdf_streams(tmp_path / "run.xdf", "EEG")] == [202, 198, 600]
    assert results[-1].valid and list(Replay(tmp_path / "run.xdf")) == results


def test_a_recording_is_never_overwritten_and_an_empty_one_is_not_kept(recorded, tmp_path):
    with pytest.raises(BbciError, match="never overwritten"):
        Run(MODEL, recorded[0])
    Run(MODEL, tmp_path / "empty.xdf").close()
    assert not (tmp_path / "empty.xdf").exists()


class Disk:
    """Stands in for a file: takes a few bytes at a time, and is full or stuck on request."""

    def __init__(self, file):
        self.file, self.is_full, self.is_free = file, False, threading.Event()
        self.is_free.set()
        self.fileno, self.close = file.fileno, file.close

    def write(self, data):
        self.is_free.wait()
        if self.is_full:
            raise OSError(28, "No space left on device")
        return self.file.write(data[:1000])


def run_on_disk(path):
    run = Run(MODEL, path)
    run.connect(SOURCE)
    run.push(SIGNAL[:300], STAMPS[:300])
    run.recorder.disk._file = disk = Disk(run.recorder.disk._file)
    return run, disk


def test_a_full_disk_raises_an_alarm_and_loses_nothing_once_freed(tmp_path):
    run, disk = run_on_disk(tmp_path / "run.xdf")
    disk.is_full = True
    assert run.push(SIGNAL[300:], STAMPS[300:])[-1].valid
    wait_for(lambda: "No space left" in run.recorder.disk.alarm)
    disk.is_full = False
    wait_for(lambda: not run.recorder.disk.alarm)
    run.close()
    np.testing.assert_array_equal(xdf_streams(tmp_path / "run.xdf", "EEG")[0]["time_series"], SIGNAL)


def test_a_disk_that_stays_full_has_the_recording_saved_elsewhere(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    run, disk = run_on_disk(tmp_path / "run.xdf")
    disk.is_full = True
    run.push(SIGNAL[300:], STAMPS[300:])
    with pytest.raises(BbciError, match="The whole recording is in"):
        run.close()
    (rescued,) = tmp_path.glob("bbci-*/run.xdf")
    assert read_run(rescued).samples == 1000 and not failure(Replay(rescued))


def test_a_stuck_disk_raises_an_alarm_while_the_output_goes_on(tmp_path, monkeypatch):
    monkeypatch.setattr(disk_writer, "SLOW_S", 0.05)
    run, disk = run_on_disk(tmp_path / "run.xdf")
    disk.is_free.clear()
    assert run.push(SIGNAL[300:], STAMPS[300:])[-1].valid
    wait_for(lambda: "slow" in run.recorder.disk.alarm)
    disk.is_free.set()
    run.close()
    assert read_run(tmp_path / "run.xdf").samples == 1000


def test_the_command_verifies_and_writes_a_row_a_step_or_event(recorded, bbci):
    path, results = recorded
    assert bbci.json("replay", path, "--verify", "--csv", "steps.csv")["verified"] == 252
    bbci.run("replay", path, "--csv", "events.csv", "--output", "side", "--save-model", "adapted.bbci")
    steps, events = (
        list(csv.reader(io.StringIO((bbci.folder / name).read_text())))
        for name in ("steps.csv", "events.csv")
    )
    last = results[-1]
    assert steps[0] == ["time", "raw", "control", "valid"] and len(steps) == 251
    assert list(map(json.loads, steps[-1])) == [10.0, last.raw[0], last.control[0], 1]
    assert [(row[0], row[4]) for row in events] == [("time", "marker"), ("2.2", "key"), ("4.0", "key")]
    assert (bbci.folder / "adapted.bbci").exists()


def test_the_command_refuses_with_the_cause(recorded, bbci):
    save_model(power_model(channels=["C3", "Oz"]), bbci.folder / "other.bbci")
    assert "does not verify" in bbci.refusal("replay", recorded[0], "--verify", "--set", "bias=0.1")
    assert "never overwritten" in bbci.refusal("replay", recorded[0], "--csv", recorded[0])
    assert "lacks the channels Oz" in bbci.refusal("replay", recorded[0], "--model", "other.bbci")
    assert "no file absent.xdf" in bbci.refusal("replay", "absent.xdf")


def test_a_code_that_comes_as_an_edge_and_as_a_marker_is_used_once(tmp_path):
    codes = np.zeros(1000, np.float32)
    codes[[100, 300, 500]] = 1
    with Run(None, tmp_path / "run.xdf") as run:
        run.connect(replace(SOURCE, channels=(*SOURCE.channels, Channel("Status", "trigger"))))
        run.mark("S  1", STAMPS[101], "cues")
        run.push(np.column_stack((SIGNAL, codes)), STAMPS)
        run.mark("1", STAMPS[300])
        run.mark("2", STAMPS[500])
    assert read_run(tmp_path / "run.xdf").markers == [(100, "1"), (300, "1"), (500, "1"), (500, "2")]
    (recorded,) = xdf_streams(tmp_path / "run.xdf", "Markers")
    assert ["1"] in recorded["time_series"] and len(read_recording(tmp_path / "run.xdf").markers) == 4


def test_a_triggers_markers_reach_other_programs_through_the_marker_stream(tmp_path):
    codes = np.zeros(1000, np.float32)
    codes[300:305] = 7
    with Run(None, tmp_path / "run.xdf") as run:
        run.connect(replace(SOURCE, channels=(*SOURCE.channels, Channel("TRG", "trigger"))))
        run.push(np.column_stack((SIGNAL, codes)), STAMPS)
    (recorded,) = xdf_streams(tmp_path / "run.xdf", "Markers")
    assert (recorded["time_series"], recorded["time_stamps"].tolist()) == ([["7"]], [STAMPS[300]])
    assert read_recording(tmp_path / "run.xdf").markers == ((300, "7"),)


def test_two_sources_that_feed_one_class_are_told_unless_they_tell_the_same_events():
    with Run(MODEL) as run:
        run.connect(SOURCE)
        run.push(SIGNAL, STAMPS)
        for at, source in ((100, "screen"), (101, "copy"), (300, "copy"), (300, "screen")):
            run.mark("left", STAMPS[at], source)
        assert not run.markers.warnings()
        run.mark("left", STAMPS[500], "buttons")
        assert "'left' come from 'buttons' and 'copy'" in run.markers.warnings()["class left"]


def test_without_a_recording_waiting_markers_get_their_last_answer():
    late = replace(MODEL.outputs[1], trigger=Trigger(("key",), 500.0))
    results = []
    with Run(replace(MODEL, outputs=(MODEL.outputs[0], late)), emit=results.append) as run:
        run.connect(SOURCE)
        run.push(SIGNAL, STAMPS)
        assert run.mark("key", STAMPS[990]) == []
    assert (results[-1].sample, results[-1].valid) == (990, False)


def test_a_new_run_keeps_the_clock_that_the_last_one_fitted(tmp_path):
    stamps = STAMPS[np.arange(1000) // 50 * 50 + 49]
    with Run(None) as first:
        first.connect(SOURCE)
        first.push(SIGNAL[:900], stamps[:900])
    with Run(None, tmp_path / "run.xdf") as run:
        run.connect(SOURCE, first.timeline.clock)
        run.mark("before", STAMPS[800])
        run.mark("cue", STAMPS[910])
        run.push(SIGNAL[900:950], stamps[900:950])
        assert not run.timeline.placed(is_last=True)  # it did not have to wait
    assert read_run(tmp_path / "run.xdf").markers == [(10, "cue")]


def test_a_run_whose_first_stream_did_not_fit_is_read_from_the_part_that_did(tmp_path):
    results, path = [], tmp_path / "run.xdf"
    with Run(MODEL, path, emit=results.append) as run:
        with pytest.raises(BbciError, match="lacks the channels Pz"):
            run.connect(replace(SOURCE, channels=SOURCE.channels[:7]))
        run.push(SIGNAL[:700, :7], STAMPS[:700])
        run.connect(SOURCE)
        run.push(SIGNAL[700:], STAMPS[700:])
        run.mark("key", STAMPS[900])
    replay, recording, recorded = Replay(path), read_recording(path), read_run(path)
    assert list(replay) == results and not replay.verification.failure(0.0, True)
    assert recording.channels == CHANNELS and len(recording.signal) == recorded.samples == 300
    assert list(recording.markers) == recorded.markers == [(recorded.decisions[0].sample, "key")]
    assert to_raw(path).get_data("control/raw")[0, -1] == pytest.approx(recorded.steps[-1].raw[0])


def test_pyxdf_leaves_the_outputs_at_their_times_across_a_gap(recorded):
    steps = next(one for one in pyxdf.load_xdf(recorded[0])[0] if one["info"]["name"] == ["bbci-control"])
    wanted = (STAMPS - 400 + 0.5 * (np.arange(1000) >= 850))[3::4]
    np.testing.assert_allclose(steps["time_stamps"], wanted, atol=1e-6)


@pytest.mark.parametrize("lacking", ["recorded", "recomputed"])
def test_verification_fails_if_either_side_lacks_outputs(tmp_path, lacking):
    with Run(MODEL, tmp_path / "run.xdf") as run:
        run.connect(SOURCE)
        run.push(SIGNAL[:900], STAMPS[:900])
        setattr(run.recorder, "result" if lacking == "recorded" else "samples", lambda *_: None)
        run.push(SIGNAL[900:], STAMPS[900:])
    counts = (225, 250) if lacking == "recorded" else (250, 225)
    assert failure(Replay(tmp_path / "run.xdf")) == "{} outputs were recorded, but {} recomputed".format(
        *counts
    )


def test_after_an_overflow_nothing_more_is_written_so_the_file_has_no_hole(tmp_path, monkeypatch):
    monkeypatch.setattr(disk_writer, "MAX_WAITING_BYTES", 100)
    writer = disk_writer.DiskWriter(tmp_path / "run.xdf")
    writer._file = disk = Disk(writer._file)
    disk.is_free.clear()
    writer.append(b"a" * 200)
    writer.append(b"dropped")
    disk.is_free.set()
    wait_for(lambda: writer.written_bytes == 200)
    writer.append(b"after the hole")
    with pytest.raises(BbciError, match="Recording has stopped"):
        writer.close()
    assert (tmp_path / "run.xdf").read_bytes() == b"a" * 200


def test_a_last_sync_that_fails_is_told_and_a_copy_is_saved(tmp_path, monkeypatch):
    def fail(_):
        raise OSError(5, "Input/output error")

    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr("os.fsync", fail)
    with pytest.raises(BbciError, match=r"may not be whole.*Input/output error.*The whole recording is in"):
        eventful_run(tmp_path / "run.xdf")
