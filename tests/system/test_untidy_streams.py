"""What real amplifiers send, over real LSL, into a real loop."""

import time

import numpy as np
import pytest
import pyxdf

from bbci_online.acquisition import lsl
from bbci_online.acquisition.lsl.outlets import OWNER_PREFIX
from bbci_online.decoding.engine import Engine
from bbci_online.decoding.model_file import save_model
from bbci_online.io.reading import read_recording
from bbci_online.network.link import Link
from bbci_online.recording.journal import read_run
from bbci_online.runtime.replay import Replay
from support.ending import press_ctrl_c
from support.models import CHANNELS, noise, power_model
from support.processes import free_port, stream_name, wait_for
from support.rigs import Loop, Sender, xdf_streams

SIGNAL = noise(1200)
CLEAN = Engine(power_model()).push(SIGNAL)


def finished(loop, samples):
    """The recorded run, which must replay exactly whatever was wrong with its stream."""
    loop.wait_samples(samples)
    replay = Replay(loop.stop())
    assert list(replay) and not replay.verification.failure(0.0, True)
    return read_run(loop.record)


def raws(steps):
    return np.array([step.raw[0] for step in steps])


def labels_in(path):
    entries = xdf_streams(path, "EEG")[0]["info"]["desc"][0]["channels"][0]["channel"]
    return [entry["label"][0] for entry in entries]


class MarkerSender:
    """It says that it belongs to another EEG, so only the loop that is given its name reads it."""

    def __init__(self, number_format="string"):
        pylsl, self.name = lsl.library(), stream_name()
        self.outlet = pylsl.StreamOutlet(
            pylsl.StreamInfo(self.name, "Cues", 1, 0, number_format, OWNER_PREFIX + self.name)
        )

    def push(self, label, stamp):
        wait_for(self.outlet.have_consumers)
        self.outlet.push_sample([label], stamp)


def wait_markers(loop, count):
    wait_for(lambda: len(read_run(loop.record).markers) >= count)


def test_odd_names_order_volts_an_offset_and_extra_channels_change_nothing(bbci):
    labels = ["Trigger", "pz..", "EEG CP4-REF", "cp3-le", "C4", "Cz.", "c3", "Fc4.", "Fc3.", "ACC_X"]
    sender = Sender(labels=labels, number_format="double64", unit="volts", type="EEG")
    loop = Loop(bbci, sender.name)
    triggers = np.zeros(400)
    triggers[100:105], triggers[250:300] = 3, 7
    volts = 1e-6 * (SIGNAL[:400, ::-1].astype(float) + 150_000)
    sender.push(np.column_stack((triggers, volts, np.full(400, np.nan))))
    run = finished(loop, 400)
    np.testing.assert_allclose(raws(run.steps), raws(CLEAN[:100]), atol=1e-6)
    assert [step.valid for step in run.steps] == [False] * 9 + [True] * 91
    assert run.markers == [(100, "3"), (250, "7")] and labels_in(loop.record) == labels


def test_numbered_channels_of_scaled_integers_take_a_rename_map(bbci):
    labels = [f"A{number}" for number in range(1, 9)]
    sender = Sender(labels=labels, number_format="int16", unit="-6", scaling_factor="0.01")
    loop = Loop(bbci, sender.name, "--channels", ",".join(map("=".join, zip(labels, CHANNELS, strict=True))))
    counts = np.rint(100 * SIGNAL[:200]).astype(np.int16)
    sender.push(counts)
    assert finished(loop, 200).steps == Engine(power_model()).push(counts * 0.01)
    assert labels_in(loop.record) == labels and read_recording(loop.record).channels == CHANNELS
    assert xdf_streams(loop.record, "EEG")[0]["time_series"].tolist() == counts.tolist()


def test_absent_labels_come_from_the_settings_and_repeated_ones_are_refused(bbci):
    repeated, sender = Sender(labels=["C3", *CHANNELS]), Sender(labels=[""] * 8)
    loop = Loop(bbci, sender.name, "--channels", ",".join(CHANNELS))
    start = "run", "run.xdf.bbci", "--port", free_port(), "--stream"
    assert "2 channels named C3" in bbci.refusal(*start, repeated.name)
    assert "8 channels, but 2 names" in bbci.refusal(*start, sender.name, "--channels", "C3,C4")
    sender.push(SIGNAL[:200])
    assert finished(loop, 200).steps == CLEAN[:50]


def test_nan_is_recorded_as_it_came_and_the_output_recovers(bbci):
    sender, spoiled = Sender(), SIGNAL[:400].copy()
    spoiled[150, 2], spoiled[151, 3] = np.nan, np.inf
    loop = Loop(bbci, sender.name)
    sender.push(spoiled)
    datagrams = [loop.datagram() for _ in range(100)]
    assert [each["step"] for each in datagrams[9:] if not each["valid"]] == list(range(37, 47))
    assert {each["control"][0] for each in datagrams[37:47]} == {0}
    finished(loop, 400)
    np.testing.assert_array_equal(xdf_streams(loop.record, "EEG")[0]["time_series"], spoiled)


def test_a_gross_rate_mismatch_and_an_implausible_amplitude_are_reported_not_mended(bbci):
    sender = Sender(unit="microvolts")
    loop = Loop(bbci, sender.name)
    sender.wait()
    with Link(loop.rig, ()) as link:

        def send_at_55_hz():
            due = int((lsl.now() - sender.start_s) * 55)
            indices = np.arange(sender.sent, due)
            sender.push(1e-6 * SIGNAL[indices % 1200], sender.start_s + indices / 55) if len(
                indices
            ) else None
            return link.receive(0.02) and link.status and len(link.status["warnings"]) == 2

        wait_for(send_at_55_hz)
        assert "declares 100 Hz but sends 55 Hz" in link.status["warnings"]["rate"]
        assert "implausible" in link.status["warnings"]["amplitude"]
    assert {each["about"] for each in finished(loop, 1).of_kind("problem")} >= {"rate", "amplitude"}
    np.testing.assert_array_equal(xdf_streams(loop.record, "EEG")[0]["time_series"][:50], 1e-6 * SIGNAL[:50])


def test_another_rate_is_resampled_with_a_notice_recorded_as_it_came_and_replayed_exactly(bbci):
    sender = Sender(rate_hz=250)
    loop = Loop(bbci, sender.name)
    sender.push(SIGNAL[:1000])
    notice = loop.status(lambda status: status["samples"] == 1000)["warnings"]["resampling"]
    assert "250 Hz" in notice and "100 Hz" in notice and "50 ms" in notice
    assert len(finished(loop, 1000).steps) == 100
    recording = read_recording(loop.record)
    np.testing.assert_array_equal(recording.signal, SIGNAL[:1000])
    assert recording.rate_hz == 250


def test_a_rate_too_low_for_the_models_bands_is_refused(bbci):
    sender = Sender(rate_hz=20)
    save_model(power_model(), bbci.folder / "m.bbci")
    message = bbci.refusal("run", "m.bbci", "--stream", sender.name, "--port", free_port())
    assert "20 Hz" in message


def test_markers_early_and_late_fall_by_their_stamps_though_the_clock_runs_slow(bbci):
    sender, texts, numbers = Sender(), MarkerSender(), MarkerSender("float32")
    loop = Loop(
        bbci,
        sender.name,
        "--markers",
        texts.name,
        "--markers",
        numbers.name,
        model=power_model(triggered=True),
    )
    sender.wait()
    stamps = sender.start_s + np.arange(1200) / 98
    texts.push("Stimulus/S  1", stamps[1100])  # before any sample
    sender.push(SIGNAL[:600], stamps[:600])
    loop.wait_samples(600)
    texts.push("key", stamps[570])
    numbers.push(2.0, stamps[300])
    sender.push(SIGNAL[600:], stamps[600:])
    wait_markers(loop, 3)
    run = finished(loop, 1200)
    assert run.markers == [(300, "2"), (570, "key"), (1100, "Stimulus/S  1")]
    assert [(each.sample, each.valid) for each in run.decisions] == [(570, True)]


def test_bursts_are_normal_but_gaps_and_jumps_are_counted_and_marked(bbci):
    sender, cues = Sender(), MarkerSender()
    loop = Loop(bbci, sender.name, "--markers", cues.name)
    sender.wait()
    stamps = sender.stamp(np.concatenate((np.arange(400) // 50 * 50 + 49, np.arange(400, 1200))))
    stamps[800:] += 2
    stamps[1000:] -= 3
    cues.push("inside a burst", sender.stamp(120))
    sender.push(SIGNAL[:400], stamps[:400])
    loop.wait_samples(400)
    wait_markers(loop, 1)
    sender.push(SIGNAL[400:], stamps[400:])
    health = loop.status(lambda status: status["samples"] == 1200)["health"]
    run = finished(loop, 1200)
    assert (health["gaps"], health["jumps"]) == (1, 1) and run.markers == [(120, "inside a burst")]
    breaks = [(entry["sample"], entry["cause"], entry["seconds"]) for entry in run.of_kind("break")]
    assert breaks == [(800, "gap", pytest.approx(2)), (1000, "jump", pytest.approx(-3))]
    assert [each["at"] for each in run.of_kind("jump")] == [1000]
    noticed = run.of_kind("break")[0]["at"] // 4  # among such bursts, a loss takes a moment to prove
    invalid = [step.step for step in run.steps[9:] if not step.valid]
    assert noticed < 210 and invalid == [*range(noticed, noticed + 9), *range(250, 259)]
    assert read_recording(loop.record).breaks == (800, 1000)


@pytest.mark.parametrize("clock", ["unix seconds", "unix milliseconds", "another computer's"])
def test_stamps_on_another_clock_are_corrected_once(bbci, clock):
    sender, same_clock, our_clock = Sender(), MarkerSender(), MarkerSender()
    loop = Loop(bbci, sender.name, "--markers", same_clock.name, "--markers", our_clock.name)
    sender.wait()
    now_s = lsl.now()
    theirs = (now_s + 5000 if clock == "another computer's" else time.time()) + np.arange(-3, 397) / 100
    theirs *= 1000 if clock == "unix milliseconds" else 1
    sender.push(SIGNAL[:400], theirs)
    same_clock.push("theirs", theirs[200])
    our_clock.push("ours", now_s + 2.97)
    loop.wait_samples(400)
    wait_markers(loop, 2)
    run = finished(loop, 400)
    slack = 0 if clock.startswith("unix") else 30  # without a wall clock, only the arrival tells the time
    assert run.markers[0] == (200, "theirs") and abs(run.markers[1].sample - 300) <= slack
    (eeg,) = pyxdf.load_xdf(loop.record, select_streams=[{"type": "EEG"}], dejitter_timestamps=False)[0]
    assert eeg["time_stamps"][3] == pytest.approx(now_s, abs=0.005 + slack / 100)


def test_two_streams_of_one_name_are_listed_and_a_source_id_chooses(bbci):
    name = stream_name() + " 'x\" or <y>"
    twins = [Sender(name, source_id=stream_name()) for _ in range(2)]
    identities = [twin.outlet.get_info().source_id() for twin in twins]
    message = bbci.refusal("run", "--stream", name, "--port", free_port())
    assert "2 streams" in message and all(identity in message for identity in identities)
    assert [each["source_id"] for each in bbci.json("streams")["streams"] if each["name"] == name] in (
        identities,
        identities[::-1],
    )
    loop = Loop(bbci, identities[1])
    twins[1].push(SIGNAL[:100])
    assert finished(loop, 100).source.name == name


def test_a_stream_that_sends_nothing_is_named_and_ctrl_c_works(bbci):
    sender = Sender()
    loop = Loop(bbci, sender.name)
    wait_for(lambda: "connected, no samples" in loop.process.log.read_text())
    press_ctrl_c(loop.process)
    assert loop.process.wait(20) == 0 and not loop.record.exists()


@pytest.mark.parametrize("source_id", [None, ""], ids=["same source id", "no source id"])
def test_an_amplifier_dies_and_returns_with_its_channels_reversed(bbci, source_id):
    sender = Sender(source_id=source_id)
    loop = Loop(bbci, sender.name)
    sender.push(SIGNAL[:200])
    loop.wait_samples(200)
    sender.close()
    assert loop.datagram(lambda each: "stalled" in each)["valid"] is False
    sender = Sender(sender.name, CHANNELS[::-1], source_id=source_id)
    loop.status(
        lambda status: (
            status["stream"].get("channels") == list(CHANNELS[::-1]) and sender.outlet.have_consumers()
        )
    )
    wait_for(lambda: sender.push(SIGNAL[200:204, ::-1]) or loop.state()["samples"] > 200)
    sender.push(SIGNAL[204:, ::-1])
    loop.datagram(lambda each: each["raw"][0] == pytest.approx(CLEAN[-1].raw[0], abs=1e-9))
    run = finished(loop, 1200)
    assert [(each["at"], each["cause"]) for each in run.of_kind("break")] == [(200, "reconnection")]
    assert not run.steps[50].valid and len(xdf_streams(loop.record, "EEG")) == 2


def test_an_amplifier_that_returns_unfit_raises_an_alarm_and_is_recorded(bbci):
    sender = Sender(source_id="")
    loop = Loop(bbci, sender.name)
    sender.push(SIGNAL[:200])
    loop.wait_samples(200)
    sender.close()
    sender = Sender(sender.name, rate_hz=20, source_id="")
    sender.push(SIGNAL[200:500])
    assert "20 Hz" in loop.status(lambda status: status["samples"] == 500)["alarms"]["model"]
    assert len(finished(loop, 500).steps) == 50
