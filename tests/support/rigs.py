"""A real loop in a process of its own, fed over real LSL by the test."""

import json
import socket
from contextlib import suppress

import numpy as np
import pyxdf

from bbci_online.acquisition import lsl
from bbci_online.decoding.model_file import save_model
from bbci_online.network.control import NoAnswer, Rig
from bbci_online.network.link import Link
from support.ending import ask_to_end
from support.models import CHANNELS, power_model
from support.processes import free_port, stream_name, wait_for


class Sender:
    """An LSL outlet made with pylsl alone. It stamps as an amplifier would, however fast it is pushed."""

    def __init__(
        self, name=None, labels=CHANNELS, rate_hz=100, *, number_format="float32", source_id=None, **fields
    ):
        self.name, self.rate_hz = name or stream_name(), rate_hz
        pylsl = lsl.library()
        identity = self.name if source_id is None else source_id
        info = pylsl.StreamInfo(self.name, "EEG", len(labels), rate_hz, number_format, identity)
        entries = info.desc().append_child("channels")
        for label in labels:
            entry = entries.append_child("channel")
            for tag, text in {"label": label, **fields}.items():
                entry.append_child_value(tag, text)
        self.outlet = pylsl.StreamOutlet(info)
        self.start_s, self.sent = None, 0

    def wait(self):
        wait_for(self.outlet.have_consumers)
        self.start_s = lsl.now() if self.start_s is None else self.start_s

    def stamp(self, sample):
        return self.start_s + sample / self.rate_hz

    def push(self, samples, stamps=None):
        self.wait()
        stamps = self.stamp(self.sent + np.arange(len(samples))) if stamps is None else stamps
        self.outlet.push_chunk(np.ascontiguousarray(samples), list(stamps))
        self.sent += len(samples)

    def close(self):
        self.outlet = None


class Loop:
    """`bbci run`, with its control port, its UDP output and its recording at hand."""

    def __init__(self, bbci, stream, *words, model=None, record="run.xdf", port=None, prefix=()):
        self.port, self.record = port or free_port(), bbci.folder / record
        self.rig = Rig(self.port)
        self.output = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.output.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2**22)
        self.output.bind(("127.0.0.1", 0))
        self.output.settimeout(40)
        bbci.closing.callback(self.output.close)
        save_model(model or power_model(), bbci.folder / f"{record}.bbci")
        send = f"udp://127.0.0.1:{self.output.getsockname()[1]}"
        self.process = bbci.start(
            *(
                "run",
                f"{record}.bbci",
                "--stream",
                stream,
                "--record",
                record,
                "--port",
                self.port,
                "--send",
                send,
            ),
            *words,
            prefix=prefix,
        )

    def state(self):
        """The answer to `get`, or nothing while the loop starts."""
        assert self.process.poll() is None, self.process.log.read_text()
        with suppress(NoAnswer):
            return self.rig.request({"get": True}, timeout_s=0.25)
        return {}

    def wait_samples(self, count):
        wait_for(lambda: self.state().get("samples", 0) >= count)

    def status(self, condition):
        """The first status on the bus that meets a condition."""
        with Link(self.rig, topics=()) as link:
            wait_for(lambda: link.receive(0.05) and link.status and condition(link.status))
            return link.status

    def datagram(self, condition=lambda message: "stalled" not in message):
        while not condition(message := json.loads(self.output.recv(65536))):
            pass
        return message

    def stop(self):
        ask_to_end(self.process)
        assert self.process.wait(20) == 0, self.process.log.read_text()
        return self.record


def xdf_streams(path, kind):
    """The streams of one type as pyxdf reads them, with the stamps as they are in the file."""
    streams, _ = pyxdf.load_xdf(str(path), synchronize_clocks=False, dejitter_timestamps=False)
    return [stream for stream in streams if stream["info"]["type"] == [kind]]
