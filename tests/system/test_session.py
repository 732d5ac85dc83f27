"""Whole sessions in real processes, with the simulator."""

import json
import signal
import socket
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest
from playwright.sync_api import expect

from bbci_online.commands import session as commands
from bbci_online.decoding.model_file import save_model
from bbci_online.errors import BbciError
from bbci_online.files.journal import read_run
from bbci_online.session.processes import MAX_RESTARTS, Processes
from bbci_online.wire.control import NoAnswer, Rig
from support.browser import button, chromium, enter, field, find_chromium, printed_address
from support.models import power_model
from support.processes import free_port, wait_for

PARTICIPANT = "../<i>Ann</i>"
WHOLE = f"""
participant: {PARTICIPANT}
port: 0
http_port: 0
simulator: {{channels: 8, rate_hz: 100}}
steps:
  - check
  - calibrate: imagery
    settings: {{classes: "left,right", trials: 5, cue_s: 1, gap_s: 0.2, countdown_s: 0}}
  - train: csp
    window_ms: 300
    even_at_chance: true
  - feedback: cursor
    settings: {{trials: 1, timeout_s: 1, hold_s: 0.2, show_s: 0.2, countdown_s: 0}}
  - replay
"""
WITH_MODEL = """
port: {port}
http_port: 0
model: model.bbci
simulator: {{channels: 32, rate_hz: 100}}
tuning: {{integration: 3}}
steps:
  - feedback: cursor
    settings: {{trials: 1, timeout_s: 1, hold_s: 0.2, countdown_s: {countdown_s}}}
    repeat: 2
"""


def start(bbci, text, *flags):
    (bbci.folder / "s.yaml").write_text(text, encoding="utf-8")
    save_model(power_model(), bbci.folder / "model.bbci")
    return bbci.start("session", "s.yaml", "--no-browser", *flags)


def child(session, command):
    def found():
        with suppress(psutil.Error):
            return [each for each in psutil.Process(session.pid).children() if command in each.cmdline()]

    return wait_for(found)[0]


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def params(rig):
    with suppress(NoAnswer):
        return rig.request({"get": True}, timeout_s=0.25)["params"]
    return {}


@pytest.mark.timeout(300)
@pytest.mark.skipif(not find_chromium(), reason="there is no Chromium on the PATH, or in BBCI_CHROMIUM")
def test_a_whole_session_by_clicks_outlives_its_console(bbci):
    session = start(bbci, WHOLE)
    page = bbci.closing.enter_context(chromium())
    page.goto(printed_address(session))
    expect(page.get_by_text(PARTICIPANT)).to_be_visible()
    loop = child(session, "run")
    button(page, "Next: Signal check").click()
    expect(page.get_by_text("8 of 8 electrodes good")).to_be_visible()
    button(page, "Next: Calibrate imagery").click()
    expect(field(page, "recording")).to_contain_text("01-imagery.xdf")
    child(session, "console").kill()
    button(page, "Next: Train").click()  # in the page of the console that took its place
    expect(field(page, "Train")).to_contain_text("chance reaches")
    report = page.request.get(page.url[:-1] + field(page, "Train").get_by_role("link").get_attribute("href"))
    enter(page, "bias", "0.3")
    expect(button(page, "Undo")).to_be_enabled()
    button(page, "Next: Feedback cursor").click()
    button(page, "Next: Replay").click()
    expect(page.get_by_text("03-cursor.xdf replays exactly")).to_be_visible()
    assert child(session, "run") == loop
    family = psutil.Process(session.pid).children(recursive=True)
    button(page, "End session").click()
    button(page, "End it").click()
    assert session.wait(40) == 0
    wait_for(lambda: all(map(is_gone, family)))

    (folder,) = (bbci.folder / "sessions").glob("*/*")
    assert report.body() == (folder / "02-model.html").read_bytes()
    calibration, feedback = read_run(folder / "01-imagery.xdf"), read_run(folder / "03-cursor.xdf")
    assert sum(marker.label == "cue-end" for marker in calibration.markers) == 10
    assert calibration.is_finished and feedback.is_finished
    assert feedback.params["bias"] == 0.3 and feedback.model.training["method"] == "csp"


def test_unattended_a_crashed_feedback_returns_and_tuning_carries_over(bbci):
    rig = Rig(free_port())
    session = start(bbci, WITH_MODEL.format(port=rig.port, countdown_s=60), "--unattended", "--json")
    wait_for(lambda: "feedback.speed" in params(rig), 90)
    rig.set({"bias": 0.25, "feedback.speed": 2.0})
    (ledger,) = (bbci.folder / "sessions").glob("*/*/session.json")
    wait_for(lambda: "speed" in ledger.read_text(encoding="utf-8"))
    rig.set({"feedback.countdown_s": 0, "feedback.paused": True})
    wait_for(lambda: "countdown_s" in ledger.read_text(encoding="utf-8"))
    child(session, "feedback").kill()
    assert session.wait(90) == 0

    steps = json.loads(session.log.read_text(encoding="utf-8").splitlines()[-1])["steps"]
    assert [step["phase"] for step in steps] == ["done"] * 3 and "crashed" in steps[1]["remarks"][0]
    first, second = (read_run(ledger.with_name(step["entry"]["file"])) for step in steps[1:])
    assert first.is_finished and first.of_kind("feedback")[-1]["result"]["trials"] == 1
    assert (first.params["bias"], second.params["bias"], second.params["integration"]) == (0, 0.25, 3)
    assert second.of_kind("feedback")[0]["settings"]["speed"] == 2.0


@pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")
def test_ctrl_c_leaves_no_process_and_closes_the_recording(bbci):
    rig = Rig(free_port())
    session = start(bbci, WITH_MODEL.format(port=rig.port, countdown_s=60), "--unattended")
    wait_for(lambda: "feedback.speed" in params(rig), 90)
    family = psutil.Process(session.pid).children(recursive=True)
    session.send_signal(signal.SIGINT)
    session.wait(40)
    wait_for(lambda: all(map(is_gone, family)))
    (record,) = (bbci.folder / "sessions").glob("*/*/01-cursor.xdf")
    assert len(family) == 3 and read_run(record).is_finished
    assert "Traceback" not in session.log.read_text(encoding="utf-8")


def test_a_session_does_not_take_over_a_port_that_is_in_use(tmp_path):
    with socket.socket(type=socket.SOCK_DGRAM) as taken:
        taken.bind(("127.0.0.1", 0))
        (tmp_path / "s.yaml").write_text(f"port: {taken.getsockname()[1]}\nsteps: [check]", encoding="utf-8")
        with pytest.raises(BbciError, match="set another 'port'"):
            commands.session(tmp_path / "s.yaml")


PARENT = """
import sys
from bbci_online.session.processes import Processes
with Processes() as processes:
    child = processes.start("--plugin", sys.argv[1], "feedback", "nameless")
    processes.wait_for(lambda: child.output, child)
    print(child.pid, flush=True)
    processes.finish(child)
"""
LINGERING = """
import pathlib, time
try:
    print("here")
    time.sleep(100)
finally:
    pathlib.Path(__file__).with_name("tidied").touch()
"""


@pytest.mark.parametrize("ending", ["terminate", "kill"])
def test_a_child_ends_tidily_when_its_parent_is_ended(tmp_path, ending):
    (tmp_path / "lingering.py").write_text(LINGERING, encoding="utf-8")
    words = [sys.executable, "-c", PARENT, tmp_path / "lingering.py"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as parent:
        orphan = psutil.Process(int(parent.stdout.readline()))
        getattr(parent, ending)()
    wait_for(lambda: is_gone(orphan))
    assert (tmp_path / "tidied").exists()


def test_a_command_that_keeps_failing_is_given_up_with_its_own_message():
    with Processes() as processes:
        failing = processes.start("nonsense", restart=True)
        with pytest.raises(BbciError, match=r"^Unknown command 'nonsense'"):
            processes.finish(failing)
    assert failing.restarts == MAX_RESTARTS
