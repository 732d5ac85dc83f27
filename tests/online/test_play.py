"""`bbci play`, over real LSL."""

import numpy as np
import pytest

from bbci_online.acquisition import lsl
from bbci_online.commands.play import play
from bbci_online.errors import BbciError
from bbci_online.io.reading import read_recording
from support.ending import ask_to_end
from support.models import CHANNELS, noise
from support.processes import stream_name, wait_for
from support.rigs import Loop
from support.xdf import XdfFile

SIGNAL = noise(1500)
MARKERS = ((0, "first"), (333, "Füße"), (333, "S  1"), (800, "after the gap"), (1499, "last"))


@pytest.fixture
def path(tmp_path):
    file = XdfFile()
    stamps = np.arange(1500) / 100 + 300 * (np.arange(1500) >= 800)
    file.samples(file.stream("amp", labels=CHANNELS), SIGNAL, stamps)
    file.samples(file.markers(), [label for _, label in MARKERS], [stamps[at] for at, _ in MARKERS])
    return file.save(tmp_path / "old run.xdf")


def test_a_loop_that_starts_later_gets_every_sample_marker_and_break(bbci, path):
    name = stream_name()
    player = bbci.start("play", path, "--stream", name, "--speed", 20)
    wait_for(lambda: "Waiting" in player.log.read_text())
    loop = Loop(bbci, name)
    assert player.wait(60) == 0
    loop.wait_samples(1500)
    recording = read_recording(loop.stop())
    np.testing.assert_array_equal(recording.signal, SIGNAL)
    assert (recording.channels, recording.markers, recording.breaks) == (CHANNELS, MARKERS, (800,))


def test_looping_goes_on_after_a_break_until_it_is_stopped(bbci, path):
    name = stream_name()
    player = bbci.start("play", path, "--stream", name, "--speed", 100, "--loop")
    pylsl = lsl.library()
    inlet = pylsl.StreamInlet(pylsl.resolve_byprop("name", name, timeout=40)[0])
    samples, stamps = inlet.pull_chunk(40, 3001)
    np.testing.assert_array_equal(samples, np.concatenate([SIGNAL, SIGNAL, SIGNAL[:1]]))
    assert np.flatnonzero(np.abs(np.diff(stamps) - 0.01) > 1e-6).tolist() == [799, 1499, 2299, 2999]
    ask_to_end(player)
    assert player.wait(20) == 0


def test_without_waiting_it_ends_though_nobody_reads(bbci, path):
    done = bbci.run("play", path, "--stream", stream_name(), "--speed", 100, "--no-wait")
    assert "Sent 1,500 samples" in done.stderr


@pytest.mark.parametrize("speed", [0, -1, float("nan"), 1e9])
def test_an_impossible_speed_is_refused(path, speed):
    with pytest.raises(BbciError, match="--speed takes"):
        play(path, speed=speed)
