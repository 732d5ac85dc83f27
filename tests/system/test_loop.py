"""`bbci run` as a real process: its control port, outputs, bus and recording."""

import json
import signal
import socket
import sys
import time
from dataclasses import dataclass
from time import perf_counter

import numpy as np
import pytest

from bbci_online.acquisition import lsl
from bbci_online.decoding.engine import Engine
from bbci_online.decoding.model_file import load_model, save_model
from bbci_online.errors import BbciError
from bbci_online.network.link import Link
from bbci_online.recording.journal import read_run
from bbci_online.recording.recorder import Delay
from bbci_online.settings import setting
from support.models import noise, power_model
from support.processes import free_port, stream_name, wait_for
from support.rigs import Loop, Sender, xdf_streams

SIGNAL = noise(1200)


def ask(port, data):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as client:
        client.settimeout(20)
        client.sendto(data, ("127.0.0.1", port))
        return json.loads(client.recv(65536))


def test_a_change_acts_at_the_step_named_and_the_recording_verifies(bbci):
    sender = Sender()
    loop = Loop(bbci, sender.name)
    sender.push(SIGNAL[:202])
    loop.wait_samples(202)
    for junk in (
        b"",
        b"\xff\xfe",
        b"[1]",
        b'{"set": {"bias": 1, "integration": 0}}',
        b'{"set": {"bias": NaN}}',
    ):
        assert ask(loop.port, junk)["ok"] is False
    answer = ask(loop.port, b'{"set": {"bias": 0.2, "scale": 2}, "id": [7]}')
    assert (answer["ok"], answer["step"], answer["id"], answer["params"]["bias"]) == (True, 50, [7], 0.2)
    sender.push(SIGNAL[202:400])
    datagrams = [loop.datagram() for _ in range(100)]
    assert "bias=0.2" in bbci.run("get", "--port", loop.port).stdout
    assert bbci.json("set", "integration=8", "--port", loop.port)["params"]["integration"] == 8
    assert "Did you mean 'bias'" in bbci.refusal("set", "bais=1", "--port", loop.port)
    loop.stop()

    expected = Engine(power_model()).push(SIGNAL[:400])
    assert datagrams[:50] == [step._asdict() for step in expected[:50]]
    assert [each["control"] for each in datagrams[50:]] == [
        [2 * (step.raw[0] + 0.2)] for step in expected[50:]
    ]
    np.testing.assert_array_equal(xdf_streams(loop.record, "EEG")[0]["time_series"], SIGNAL[:400])
    assert "no difference in 100 outputs" in bbci.run("replay", loop.record, "--verify").stdout
    delays = read_run(loop.record).delays
    assert len(delays[Delay.OUTPUT]) == 100 and delays[Delay.CHANGE][:, 0].tolist() == [50]


@dataclass(frozen=True)
class Ball:
    speed: float = setting(1.0, "How fast", low=0.1, high=3)


def test_a_feedback_on_the_bus_is_served_and_recorded(bbci):
    sender = Sender()
    loop = Loop(bbci, sender.name, model=power_model(triggered=True))
    heard = {}

    def hear(topic):
        for message in link.receive(0.02):
            heard[message.topic] = message.body
        return topic in heard

    with Link(loop.rig, ("step", "decision", "adjust", "scene", "eeg")) as link:
        link.announce("ball", Ball(), {"hits": 1})
        sender.start_s = lsl.now() - 1
        link.send_marker("key", perf_counter())  # before the loop is there
        wait_for(lambda: hear("status") and link.status and link.status["feedback"])
        sender.start_s, early = lsl.now() - 1, sender.start_s
        link.send_scene("ball", {"x": 1}, perf_counter())
        link.send_marker("key", perf_counter())
        sender.push(SIGNAL[:200])
        wait_for(lambda: hear("decision") and hear("scene") and hear("eeg") and heard["step"].step == 49)
        link.send_flip(49, perf_counter())
        with pytest.raises(BbciError, match=r"from 0\.1 to 3"):
            loop.rig.set({"bias": 1, "feedback.speed": 9})
        loop.rig.set({"feedback.speed": 2})
        wait_for(lambda: hear("adjust"))
        assert heard["adjust"] == {"speed": 2} and loop.rig.get()["bias"] == 0
        assert heard["eeg"][-1].tolist() in SIGNAL.tolist()
    run = read_run(loop.stop())
    assert abs(run.markers[-1].sample - 100) <= 2 and run.decisions[-1] == heard["decision"]
    assert xdf_streams(loop.record, "Markers")[0]["time_stamps"] == pytest.approx(
        [early + 1, sender.start_s + 1], abs=0.03
    )
    assert run.scenes[0][1:] == ("ball", {"x": 1}) and run.of_kind("feedback")[0]["result"] == {"hits": 1}
    assert run.delays[Delay.FLIP][:, 0].tolist() == [49]


def test_a_new_run_takes_over_without_losing_a_sample(bbci):
    sender = Sender()
    loop = Loop(bbci, sender.name)
    save_model(power_model(window_ms=800.0), bbci.folder / "next.bbci")
    save_model(power_model(channels=["Oz"]), bbci.folder / "unfit.bbci")
    sender.push(SIGNAL[:300])
    loop.wait_samples(300)
    for start, cause in (
        ({"model": "unfit.bbci", "record": "2.xdf"}, "lacks"),
        ({"record": "run.xdf"}, "new .xdf"),
    ):
        with pytest.raises(BbciError, match=cause):
            loop.rig.request({"start": start})
    answer = loop.rig.request({"start": {"model": "next.bbci", "record": "2.xdf", "params": {"bias": 1}}})
    assert (answer["step"], answer["params"]["window_ms"], answer["params"]["bias"]) == (0, 800, 1)
    sender.push(SIGNAL[300:600])
    loop.wait_samples(300)
    loop.rig.request({"note": "sneezed"})
    loop.rig.request({"save": "saved.bbci"})
    loop.rig.request({"stop": True})
    assert loop.process.wait(20) == 0
    parts = [xdf_streams(bbci.folder / name, "EEG")[0]["time_series"] for name in ("run.xdf", "2.xdf")]
    np.testing.assert_array_equal(np.concatenate(parts), SIGNAL[:600])
    assert read_run(bbci.folder / "2.xdf").of_kind("note")[0]["text"] == "sneezed"
    assert load_model(bbci.folder / "saved.bbci").features["power"].window_ms == 800
    bbci.run("replay", "2.xdf", "--verify")


def test_outputs_go_to_lsl_and_pyff_and_markers_come_by_udp(bbci):
    sender, name, marker_port = Sender(), stream_name(), free_port()
    pyff = bbci.closing.enter_context(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
    pyff.bind(("127.0.0.1", 0))
    pyff.settimeout(30)
    sends = "--send", f"lsl://{name}", "--send", f"pyff://127.0.0.1:{pyff.getsockname()[1]}"
    loop = Loop(bbci, sender.name, *sends, "--markers", f"udp://127.0.0.1:{marker_port}", "--set", "scale=3")
    inlet = lsl.library().StreamInlet(lsl.library().resolve_byprop("name", name, timeout=30)[0])
    inlet.open_stream(30)
    with Link(loop.rig, ["marker"]) as link:
        wait_for(lambda: link.receive(0.02) and link.status)
        sender.wait()
        heard = []
        for datagram in (b"S  1", "Übung 2\n".encode()):
            pyff.sendto(datagram, ("127.0.0.1", marker_port))
        wait_for(
            lambda: (
                heard.extend(each.body for each in link.receive(0.02) if each.topic == "marker") or heard[1:]
            )
        )
        markers = lsl.library().StreamInlet(
            lsl.library().resolve_byprop("name", f"{name}-markers", timeout=30)[0]
        )
        markers.open_stream(30)
        link.send_marker("workload/high", time.perf_counter())
        assert markers.pull_sample(30)[0] == ["workload/high"]  # the application's, and no other program's
    sender.push(SIGNAL[:400])
    last = Engine(power_model(), {"scale": 3}).push(SIGNAL[:400])[-1].control[0]
    assert inlet.pull_chunk(30, 100)[0][-1] == [last, 1]
    assert repr(last) in [pyff.recv(4096) for _ in range(100)][-1].decode()
    samples = [round((each["time"] - sender.start_s) * 100) for each in heard]
    assert read_run(loop.stop()).markers[:2] == list(zip(samples, ["S  1", "Übung 2"], strict=True))


def test_after_kill_the_recording_lacks_under_a_second_and_verifies(bbci):
    sender = Sender()
    loop = Loop(bbci, sender.name)
    sender.push(SIGNAL[:1000])
    loop.wait_samples(1000)
    wait_for(lambda: read_run(loop.record).samples > 900)  # with no further sample to push it out
    loop.process.kill()
    loop.process.wait()
    done = bbci.run("replay", loop.record, "--verify")
    assert "cut short" in done.stderr and "no difference" in done.stdout
    written = xdf_streams(loop.record, "EEG")[0]["time_series"]
    np.testing.assert_array_equal(written, SIGNAL[: max(len(written), 900)])


@pytest.mark.skipif(sys.platform == "win32", reason="it freezes the loop with a POSIX signal")
def test_after_a_stall_all_is_recorded_and_the_newest_output_is_current(bbci):
    sender = Sender()
    loop = Loop(bbci, sender.name)
    sender.push(SIGNAL[:100])
    loop.wait_samples(100)
    loop.process.send_signal(signal.SIGSTOP)
    sender.push(SIGNAL[100:600])
    stopped_s = lsl.now()
    wait_for(lambda: lsl.now() > stopped_s + 0.5)
    loop.process.send_signal(signal.SIGCONT)
    assert (
        loop.datagram(lambda each: each["step"] == 149)
        == Engine(power_model()).push(SIGNAL[:600])[-1]._asdict()
    )
    assert loop.status(lambda status: status["samples"] == 600)["health"]["late_steps"] >= 5
    run = read_run(loop.stop())
    assert run.samples == 600 and not run.of_kind("break")


def test_a_flood_of_bad_datagrams_disturbs_nothing(bbci):
    sender = Sender()
    loop = Loop(bbci, sender.name)
    random = np.random.default_rng(0)
    for block in np.split(SIGNAL[:400], 40):
        sender.push(block)
        for size in random.integers(0, 9000, 25):
            loop.output.sendto(random.bytes(size), ("127.0.0.1", loop.port))
    loop.wait_samples(400)
    assert read_run(loop.stop()).steps == Engine(power_model()).push(SIGNAL[:400])


def test_the_loop_ends_by_itself_and_records_by_default(bbci):
    sender = Sender()
    process = bbci.start("run", "--stream", sender.name, "--port", free_port(), "--duration", 1)
    sender.push(SIGNAL[:50])
    assert process.wait(30) == 0
    (record,) = (bbci.folder / "recordings").iterdir()
    assert read_run(record).samples == 50 and "Recorded 0.5 s" in process.log.read_text()


def test_what_stops_a_start_gets_one_message_and_leaves_no_file(bbci):
    sender, port = Sender(labels=["C3", "C4"]), free_port()
    save_model(power_model(), bbci.folder / "m.bbci")
    start = "run", "m.bbci", "--record", "run.xdf", "--port", port
    absent = bbci.refusal(*start, "--stream", "nobody", "--wait", 0)
    assert "No stream found named 'nobody'" in absent and "--lan" in absent and sender.name in absent
    assert "lacks the channels FC3, FC4, Cz" in bbci.refusal(*start, "--stream", sender.name)
    assert "no model at other.bbci" in bbci.refusal("run", "other.bbci")
    assert "a key is needed" in bbci.refusal(*start, "--host", "0.0.0.0")
    assert "No loop answers" in bbci.refusal("get", "--port", port)
    assert [path.name for path in bbci.folder.iterdir()] == ["m.bbci"]
