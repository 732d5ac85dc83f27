"""The examples for a lab's own experiments."""

import runpy
import sys
from collections import Counter
from types import SimpleNamespace

from bbci_feedback import Control, Driver, Inputs, find_game
from bbci_feedback.rules import outage
from bbci_online.recording.journal import read_run
from support.data import ROOT
from support.models import noise
from support.processes import free_port, wait_for
from support.rigs import Loop, Sender


def test_the_cued_bar_opens_and_closes_its_trials_and_repeats_one_that_was_cut():
    driver = Driver(find_game(ROOT / "examples" / "cued_trials.py"), {"trials": 2, "countdown_s": 0})
    rightward, markers = Inputs((Control({"control": 1.0}, valid=True),)), []
    while not markers:
        markers += driver.tick(rightward, 0.5)
    assert driver.tick(rightward, 0.5, outage("No signal")) == ["void"]
    again = []
    while not driver.finished:
        again += driver.tick(rightward, 0.5)
    assert again[0] == markers[0] and driver.result()["hits"] == 2
    assert Counter(zip(again[::2], again[1::2], strict=True)) == {("left", "miss"): 2, ("right", "hit"): 2}


class Window:
    """What the example uses of PsychoPy's."""

    def __init__(self, **_):
        self.due = []

    def callOnFlip(self, function, *arguments):
        self.due.append((function, arguments))

    def flip(self):
        while self.due:
            function, arguments = self.due.pop()
            function(*arguments)

    def close(self):
        assert not self.due


def test_a_psychopy_script_marks_its_cues_in_the_recording(bbci, monkeypatch):
    sender, port = Sender(), free_port()
    loop = Loop(bbci, sender.name, "--markers", f"udp://127.0.0.1:{port}")
    sender.push(noise(100))
    loop.status(lambda status: status["stream"]["state"] in ("receiving", "silent"))
    visual = SimpleNamespace(Window=Window, TextStim=lambda *_, **__: SimpleNamespace(draw=lambda: None))
    core = SimpleNamespace(wait=lambda _: sender.push(noise(10)))
    monkeypatch.setitem(sys.modules, "psychopy", SimpleNamespace(visual=visual, core=core))
    runpy.run_path(str(ROOT / "examples" / "psychopy_markers.py"))["main"](("127.0.0.1", port))
    wait_for(lambda: len(read_run(loop.record).markers) == 80)
    labels = [label for _, label in read_run(loop.stop()).markers]
    assert Counter(labels[::2]) == {"left": 20, "right": 20} and set(labels[1::2]) == {"cue-end"}
