"""The datagrams that other programs get."""

import json
import socket
from contextlib import closing

from hypothesis import given
from hypothesis import strategies as st

from bbci_online.decoding.results import Step
from bbci_online.network.messages import ResultFormatter
from bbci_online.network.outputs import UdpOutput

NUMBERS = st.lists(st.floats(allow_nan=False, allow_infinity=False), max_size=3)


@given(st.integers(0, 3), NUMBERS, NUMBERS, st.booleans(), st.booleans())
def test_a_step_is_its_json_whichever_step_was_expected(index, raw, control, is_shaped, valid):
    step, formatter = (
        Step(index, 0.04 * (index + 1), raw, control if is_shaped else raw, valid),
        ResultFormatter(),
    )
    formatter.prepare(1, 0.08)
    assert json.loads(formatter.step_json(step)) == step._asdict()


def test_a_program_that_begins_to_listen_late_gets_the_very_next_datagram():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        address = probe.getsockname()
    with closing(UdpOutput(f"udp://127.0.0.1:{address[1]}", is_pyff=False)) as output:
        output.transmit(b"to nobody")
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as receiver:
            receiver.bind(address)
            receiver.settimeout(10)
            output.transmit(b"first")
            output.transmit(b"second")
            assert [receiver.recv(99), receiver.recv(99)] == [b"first", b"second"]
