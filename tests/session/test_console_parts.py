"""The console's arithmetic and its guard, without a browser."""

import numpy as np
import pytest

from bbci_online.decoding.results import Decision, Step
from bbci_online.decoding.shaping import Shaper, Tuning
from bbci_online.errors import BbciError
from bbci_session.console.guard import AccessGuard
from bbci_session.console.traces import NEGATIVE, NO_TARGET, POSITIVE, OutputHistories
from bbci_session.signal_check.buffer import EegBuffer

MODEL = {
    "classes": ["left", "right"],
    "step_s": 0.04,
    "outputs": [
        {"name": "control", "classes": ["left", "right"], "triggered": False},
        {"name": "press", "classes": ["left", "right"], "triggered": True},
    ],
}


def feed(traces, values, valid=True):
    for value in values:
        traces.step(Step(0, 0.0, [value], [value], valid))
    return traces.outputs["control"]


def test_centring_ignores_how_long_each_target_was_shown_and_invalid_steps():
    traces = OutputHistories(MODEL)
    for label, level, steps in (("left", -0.6, 300), ("right", 1.4, 40)):
        traces.mark(label)
        feed(traces, [level] * steps)
        traces.mark("hit")
        feed(traces, [9.0] * 20)
    assert feed(traces, [0.0] * 50, valid=False).centred_bias() == -0.4


def test_centring_leaves_out_a_pause():
    traces = OutputHistories(MODEL)
    for label, level in (("left", -1.0), ("right", 2.0), ("pause", 9.0), ("resume", 2.0)):
        traces.mark(label)
        trace = feed(traces, [level] * 100)
    assert trace.centred_bias() == -0.5


def test_without_targets_centring_takes_the_mean_of_the_last_minute():
    traces = OutputHistories(MODEL)
    with pytest.raises(BbciError, match="too little"):
        feed(traces, [5.0] * 3).centred_bias()
    assert feed(traces, [5.0] * 500 + [0.2, 0.4] * 750).centred_bias() == -0.3


def test_the_distribution_is_what_the_engine_would_give_with_the_new_tuning():
    raw, shaper = np.random.default_rng(0).normal(size=100).tolist(), Shaper()
    params = {"bias": 0.3, "scale": 2.0, "integration": 8}
    expected = [shaper.step(value, Tuning(**params)) for value in raw]
    assert feed(OutputHistories(MODEL), raw).shaped_by_side(params)[NO_TARGET] == pytest.approx(expected)


def test_an_event_takes_its_target_from_its_marker():
    traces = OutputHistories(MODEL)
    for marker, raw in (("key/left", -1.0), ("key/right", 2.0)):
        traces.decide(Decision("press", marker, 0, 0.0, raw, raw, True))
    sides = traces.outputs["press"].shaped_by_side(
        {"press.bias": 1, "press.scale": 1, "press.integration": 8}
    )
    assert (list(sides[NEGATIVE]), list(sides[POSITIVE])) == ([0], [3])


def test_the_buffer_keeps_only_eeg_and_forgets_a_stream_that_is_lost():
    stream = {"state": "receiving", "rate_hz": 100, "channels": ["C3", "TRIG"], "kinds": ["eeg", "trigger"]}
    eeg, ramp = EegBuffer(), np.arange(4000.0).reshape(-1, 2)
    eeg.follow(stream)
    for block in np.split(ramp, 200):
        eeg.push(block)
    assert np.array_equal(eeg.signal(5), ramp[-500:, :1])
    eeg.follow(stream | {"state": "lost"})
    assert eeg.quality() is None


def test_thinning_for_the_plot_keeps_a_spike_and_drops_the_offset():
    from bbci_session.console.panels.signal import envelope

    signal = np.full((5000, 1), 1e5)
    signal[3001] += 200
    time_s, points = envelope(signal, 12_345, 1000)
    assert len(points) <= 600
    assert (points.max(), np.median(points)) == pytest.approx((200, 0), abs=0.1)
    assert time_s[points.argmax()] == pytest.approx(-2, abs=0.03)


def ask(guard_options, kind="http", query="", **headers):
    """The first message of the answer; the application behind the guard answers 200."""
    sent = []

    async def application(scope, receive, send):
        await send({"type": "http.response.start", "status": 200})

    async def send(message):
        sent.append(message)

    scope = {"type": kind, "server": ("", 80), "query_string": query.encode()}
    scope["headers"] = [(name.encode(), value.encode()) for name, value in headers.items()]
    with pytest.raises(StopIteration):  # nothing in it waits
        AccessGuard(application, **guard_options)(scope, None, send).send(None)
    return sent[0]


@pytest.mark.parametrize("kind", ["http", "websocket"])
@pytest.mark.parametrize(
    ("headers", "is_let_in"),
    [
        ({"host": "127.0.0.1:80"}, True),
        ({"host": "localhost:80", "origin": "http://localhost:80"}, True),
        ({"host": "[::1]:80"}, True),
        ({}, False),
        ({"host": "["}, False),
        ({"host": "192.0.2.1:80"}, False),
        ({"host": "other.example:80", "origin": "http://other.example:80"}, False),
        ({"host": "127.0.0.1.other.example"}, False),
        ({"host": "127.0.0.1:80", "origin": "http://127.0.0.1:81"}, False),
        ({"host": "127.0.0.1:80", "origin": "null"}, False),
    ],
)
def test_the_guard_lets_in_only_the_consoles_own_pages(kind, headers, is_let_in):
    assert (ask({}, kind, **headers).get("status") == 200) == is_let_in


def test_with_a_key_the_guard_wants_it_once_in_the_address_and_then_in_a_cookie():
    keyed, host = {"token": "secret"}, "192.0.2.1:80"
    assert ask(keyed, host=host)["status"] == ask(keyed, query="key=sécret", host=host)["status"] == 403
    assert ask(keyed, "websocket", host=host)["type"] == "websocket.close"
    cookie = dict(ask(keyed, query="key=secret", host=host)["headers"])[b"set-cookie"].decode().split(";")[0]
    assert ask(keyed, "websocket", host=host, cookie=cookie)["status"] == 200
    assert ask(keyed, host=host, cookie=cookie, origin="http://other.example")["status"] == 403
    assert ask(keyed, host="other.example", cookie=cookie)["status"] == 403
