"""Whole sessions in real processes, with the simulator."""

import json
import socket
from contextlib import suppress

import pytest
from playwright.sync_api import expect

from bbci_online.decoding.model_file import save_model
from bbci_online.errors import BbciError
from bbci_online.network.control import Rig
from bbci_online.recording.journal import read_run
from bbci_session.commands import session as commands
from bbci_session.folder import NEWER_INDEX
from bbci_session.index import read_index
from support.browser import button, chromium, enter, field, find_chromium, printed_address
from support.ending import has_ended, press_ctrl_c, pythons_under
from support.models import power_model
from support.processes import free_port, stream_name, wait_for
from support.sessions import child, params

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
    bad: [Cz]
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


def text_of(path):
    with suppress(OSError):
        return path.read_text(encoding="utf-8")
    return ""


@pytest.mark.timeout(300)
@pytest.mark.skipif(not find_chromium(), reason="there is no Chromium on the PATH, or in BBCI_CHROMIUM")
@pytest.mark.long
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
    enter(page, "band", "9-14")
    expect(page.get_by_text("of 10 trials")).to_be_visible()
    child(session, "console").kill()
    button(page, "Next: Train").click()  # in the page of the console that took its place
    expect(field(page, "Train")).to_contain_text("chance reaches")
    report = page.request.get(page.url[:-1] + field(page, "Train").get_by_role("link").get_attribute("href"))
    page.get_by_role("tab", name="Tuning").click()
    enter(page, "bias", "0.3")
    expect(button(page, "Undo")).to_be_enabled()
    button(page, "Next: Feedback cursor").click()
    button(page, "Next: Replay").click()
    expect(page.get_by_text("03-cursor.xdf replays exactly")).to_be_visible()
    assert child(session, "run") == loop
    descendants = pythons_under(session)
    button(page, "End session").click()
    button(page, "End it").click()
    assert session.wait(40) == 0
    wait_for(lambda: all(map(has_ended, descendants)))

    (folder,) = (bbci.folder / "sessions").glob("*/*")
    assert report.body() == (folder / "02-model.html").read_bytes()
    calibration, feedback = read_run(folder / "01-imagery.xdf"), read_run(folder / "03-cursor.xdf")
    assert sum(marker.label == "cue-end" for marker in calibration.markers) == 10
    assert calibration.is_finished and feedback.is_finished
    assert feedback.params["bias"] == 0.3 and feedback.model.training["method"] == "csp"
    assert feedback.model.training["band_hz"] == [9, 14] and "Cz" not in feedback.model.channels


@pytest.mark.long
def test_unattended_a_crashed_feedback_returns_and_tuning_carries_over(bbci):
    rig = Rig(free_port())
    session = start(bbci, WITH_MODEL.format(port=rig.port, countdown_s=60), "--unattended", "--json")
    wait_for(lambda: "feedback.speed" in params(rig), 90)
    (index,) = (bbci.folder / "sessions").glob("*/*/session.json")
    with index.open():  # as a viewer or a backup program would; Windows then cannot replace it
        rig.set({"bias": 0.25, "feedback.speed": 2.0})
        wait_for(lambda: "speed" in text_of(index) + text_of(index.with_name(NEWER_INDEX)))
    wait_for(lambda: "speed" in text_of(index))
    rig.set({"feedback.countdown_s": 0, "feedback.paused": True})
    wait_for(lambda: "countdown_s" in text_of(index))
    child(session, "feedback").kill()
    assert session.wait(90) == 0

    steps = json.loads(session.log.read_text(encoding="utf-8").splitlines()[-1])["steps"]
    assert [step["phase"] for step in steps] == ["done"] * 3 and "crashed" in steps[1]["remarks"][0]
    first, second = (read_run(index.with_name(step["entry"]["file"])) for step in steps[1:])
    assert first.is_finished and first.of_kind("feedback")[-1]["result"]["trials"] == 1
    assert (first.params["bias"], second.params["bias"], second.params["integration"]) == (0, 0.25, 3)
    assert second.of_kind("feedback")[0]["settings"]["speed"] == 2.0


def test_ctrl_c_leaves_no_process_and_closes_the_recording(bbci):
    rig = Rig(free_port())
    session = start(bbci, WITH_MODEL.format(port=rig.port, countdown_s=60), "--unattended")
    wait_for(lambda: "feedback.speed" in params(rig), 90)
    descendants = pythons_under(session)
    press_ctrl_c(session)
    session.wait(40)
    wait_for(lambda: all(map(has_ended, descendants)))
    (record,) = (bbci.folder / "sessions").glob("*/*/01-cursor.xdf")
    assert len(descendants) == 3 and read_run(record).is_finished
    assert "Traceback" not in session.log.read_text(encoding="utf-8")


def test_a_session_does_not_take_over_a_port_that_is_in_use(tmp_path):
    with socket.socket(type=socket.SOCK_DGRAM) as taken:
        taken.bind(("127.0.0.1", 0))
        (tmp_path / "s.yaml").write_text(f"port: {taken.getsockname()[1]}\nsteps: [check]", encoding="utf-8")
        with pytest.raises(BbciError, match="set another 'port'"):
            commands.session(tmp_path / "s.yaml")


BY_HAND = """
port: 0
http_port: 0
model: generic
locked: {locked}
adjustable: {adjustable}
amplifier: {{stream: {stream}}}
screen: {{settings: {{instructions: "on", ready_s: 0, countdown_s: 0}}}}
steps:
  - instruction: Welcome
  - feedback: cursor
    condition: first
    settings: {{trials: 2, timeout_s: 2.5, hold_s: 0.2, show_s: 0.2, speed: 0.3}}
  - feedback: cursor
    condition: second
"""


@pytest.mark.timeout(300)
@pytest.mark.skipif(not find_chromium(), reason="there is no Chromium on the PATH, or in BBCI_CHROMIUM")
@pytest.mark.long
def test_an_operator_marks_notes_begins_and_redoes_while_one_window_stays_up(bbci):
    stream = stream_name()  # a simulated user who saw the screen would begin each run themselves
    bbci.start("simulate", "--name", stream, "--channels", 16, "--rate", 100, "--port", free_port())
    session = start(bbci, BY_HAND.format(stream=stream, locked="false", adjustable='""'))
    page = bbci.closing.enter_context(chromium())
    page.goto(printed_address(session))
    screen = child(session, "feedback")
    enter(page, "note", "<b>Before</b> any run")
    expect(page.get_by_role("log")).to_contain_text("<b>Before</b> any run")
    page.get_by_role("tab", name="Signal").click()
    page.get_by_role("img", name="Cz: good").click()
    expect(page.get_by_text("marked as bad: Cz")).to_be_visible()
    field(page, "band filter").click()
    page.get_by_role("option", name="8 to 13 Hz").click()
    expect(field(page, "band filter")).to_have_value("8 to 13 Hz")
    button(page, "Next: Instruction").click()
    button(page, "Go on").click()
    button(page, "Next: Feedback cursor (first)").click()
    button(page, "Begin").click()
    button(page, "Restart").click()
    expect(field(page, "recording")).to_contain_text("03-cursor.xdf")
    page.get_by_role("tab", name="Learning").click()
    button(page, "Begin: Feedback cursor (first)").click()
    expect(page.get_by_text("of the last 2 trials")).to_be_visible()
    expect(page.get_by_role("img", name="Hz falls with left")).to_be_visible()
    button(page, "Retrain").click()
    expect(button(page, "Next: Retrain")).to_be_visible()
    assert child(session, "feedback") == screen
    button(page, "End session").click()
    button(page, "End it").click()
    expect(page.get_by_text("The session has ended")).to_be_visible()
    assert session.wait(40) == 0

    (folder,) = (bbci.folder / "sessions").glob("*/*")
    index = read_index(folder)
    first, again = (entry for entry in index.entries if entry.kind == "feedback")
    assert (first.condition, first.status, first.redone_by) == ("first", "aborted", again.file)
    assert (again.condition, again.status, again.repetition) == ("first", "complete", 1)
    assert [note.text for note in index.notes] == ["<b>Before</b> any run"]
    assert read_run(folder / again.file).params["bad"] == "Cz"


@pytest.mark.timeout(300)
@pytest.mark.skipif(not find_chromium(), reason="there is no Chromium on the PATH, or in BBCI_CHROMIUM")
@pytest.mark.long
def test_a_locked_console_changes_only_what_the_file_leaves_free(bbci):
    stream = stream_name()
    bbci.start("simulate", "--name", stream, "--channels", 16, "--rate", 100, "--port", free_port())
    page = bbci.closing.enter_context(chromium())
    page.goto(printed_address(start(bbci, BY_HAND.format(stream=stream, locked="true", adjustable="bias"))))
    expect(button(page, "Start Instruction")).to_be_enabled()
    expect(field(page, "bias")).to_be_enabled()
    for control in (
        button(page, "Start Feedback cursor (second)"),
        field(page, "scale"),
        field(page, "speed"),
    ):
        expect(control).to_be_disabled()


FOR_TWO = """
participant: Ann
port: 0
model: generic
simulator: {channels: 8, rate_hz: 100}
partner: {participant: Bob}
steps:
  - feedback: brainpong
    with_partner: true
    settings: {balls: 2, ball_speed: 1, racket_width: 0.9, countdown_s: 0}
"""


@pytest.mark.long
def test_two_players_play_from_one_file_and_each_gets_their_own_recording(bbci):
    assert start(bbci, FOR_TWO, "--unattended").wait(100) == 0
    runs = {}
    for name, other in (("Ann", "Bob"), ("Bob", "Ann")):
        (folder,) = (bbci.folder / "sessions" / name).iterdir()
        (entry,) = (entry for entry in read_index(folder).entries if entry.kind == "feedback")
        assert (entry.status, entry.shared_with) == ("complete", f"{other}/02-brainpong.xdf")
        runs[name] = read_run(folder / entry.file)
        assert runs[name].of_kind("session")[0]["participant"] == name
        assert any(step.valid for step in runs[name].steps)
    assert runs["Ann"].source.name != runs["Bob"].source.name
    assert sum(trial.is_scored for run in runs.values() for trial in run.trials) == 2
    assert len(runs["Bob"].scenes[-1][2]["rackets"]) == 2
