"""The participant's screen in a process of its own, with real loops over real LSL."""

import json
import threading
from itertools import count

import pytest

from bbci_calibration.commands.calibrate import calibrate
from bbci_online.errors import BbciError
from bbci_online.network.link import Link
from bbci_online.recording.journal import read_run
from bbci_online.recording.recorder import Delay
from support.ending import ask_to_end
from support.models import noise
from support.processes import free_port, wait_for
from support.rigs import Loop, Sender, xdf_streams

RIGHTWARD = ("--set", "bias=100", "--set", "scale=0.01")  # control is near 1, whatever the noise says
LEFTWARD = ("--set", "bias=-100", "--set", "scale=0.01")
SHORT_CUES = ["countdown_s=0", "classes=left,right", "trials=2", "cue_s=0.2", "gap_s=0.1"]


@pytest.fixture(scope="module")
def stream():
    """The name of an amplifier that sends noise in real time."""
    sender, stop = Sender(), threading.Event()

    def send():
        for block in count():
            if stop.wait(0.04):
                return
            sender.outlet.push_chunk(noise(4, seed=block))

    thread = threading.Thread(target=send)
    thread.start()
    yield sender.name
    stop.set()
    thread.join()
    sender.close()


def flags(changes):
    return [f"--set={change}" for change in changes]


def result_of(process):
    assert process.wait(60) == 0, process.log.read_text()
    return json.loads(process.log.read_text().splitlines()[-1])


def scene_on(link, condition):
    def fitting():
        scenes = (body["scene"] for topic, body in link.receive(0.05) if topic == "scene")
        return next(filter(condition, scenes), None)

    return wait_for(fitting)


def test_the_cursor_and_then_a_labs_own_game_are_steered_tuned_and_recorded(bbci, stream, request):
    port = free_port()
    quick = flags(["countdown_s=0", "trials=4", "hold_s=0.05", "show_s=0.05", "speed=0.05", "timeout_s=600"])
    cursor = bbci.start("feedback", "cursor", "--port", port, "--headless", "--once", "--json", *quick)
    loop = Loop(bbci, stream, *RIGHTWARD, port=port)
    wait_for(lambda: "feedback.speed" in loop.state().get("params", {}))
    loop.rig.set({"feedback.speed": 8})
    result = result_of(cursor)
    assert (result["finished"], result["trials"], result["hits"]) == (True, 4, 2)

    example = request.config.rootpath / "examples" / "neurofeedback.py"
    own = bbci.start("feedback", example, "--port", port, "--json", *flags(["countdown_s=0", "hold_s=0.1"]))
    with Link(loop.rig, ["scene"]) as link:
        scene_on(link, lambda scene: scene.get("points"))
        loop.rig.set({"feedback.threshold": 2})
        points = scene_on(link, lambda scene: scene["threshold"] == 2)["points"]
    loop.rig.set({"feedback.stopped": True})
    assert (result_of(own)["finished"], result_of(own)["points"]) == (False, points)

    loop.wait_samples(loop.state()["samples"] + 20)
    run = read_run(loop.stop())
    labels = [marker.label for marker in run.markers]
    assert (
        sorted(zip(labels[:12:3], labels[2:12:3], strict=True))
        == [("left", "miss")] * 2 + [("right", "hit")] * 2
    )
    assert labels[12:] == ["point"] * points
    assert {game for _, game, _ in run.scenes} == {"cursor", "neurofeedback"}
    assert [entry for entry in run.of_kind("feedback") if entry["game"] == "cursor"][-1]["result"][
        "hits"
    ] == 2
    assert len(run.delays[Delay.FLIP]) > 5


def test_two_players_play_on_after_one_loop_is_killed_and_restarted(bbci, stream):
    first, second = Loop(bbci, stream, *RIGHTWARD), Loop(bbci, stream, *RIGHTWARD, record="second.xdf")
    fast = flags(["countdown_s=0", "balls=1000", "ball_speed=3", "racket_speed=5", "miss_s=0"])
    game = bbci.start("feedback", "brainpong", "--port", first.port, "--port", second.port, "--json", *fast)
    with Link(first.rig, ["scene"]) as link:
        scene_on(link, lambda scene: scene["rackets"] == [0.7, 0.7] and scene["score"]["trials"])
        second.process.kill()
        held = scene_on(link, lambda scene: str(second.port) in scene.get("notice", {}).get("reason", ""))
        again = Loop(bbci, stream, *LEFTWARD, record="again.xdf", port=second.port)
        resumed = scene_on(link, lambda scene: "notice" not in scene)
        assert resumed["score"]["trials"] - held["score"]["trials"] in (0, 1)
        balls = held["score"]["trials"] + 2
        scene_on(link, lambda scene: scene["rackets"] == [0.7, -0.7] and scene["score"]["trials"] >= balls)
    assert "feedback.ball_speed" in again.rig.get()
    ask_to_end(game)
    assert result_of(game)["trials"] >= balls
    assert read_run(again.stop()).markers


def test_a_calibration_starts_and_ends_its_own_loop(bbci, stream):
    port = free_port()
    done = bbci.run(
        "calibrate",
        "--stream",
        stream,
        "--port",
        port,
        "--out",
        "c.xdf",
        "--headless",
        "--json",
        *flags(SHORT_CUES),
    )
    assert json.loads(done.stdout)["trials"] == 4 and "Trial 2 of 4" in done.stderr
    (markers,), (eeg,) = (xdf_streams(bbci.folder / "c.xdf", kind) for kind in ("Markers", "EEG"))
    labels = [label for (label,) in markers["time_series"]]
    assert sorted(labels[::2]) == ["left", "left", "right", "right"] and labels[1::2] == ["cue-end"] * 4
    assert (
        eeg["time_stamps"][0]
        < markers["time_stamps"][0]
        < markers["time_stamps"][-1]
        < eeg["time_stamps"][-1]
    )
    assert read_run(bbci.folder / "c.xdf").is_finished
    with pytest.raises(BbciError, match="never overwritten"):
        calibrate(out=bbci.folder / "c.xdf", port=port)


def test_a_calibration_borrows_a_running_loop_and_leaves_it_as_it_was(bbci, stream, capsys):
    loop, out = Loop(bbci, stream), bbci.folder / "c.xdf"
    loop.wait_samples(1)
    with pytest.raises(BbciError, match="already records"):
        calibrate(out=out, port=loop.port)
    loop.rig.request({"start": {"model": "run.xdf.bbci", "params": {"bias": 0.25}}})
    calibrate(out=out, port=loop.port, changes=SHORT_CUES, headless=True)
    assert f"bbci train {out}" in capsys.readouterr().out
    assert read_run(out).is_finished and len(read_run(out).markers) == 8
    assert loop.rig.get()["bias"] == 0.25
