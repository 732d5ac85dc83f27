"""Existing Berlin set-ups: BrainVision RDA in, against a mock server, and Pyff's XML out."""

import socket
import struct
from contextlib import closing
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bbci_online.acquisition.amplifier import Absent
from bbci_online.acquisition.rda.amplifier import RdaAmplifier
from bbci_online.acquisition.rda.messages import Data, RdaParser, Start, Stop
from bbci_online.errors import BbciError
from bbci_online.io.reading import read_recording
from bbci_online.network.pyff import control_signal
from bbci_online.runtime.replay import Replay
from support import rda
from support.models import CHANNELS, noise
from support.processes import free_port, wait_for
from support.rigs import Loop

SIGNAL = noise(400)
SESSION = b"".join(
    [
        rda.start(["C3", "", "Fü"], 500, 0.1),
        rda.message(10_000),  # a keep-alive
        rda.data(7, np.arange(6).reshape(2, 3) - 3, [(1, "Stimulus", "S  1")]),
        rda.message(9, b"impedances"),
        rda.data(8, SIGNAL[:4, :3]),
        rda.message(3),
    ]
)


def parsed(packets):
    parser, messages = RdaParser(), []
    for packet in packets:
        parser.feed(packet)
        while (message := parser.take()) is not None:
            messages.append(message)
    return messages


def blocks(numbers, markers=None):
    return [rda.data(n, SIGNAL[4 * n : 4 * n + 4], (markers or {}).get(n, ())) for n in numbers]


@given(st.lists(st.integers(0, len(SESSION))))
def test_any_splitting_into_packets_gives_the_same_messages(cuts):
    edges = [0, *sorted(cuts), len(SESSION)]
    start, whole, floats, stop = parsed(SESSION[edges[i] : edges[i + 1]] for i in range(len(edges) - 1))
    assert [(each.name, each.gain) for each in start.channels] == [("C3", 0.1), ("Ch2", 0.1), ("Fü", 0.1)]
    assert start.rate_hz == 500
    assert (whole.number, whole.markers) == (7, [(1, "Stimulus/S  1")])
    assert whole.samples.tolist() == [[-3, -2, -1], [0, 1, 2]]
    np.testing.assert_array_equal(floats.samples, SIGNAL[:4, :3])
    assert isinstance(stop, Stop)


@given(st.lists(st.tuples(st.integers(0, len(SESSION)), st.binary(min_size=1, max_size=8)), max_size=4))
def test_damaged_bytes_give_sound_messages_or_a_refusal_that_changes_nothing(damage):
    data = bytearray(SESSION)
    for at, junk in damage:
        data[at : at + len(junk)] = junk
    parser, channels = RdaParser(), 0
    parser.feed(bytes(data))
    try:
        while (message := parser.take()) is not None:
            channels = len(message.channels) if isinstance(message, Start) else channels
            if isinstance(message, Data):
                assert message.samples.shape[1] == channels
                assert all(0 <= at <= len(message.samples) for at, _ in message.markers)
    except BbciError as error:
        with pytest.raises(BbciError) as again:
            parser.take()
        assert str(again.value) == str(error)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"HTTP/1.1", "signature"),
        (rda.GUID + struct.pack("<II", 2**32 - 1, 4), "limit"),
        (rda.GUID + struct.pack("<II", 0, 4), "claims 0 bytes"),
        (rda.message(1, struct.pack("<Id", 2**31, 1000.0)), "channels"),
        (rda.message(1, struct.pack("<Idd", 1, 0.0, 1.0)), "sampling interval"),
        (rda.start(["C3"]) + rda.message(4, struct.pack("<III", 1, 2**32 - 1, 0)), "shorter"),
        (rda.start(["C3"]) + rda.message(4, struct.pack("<III", 1, 0, 2**32 - 1)), "shorter"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_past_the_limits_is_refused_at_once(data, cause):
    with pytest.raises(BbciError, match=cause):
        parsed([data])


def test_lost_blocks_are_flagged_and_keep_their_time():
    with rda.Server(rda.start(CHANNELS)) as server, closing(RdaAmplifier(server.url)) as amplifier:
        server.send(*blocks([0, 1, 5, 6], {5: [(2, "Response", "R  4")]}))
        before, after = amplifier.read(100, 30), amplifier.read(8, 30)
    assert (before.follows_loss, after.follows_loss) == (False, True)
    np.testing.assert_array_equal(after.samples, SIGNAL[20:28])
    np.testing.assert_allclose(after.stamps - before.stamps[0], np.arange(20, 28) / 100, atol=1e-6)
    assert after.markers == [(pytest.approx(after.stamps[2], abs=1e-6), "Response/R  4")]


def test_the_number_of_the_first_block_makes_no_gap():
    with rda.Server(rda.start(CHANNELS)) as server, closing(RdaAmplifier(server.url)) as amplifier:
        server.send(*blocks([0, 57, 58]))
        block = amplifier.read(12, 30)
    assert not block.follows_loss
    np.testing.assert_allclose(block.stamps - block.stamps[0], np.arange(12) / 100, atol=1e-6)


def test_a_block_count_that_wraps_is_no_loss():
    with rda.Server(rda.start(CHANNELS)) as server, closing(RdaAmplifier(server.url)) as amplifier:
        server.send(rda.data(2**32 - 1, SIGNAL[:4]), rda.data(0, SIGNAL[4:8]))
        np.testing.assert_array_equal(amplifier.read(8, 30).samples, SIGNAL[:8])
        assert amplifier.read(1, 0).samples.shape == (0, 8)


@pytest.mark.parametrize("end", ["stop", "hang up"])
def test_the_samples_before_the_end_are_delivered_first(end):
    with rda.Server(rda.start(CHANNELS)) as server, closing(RdaAmplifier(server.url)) as amplifier:
        server.send(*blocks([0]))
        server.send(rda.message(3)) if end == "stop" else server.hang_up()
        assert len(amplifier.read(100, 30).samples) == 4
        with pytest.raises(Absent, match="Recorder"):
            amplifier.read(1, 30)


def test_the_port_may_be_left_out(monkeypatch):
    with rda.Server(rda.start(["C3"])) as server:
        monkeypatch.setattr(
            "bbci_online.acquisition.rda.amplifier.DEFAULT_PORT", server.url.rpartition(":")[2]
        )
        with closing(RdaAmplifier("rda://127.0.0.1")) as amplifier:
            assert amplifier.source.names == ["C3"]


def test_an_absent_server_may_yet_come():
    with pytest.raises(Absent, match="enable Remote Data Access"):
        RdaAmplifier(f"rda://127.0.0.1:{free_port(socket.SOCK_STREAM)}")


def test_the_loop_records_rda_through_lost_blocks_and_a_restart(bbci):
    with rda.Server(rda.start(CHANNELS)) as server:
        loop = Loop(bbci, server.url)
        server.send(
            *blocks([*range(30), *range(32, 60)], {10: [(3, "Stimulus", "S  1")], 40: [(0, "Comment", "go")]})
        )
        loop.wait_samples(232)
        server.hang_up()
        server.send(*blocks(range(60, 100)))
        loop.wait_samples(392)
        wait_for(lambda: loop.datagram()["valid"])
        recording = read_recording(loop.stop())
    np.testing.assert_array_equal(recording.signal, 0.5 * np.delete(SIGNAL, np.s_[120:128], axis=0))
    assert recording.markers == ((43, "Stimulus/S  1"), (152, "Comment/go"))
    assert recording.breaks == (120, 232)
    assert len(list(Replay(loop.record))) == 392 // 4


def test_pyff_gets_a_number_for_one_output():
    assert control_signal([np.float64(0.25)]) == (
        b'<bci-signal version="1.0"><control-signal><f name="cl_output" value="0.25"/>'
        b"</control-signal></bci-signal>"
    )


def test_pyff_gets_a_list_for_several_outputs():
    outputs = ElementTree.fromstring(control_signal([0.1, -1e-9])).find(
        "control-signal/list[@name='cl_output']"
    )
    assert [(item.tag, float(item.attrib["value"])) for item in outputs] == [("f", 0.1), ("f", -1e-9)]
