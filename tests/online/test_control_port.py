"""The control port and the bus, with and without a key."""

import json
import socket
import threading
from contextlib import closing

import pytest
import zmq
from hypothesis import given
from hypothesis import strategies as st

from bbci_online.errors import BbciError
from bbci_online.network import control_port
from bbci_online.network.bus import Bus, open_socket
from bbci_online.network.control import Rig
from bbci_online.network.control_port import ControlPort
from bbci_online.network.datagrams import Inbox
from bbci_online.network.keys import Key, find_key, write_key
from bbci_online.runtime.feedback_state import FeedbackState
from bbci_online.runtime.loop import LiveLoop
from bbci_online.runtime.requests import Requests
from support.models import power_model
from support.processes import wait_for

KEY = Key(bytes(range(32)))
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text() | st.sampled_from(["off", "bias"]),
    lambda inner: st.lists(inner) | st.dictionaries(st.text(), inner),
    max_leaves=4,
)
NAMES = st.sampled_from(["bias", "integration", "window_ms", "adapt", "side.scale", "*.clip", "feedback.x"])


@pytest.fixture(scope="module")
def loop():
    with closing(Bus("127.0.0.1", None)) as bus:
        live = LiveLoop(bus, [])
        live.start_run(power_model(triggered=True), None, None, {})
        yield live, ControlPort(Requests(live, None, FeedbackState()).serve)


def is_refused_and_changes_nothing(loop, data):
    live, port = loop
    before = live.run.engine.params
    answer = json.loads(port.answer(data), parse_constant=pytest.fail)
    if answer["ok"]:
        assert answer["params"] == live.run.engine.params
    else:
        assert answer["error"] and live.run.engine.params == before
    return not answer["ok"]


@given(st.binary())
def test_any_bytes_are_refused(loop, data):
    assert is_refused_and_changes_nothing(loop, data)


@given(st.dictionaries(NAMES | st.text(), JSON | st.integers(1, 900), max_size=3) | JSON, JSON)
def test_any_set_applies_whole_or_is_refused(loop, changes, identity):
    is_refused_and_changes_nothing(loop, json.dumps({"set": changes, "id": identity}).encode())


@pytest.mark.parametrize(
    "data",
    [b"{}", b'{"get": 1}', b'{"get": true, "set": {}}', b'{"set": {"bias": 1e999}}', b'{"note": "x"}',
     b"[" * 8000,
     b'{"set": {"bias": 1' + b"0" * 5000 + b"}}", b'{"get": true}' + b" " * 9000, b'{"save": "a.txt"}',
     b'{"start": {"model": "\\u0000"}}', b'{"start": {"record": "a.py"}}', b'{"start": {"modle": "a"}}'],
    ids=range(12),
)  # fmt: skip
def test_invalid_requests_are_refused(loop, data):
    assert is_refused_and_changes_nothing(loop, data)


def test_the_id_is_echoed_with_a_refusal_too(loop):
    assert json.loads(loop[1].answer(b'{"set": {"x": 1}, "id": "mine"}'))["id"] == "mine"


class Server:
    """A real control port that keeps what it is sent, and loses its first answers."""

    def __init__(self, key=None, lost_answers=0):
        self.served, self.datagrams = [], []
        self.port = ControlPort(
            lambda request: self.served.append(request) or {"step": len(self.served)}, key
        )
        self.inbox = Inbox("127.0.0.1", 0, purpose="control", flag="--port")
        self.thread = threading.Thread(target=self._serve, args=(lost_answers,))
        self.thread.start()

    def _serve(self, lost_answers):
        for data, sender in self.inbox:
            self.datagrams.append(data)
            answer = self.port.answer(data)
            if len(self.datagrams) > lost_answers:
                self.inbox.answer(answer, sender)

    def close(self):
        self.inbox.stop()
        self.thread.join()
        self.inbox.close()


@pytest.mark.parametrize("key", [None, KEY])
def test_a_request_is_retried_and_carried_out_once(key):
    with closing(Server(key, lost_answers=2)) as server:
        assert Rig(server.inbox.port, key=key).set({"bias": 1}) == 1
        assert len(server.datagrams) >= 3 and server.served == [{"set": {"bias": 1}}]


def test_with_a_key_plain_forged_and_copied_datagrams_do_nothing(monkeypatch):
    monkeypatch.setattr(control_port, "REMEMBERED", 3)
    with closing(Server(KEY)) as server:
        rig = Rig(server.inbox.port, key=KEY)
        rig.set({"bias": 1})
        genuine = server.datagrams[-1]
        for key in (None, Key(bytes(32))):
            with pytest.raises(BbciError, match="--key"):
                Rig(server.inbox.port, key=key).set({"bias": 2})
        server.port.answer(genuine.replace(b"bias", b"clip"))
        for count in range(2, 10):  # copied again and again, until long after its token is forgotten
            server.port.answer(genuine)
            assert rig.set({"scale": count}) == count
        assert len(server.served) == 9
    with closing(Server(KEY)) as restarted:
        restarted.port.answer(genuine)
        assert restarted.served == []


def test_a_keyed_bus_admits_only_holders_of_the_key():
    with closing(Bus("127.0.0.1", KEY)) as bus, zmq.Context() as context:
        clients = [
            open_socket(context, zmq.DEALER, key, is_server=False) for key in (None, Key(bytes(32)), KEY, KEY)
        ]
        clients[2].curve_publickey, clients[2].curve_secretkey = (
            zmq.curve_keypair()
        )  # knows only the server's
        monitors = [client.get_monitor_socket(zmq.EVENT_DISCONNECTED) for client in clients[:3]]
        for number, client in enumerate(clients):
            client.connect(f"tcp://127.0.0.1:{bus.ports['in']}")
            client.send(b'marker {"from": %d, "once": "%d"}' % (number, number))
        assert all(monitor.poll(20_000) for monitor in monitors)
        assert wait_for(lambda: list(bus.receive(0.1))) == [("marker", {"from": 3})]
        clients[3].send(b'marker {"from": 3, "once": "3"}')
        assert list(bus.receive(5)) == [] and [clients[3].recv() for _ in range(2)] == [b"3", b"3"]
        context.destroy(linger=0)


def test_a_key_file_is_made_once_and_needed_off_loopback(tmp_path, monkeypatch):
    monkeypatch.delenv("BBCI_KEY", raising=False)
    write_key(tmp_path / "rig.key")
    (tmp_path / "resaved.key").write_text((tmp_path / "rig.key").read_text(), encoding="utf-16")
    assert find_key(tmp_path / "rig.key", "0.0.0.0") == find_key(tmp_path / "resaved.key", "0.0.0.0") != None  # noqa: E711
    assert find_key(None, "127.0.0.1") is None
    with pytest.raises(BbciError, match="a key is needed"):
        find_key(None, "0.0.0.0")
    with pytest.raises(BbciError, match="Cannot make"):
        write_key(tmp_path / "rig.key")


def test_a_taken_port_is_named():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as taken:
        taken.bind(("127.0.0.1", 0))
        with pytest.raises(BbciError, match="choose another with --port"):
            Inbox(*taken.getsockname(), purpose="control", flag="--port")
