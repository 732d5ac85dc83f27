"""The console in Chromium, against a real loop and a real feedback."""

import http.client
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from time import perf_counter
from urllib.parse import urlsplit

import numpy as np
import psutil
import pytest
from playwright.sync_api import expect

from bbci_online.decoding.model_file import load_model
from bbci_online.network.bus import Bus
from bbci_online.network.control_port import ControlPort
from bbci_online.network.datagrams import Inbox, encode
from bbci_online.network.link import Link
from bbci_online.processes.ports import LOOPBACK
from bbci_online.recording.journal import read_run
from support.browser import (
    SIZE,
    button,
    chromium,
    enter,
    field,
    find_chromium,
    is_wholly_visible,
    printed_address,
)
from support.ending import ask_to_end, pythons_under
from support.models import noise
from support.processes import stream_name, wait_for
from support.rigs import Loop, Sender

pytestmark = pytest.mark.skipif(
    not find_chromium(), reason="there is no Chromium on the PATH, or in BBCI_CHROMIUM"
)

MARKUP = "<img src=x onerror=alert(1)>../"
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}


def alarm(page, words):
    return page.get_by_role("alert").filter(has_text=words)


def amplify(sender, sending, over):
    """FC3 is flat, and C4 noisy."""
    sender.wait()
    block = 0
    while not over.wait(0.04):
        if sending.is_set():
            sender.push(noise(4, seed=(block := block + 1)) * np.float32([0, 1, 1, 1, 12, 1, 1, 1]))


@pytest.mark.long
def test_an_operator_tunes_watches_and_is_warned(bbci):
    """One story, since the processes take most of the time. Each chapter is a function below."""
    sender, sending, over = Sender(f"{MARKUP}{stream_name()}"), threading.Event(), threading.Event()
    loop = Loop(bbci, sender.name)
    console = bbci.start("console", "--port", loop.port, "--http-port", 0, "--no-browser")
    amplifier = threading.Thread(target=amplify, args=(sender, sending, over))
    sending.set()
    amplifier.start()
    bbci.closing.callback(amplifier.join)
    bbci.closing.callback(over.set)
    page = bbci.closing.enter_context(chromium())
    address, requests, errors = printed_address(console), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    page.goto(address)

    foreign_callers_are_refused(console, address)
    step = the_bias_shifts_the_control_signal(page, loop)
    tuning_is_confirmed_undone_and_reset(page, loop)
    users_text_stays_text(page, sender)
    the_feedback_is_started_set_and_paused(page, loop, bbci)
    adaptation_is_switched_shown_and_saved(page, loop, bbci)
    bad_electrodes_are_marked(page)
    sending.clear()
    expect(alarm(page, "Stream lost")).to_be_visible()
    sending.set()
    expect(alarm(page, "Stream lost")).to_be_hidden()
    closing_the_console_disturbs_nothing(console, loop)

    assert all(url.startswith((address, "data:")) for url in requests) and not errors
    bbci.start("console", "--port", loop.port, "--http-port", urlsplit(address).port, "--no-browser")
    the_page_returns_and_stops_the_feedback(page, loop)
    over.set()
    amplifier.join()
    status = loop.status(lambda status: True)
    loop.process.kill()
    expect(alarm(page, "Loop lost")).to_be_visible()
    expect(page).to_have_title("Loop lost · BBCI console")
    expect(field(page, "bias")).to_be_disabled()
    many_problems_are_all_legible(page, loop, status)

    run = read_run(loop.record)
    assert (run.of_kind("set")[0]["step"], run.of_kind("set")[0]["changes"]) == (step, {"bias": 0.5})
    assert [note["text"] for note in run.of_kind("note")] == [MARKUP]
    bbci.run("replay", loop.record, "--verify")


def foreign_callers_are_refused(console, address):
    own = urlsplit(address).netloc

    def status(path, **headers):
        with closing(http.client.HTTPConnection(own, timeout=30)) as connection:
            connection.request("GET", path, headers=headers)
            return connection.getresponse().status

    bus = "/_nicegui_ws/socket.io/?EIO=4&transport=websocket"
    assert (status("/"), status(bus, Origin=f"http://{own}", **UPGRADE)) == (200, 101)
    for foreign in ({"Host": "other.example"}, {"Origin": "http://other.example"}):
        assert status("/", **foreign) == status(bus, **foreign, **UPGRADE) == 403
    assert status("/report/..%2Frun.xdf") == status("/report/run.xdf") == 404
    listening = [
        connection
        for connection in psutil.Process(console.pid).net_connections()
        if connection.status == "LISTEN"
    ]
    assert {connection.laddr.ip for connection in listening} == {"127.0.0.1"}


def the_bias_shifts_the_control_signal(page, loop):
    before = loop.datagram(lambda message: message["valid"])
    enter(page, "bias", "0.5")
    after = loop.datagram(lambda message: message["control"] != message["raw"])
    assert before["control"] == before["raw"]
    assert after["control"][0] - after["raw"][0] == pytest.approx(0.5)
    return after["step"]


def tuning_is_confirmed_undone_and_reset(page, loop):
    def becomes(name, value):
        wait_for(lambda: loop.rig.get()[name] == value)
        expect(field(page, name)).to_have_value(f"{value:g}")

    field(page, "bias").press("ArrowUp")
    becomes("bias", 0.51)
    button(page, "Undo").click()
    becomes("bias", 0.5)
    page.get_by_role("slider", name="scale").click()  # in the middle of 0 to 4
    wait_for(lambda: loop.rig.get()["scale"] == pytest.approx(2, abs=0.05))
    loop.rig.set({"integration": 7})
    becomes("integration", 7)
    enter(page, "integration", "0")
    expect(page.get_by_text("integration must be a whole number from 1")).to_be_visible()
    becomes("integration", 7)
    button(page, "Reset").click()
    becomes("scale", 1)
    button(page, "Centre on recent output").click()
    bias = wait_for(lambda: loop.rig.get()["bias"])
    raws = [loop.datagram(lambda message: message["valid"])["raw"][0] for _ in range(50)]
    assert bias == pytest.approx(-np.mean(raws), abs=2 * np.std(raws))


def users_text_stays_text(page, sender):
    enter(page, "note", MARKUP)
    expect(page.get_by_role("log")).to_contain_text(MARKUP)
    expect(field(page, "stream")).to_have_text(sender.name)
    expect(page.locator("img[src=x]")).to_have_count(0)


def the_feedback_is_started_set_and_paused(page, loop, bbci):
    def end_feedback():  # it is meant to outlive the console
        for process in psutil.process_iter(["cmdline"]):
            if {"feedback", f"--port={loop.port}"} <= set(process.info["cmdline"] or ()):
                process.kill()

    bbci.closing.callback(end_feedback)
    enter(page, "trials", "77")
    button(page, "Start").click()
    expect(page.get_by_alt_text("What the participant sees")).to_have_js_property("naturalWidth", 640)
    enter(page, "speed", "1.5")
    button(page, "Pause").click()
    expect(page.get_by_text("cursor, paused")).to_be_visible()
    values = loop.status(lambda status: status["feedback"]["values"]["paused"])["feedback"]["values"]
    assert (values["trials"], values["speed"]) == (77, 1.5)
    banner = "document.querySelector('.banner').offsetHeight"  # it also names the streams of other tests
    assert (
        page.evaluate(f"document.documentElement.scrollHeight - Math.max(0, {banner} - 150)")
        <= SIZE["height"]
    )


def adaptation_is_switched_shown_and_saved(page, loop, bbci):
    field(page, "adapt").click()
    page.get_by_role("option", name="bias").click()
    wait_for(lambda: loop.rig.get()["adapt"] == "bias")
    with Link(loop.rig, topics=()) as link:
        for label in ("trial", "choice"):
            link.send_marker(label, perf_counter())
            step = loop.state()["step"]
            wait_for(lambda step=step: link.receive(0.02) is not None and loop.state()["step"] > step + 25)
    expect(page.get_by_text("Learned from 1 trial")).to_be_visible()
    button(page, "Save as new model").click()
    (saved,) = wait_for(lambda: list(bbci.folder.glob("run.xdf-adapted-*.bbci")))
    assert load_model(saved).training["adapted_trials"] == 1


def bad_electrodes_are_marked(page):
    page.get_by_role("tab", name="Signal").click()
    for verdict in ("FC3: flat", "C4: noisy", "Cz: good"):
        expect(page.get_by_role("img", name=verdict, exact=True)).to_be_visible()
    expect(field(page, "electrodes")).to_have_text("2 bad")


def closing_the_console_disturbs_nothing(console, loop):
    (screen,) = [process for process in pythons_under(console) if "feedback" in process.cmdline()]
    ask_to_end(console)
    assert console.wait(20) == 0
    loop.wait_samples(loop.state()["samples"] + 20)
    assert screen.status() != psutil.STATUS_ZOMBIE and loop.rig.get()["feedback.paused"]


def the_page_returns_and_stops_the_feedback(page, loop):
    button(page, "Stop").click()
    wait_for(lambda: "feedback.paused" not in loop.rig.get())


@contextmanager
def loop_that_only_reports(port, status):
    """Stands in for a loop, with more going wrong at once than a test can bring about."""
    bus, inbox, over = Bus(LOOPBACK, None), Inbox(LOOPBACK, port, purpose="", flag=""), threading.Event()
    control = ControlPort(lambda _: {"loop": "stand-in", "bus": bus.ports, "clock": perf_counter()})

    def answer():
        for data, address in inbox:
            inbox.answer(control.answer(data), address)

    def report():
        while not over.wait(0.1):
            bus.publish("status", encode(status))

    with closing(bus), closing(inbox), ThreadPoolExecutor() as threads:
        threads.submit(answer), threads.submit(report)
        try:
            yield
        finally:
            over.set()
            inbox.stop()


def many_problems_are_all_legible(page, loop, status):
    long = "C3, Cz and 20 more are at the amplifier's limit. Check these electrodes and the ground. " * 3
    alarms = {
        "stream": "It is silent.",
        "disk": "D:/" + "x" * 200,
        "last recording": MARKUP,
        "channels": long,
    }
    warnings = {f"kind {number}": f"Warning {number} of six. {long * (number == 2)}" for number in range(6)}
    with loop_that_only_reports(loop.port, status | {"alarms": alarms, "warnings": warnings}):
        expect(page.get_by_role("alert")).to_have_count(len(alarms))
        for text in (*alarms.values(), *warnings.values()):
            assert is_wholly_visible(page.locator(".banner").get_by_text(text.strip(), exact=True)), text
        assert page.locator(".view:visible").bounding_box()["height"] > 500  # the panels are not squeezed


def test_off_loopback_the_console_needs_a_key(bbci):
    assert "bbci init --key" in bbci.refusal("console", "--http-host", "192.0.2.1")
