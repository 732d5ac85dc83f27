"""Programs for the machines of a test network. They share only the wall clock, which tells the truth.

witness.py amplifier START       EEG whose first channel is each sample's wall time after START
witness.py markers START HOST    markers, by bus and by LSL, whose label is their wall time after START
"""

import itertools
import sys
import time
from pathlib import Path

import numpy as np

from bbci_online.acquisition import lsl
from bbci_online.acquisition.lsl.outlets import marker_outlet, signal_outlet
from bbci_online.eeg.channels import Channel
from bbci_online.eeg.source import Source
from bbci_online.network.control import Rig
from bbci_online.network.link import Link

RATE_HZ = 500
CHANNELS = ("Time", "C3", "C4")


def together(clock, start):
    """A clock and the wall time, read with no interruption between them."""
    while True:
        before, reading, after = time.time(), clock(), time.time()
        if after - before < 1e-4:
            return reading, before - start


def amplifier(start):
    outlet = signal_outlet(Source("amp", tuple(map(Channel, CHANNELS)), RATE_HZ))
    (stamp, wall), sent, random = together(lsl.now, start), 0, np.random.default_rng(0)
    while True:
        times = np.arange(sent, sent + 20) / RATE_HZ
        time.sleep(max(0, stamp + times[-1] - lsl.now()))
        block = np.column_stack((wall + times, random.normal(0, 10, (20, 2))))
        outlet.push_chunk(block.astype(np.float32), stamp + times[-1])
        sent += 20


def markers(start, host):
    outlet, link = marker_outlet("amp"), Link(Rig.at(host=host, key=Path("rig.key")), ())
    while not link.status:
        link.receive(0.1)
    for number in itertools.count():
        reading, wall = together(time.perf_counter, start)
        link.send_marker(f"bus {wall} {number}", reading)
        reading, wall = together(lsl.now, start)
        outlet.push_sample([f"lsl {wall} {number}"], reading)
        time.sleep(0.1)
        link.receive()


if __name__ == "__main__":
    lsl.use_lan()
    {"amplifier": amplifier, "markers": markers}[sys.argv[1]](float(sys.argv[2]), *sys.argv[3:])
