"""Streams beside the EEG, and faults within the loop: nothing vanishes unsaid."""

import threading

import pytest

from bbci_online.acquisition import lsl
from bbci_online.acquisition.lsl.marker_stream import MarkerStream
from bbci_online.acquisition.lsl.outlets import OWNER_PREFIX
from bbci_online.acquisition.lsl.time_base import TimeBase
from bbci_online.io.reading import read_recording
from bbci_online.recording.journal import read_run
from bbci_online.runtime import live
from bbci_online.runtime.loop import LiveLoop
from support.models import noise
from support.processes import stream_name, wait_for
from support.rigs import Loop, Sender


def outlet(name, kind, source_id, number_format="string", rate_hz=0, channels=1):
    pylsl = lsl.library()
    return pylsl.StreamOutlet(pylsl.StreamInfo(name, kind, channels, rate_hz, number_format, source_id))


def problems(loop):
    return {entry["about"]: entry["text"] for entry in read_run(loop.record).of_kind("problem")}


def test_any_marker_stream_is_read_and_a_dead_electrode_and_a_twin_are_named(bbci):
    sender, signal = Sender(source_id=(identity := stream_name())), noise(600)
    signal[300:, 2] = 187_500
    twin = Sender(sender.name)
    # They say whose they are, so that other tests' loops leave them alone.
    texts = outlet(stream_name(), "LSL_Marker_Strings", OWNER_PREFIX + sender.name, rate_hz=100)
    codes = outlet(stream_name(), "Codes", OWNER_PREFIX + sender.name, "int32")
    loop = Loop(bbci, identity)
    sender.push(signal)
    wait_for(lambda: texts.have_consumers() and codes.have_consumers())
    for at in (100, 200):
        texts.push_sample(["left"], sender.stamp(at))
    codes.push_sample([7], sender.stamp(150))
    loop.status(lambda status: "electrodes" in status["alarms"] and f"twin {twin.name}" in status["warnings"])
    wait_for(lambda: len(read_run(loop.record).markers) == 3)
    wait_for(lambda: "Alarm: C3 is at the rail" in loop.process.log.read_text())
    recording = read_recording(loop.stop())
    assert recording.markers == ((100, "left"), (150, "7"), (200, "left"))
    assert recording.streams_sending(["7"]) == [codes.get_info().name()]
    assert identity in problems(loop)[f"twin {twin.name}"] and "C3" in problems(loop)["electrodes"]


def test_a_stream_that_is_missing_unused_or_gone_is_named_everywhere(bbci):
    sender, gaze = Sender(), f"!{stream_name()}"
    unused = outlet(gaze, "Gaze", gaze, "float32", 60, 2)
    button = outlet(name := stream_name(), "Buttons", name, "float32")
    loop = Loop(bbci, sender.name, "--markers", "mistyped", "--markers", name)
    sender.push(noise(100))
    wait_for(button.have_consumers)
    del button
    status = loop.status(lambda status: f"markers {name}" in status["warnings"])
    assert "has gone" in status["warnings"][f"markers {name}"] and f"unused {gaze}" in status["notices"]
    assert "'mistyped' is not found" in status["warnings"]["markers mistyped"] and not unused.have_consumers()
    wait_for(lambda: all(word in loop.process.log.read_text() for word in ("mistyped", gaze, "has gone")))
    loop.stop()
    assert problems(loop).keys() >= {"markers mistyped", f"markers {name}", f"unused {gaze}"}


def test_the_marker_of_a_sender_that_closes_at_once_is_not_lost():
    name, got = stream_name(), []
    sender = outlet(name, "Brief", "", "float32")
    (info,) = lsl.library().resolve_byprop("name", name, timeout=30)
    stream = MarkerStream(info, name, lambda *marker: got.append(marker), TimeBase)
    sender.push_sample([5], stamp := lsl.now())
    wait_for(lambda: stream.samples)
    del sender
    wait_for(lambda: not stream.is_open)
    assert got == [("5", pytest.approx(stamp, abs=0.02), name)]


def test_a_thread_that_fails_raises_an_alarm_and_begins_again(capsys):
    loop, attempts = LiveLoop(None, []), []

    def work():
        attempts.append(threading.current_thread().name)
        if len(attempts) == 1:
            raise KeyError("planted")

    with live._thread(loop, "bus", work, loop.stopping.set):
        wait_for(lambda: len(attempts) == 2)
    assert "KeyError: 'planted'" in loop.alarms["bus"] and "Alarm:" in capsys.readouterr().err
