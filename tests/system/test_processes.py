"""How commands and their children end."""

import sys

import psutil
import pytest

from bbci_online.errors import BbciError
from bbci_online.processes.children import MAX_RESTARTS, Processes
from bbci_online.recording.journal import read_run
from support.ending import IS_WINDOWS, ask_to_end, close_terminal, has_ended, press_ctrl_c
from support.models import noise
from support.processes import wait_for
from support.rigs import Loop, Sender

# Both are plug-ins, which `bbci feedback` runs before it looks for a game.
PARENT = """
import os
from bbci_online.processes.children import Processes
with Processes() as processes:
    environment = {"BBCI_PLUGINS": os.path.abspath("sleeper.py")}
    processes.finish(processes.start("feedback", "nameless", env=environment))
"""
SLEEPER = """
import os, pathlib, time
try:
    pathlib.Path("pid.part").write_text(str(os.getpid()))
    os.rename("pid.part", "pid")
    time.sleep(100)
finally:
    pathlib.Path("tidied").touch()
"""


def kill(process):
    process.kill()


@pytest.mark.parametrize("end", [ask_to_end, close_terminal, kill])
def test_a_sleeping_child_ends_tidily_when_its_parent_is_ended(bbci, end):
    (bbci.folder / "parent.py").write_text(PARENT, encoding="utf-8")
    (bbci.folder / "sleeper.py").write_text(SLEEPER, encoding="utf-8")
    parent = bbci.start("--plugin", "parent.py", "feedback", "nameless")
    wait_for((bbci.folder / "pid").exists)
    child = psutil.Process(int((bbci.folder / "pid").read_text()))
    end(parent)
    wait_for(lambda: has_ended(child))
    assert (bbci.folder / "tidied").exists()


@pytest.mark.parametrize("end", [close_terminal, press_ctrl_c])
def test_the_loop_finishes_its_recording_however_it_is_asked_to_end(bbci, end):
    sender = Sender()
    loop = Loop(bbci, sender.name)
    sender.push(noise(200))
    loop.wait_samples(200)
    end(loop.process)
    assert loop.process.wait(20) == 0 or (IS_WINDOWS and end is close_terminal)  # which kills at the very end
    run = read_run(loop.record)
    assert run.is_finished and run.samples == 200


CONSOLE_USERS = """
import ctypes
pids = (ctypes.c_ulong * 64)()
count = ctypes.windll.kernel32.GetConsoleProcessList(pids, 64)
print(*pids[:count])
raise SystemExit
"""
STARTER = """
import os
from bbci_online.processes.children import Processes
with Processes() as processes:
    child = processes.start("--plugin", "users.py", "feedback", "nameless", detached=True)
    print(os.getpid(), processes.finish(child))
"""


@pytest.mark.skipif(not IS_WINDOWS, reason="only Windows ends all that shares a closed terminal")
def test_a_detached_child_does_not_share_its_parents_terminal(bbci):
    (bbci.folder / "users.py").write_text(CONSOLE_USERS, encoding="utf-8")
    parent = bbci.start_program(sys.executable, "-c", STARTER)
    assert parent.wait(60) == 0
    parent_pid, *on_the_childs_terminal = parent.log.read_text().split()
    assert on_the_childs_terminal and parent_pid not in on_the_childs_terminal


def test_a_command_that_keeps_failing_is_given_up_with_its_own_message():
    with Processes() as processes:
        failing = processes.start("nonsense", restart=True)
        with pytest.raises(BbciError, match=r"^Unknown command 'nonsense'"):
            processes.finish(failing)
    assert failing.restarts == MAX_RESTARTS
