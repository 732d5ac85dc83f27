"""`--send osc://`, read by python-osc."""

import socket
from contextlib import closing

import numpy as np
import pytest
from pythonosc.osc_message import OscMessage

from bbci_online import BbciError, Decision, Step
from bbci_online.runtime.outputs import open_destination


def heard(path, results, count):
    with socket.socket(type=socket.SOCK_DGRAM) as receiver:
        receiver.bind(("127.0.0.1", 0))
        receiver.settimeout(30)
        with closing(open_destination(f"osc://127.0.0.1:{receiver.getsockname()[1]}{path}")) as output:
            for result in results:
                output.mark(result, 0.0) if isinstance(result, str) else output.send(result, b"")
        datagrams = [receiver.recv(65536) for _ in range(count)]
    assert all(len(data) % 4 == 0 for data in datagrams)
    return [(message.address, *message.params) for message in map(OscMessage, datagrams)]


def test_a_step_gives_its_controls_and_whether_they_are_valid():
    steps = [Step(0, 0.04, [9, 9], [np.float64(0.25), -1e300], True), Step(1, 0.08, [0], [0], False)]
    assert heard("", steps, 4) == [
        ("/bbci/control", 0.25, np.finfo(np.float32).min),
        ("/bbci/valid", 1),
        ("/bbci/control", 0.0),
        ("/bbci/valid", 0),
    ]


def test_an_applications_marker_is_passed_on():
    assert heard("", ["workload/high"], 1) == [("/bbci/marker", "workload/high")]


@pytest.mark.parametrize("label", ["", "S  1", "Übung", "a\0b"])
def test_a_model_of_events_sends_only_those_and_a_path_replaces_the_prefix(label):
    results = [Step(0, 0.04, [], [], True), Decision("erp", label, 3, 0.03, 1.0, -0.5, True)]
    assert heard("/rig/2/", results, 1) == [("/rig/2/decision", "erp", label.replace("\0", " "), -0.5, 1)]


@pytest.mark.parametrize(
    ("url", "message"), [("osc://127.0.0.1", "osc://127.0.0.1:5000"), ("osc://127.0.0.1:9/a*", "letters")]
)
def test_a_wrong_address_is_refused(url, message):
    with pytest.raises(BbciError, match=message):
        open_destination(url)
