"""Several machines, and the promise that by default nothing leaves this one."""

import subprocess
import sys
import time
from contextlib import suppress

import numpy as np
import pytest

from bbci_online.decoding.model_file import save_model
from bbci_online.errors import BbciError
from bbci_online.network.keys import write_key
from bbci_online.recording.journal import read_run
from support import witness
from support.models import power_model
from support.network import Network, ip
from support.processes import wait_for
from support.rigs import xdf_streams


def recorded(path):
    with suppress(BbciError):
        return read_run(path)


# As liblsl 1.16 looks for streams on its own machine: on the one port that all outlets share.
OLD_SEARCH = r"""
import contextlib, socket
from bbci_online.acquisition.lsl.outlets import marker_outlet
outlet = marker_outlet("another")
client, found = socket.socket(socket.AF_INET, socket.SOCK_DGRAM), b""
client.bind(("127.0.0.1", 0))
client.settimeout(0.2)
while not (b"<type>EEG<" in found and b"<type>Markers<" in found):
    query = f"LSL:shortinfo\r\nsession_id='default'\r\n{client.getsockname()[1]} 1\r\n"
    client.sendto(query.encode(), ("127.0.0.1", 16571))
    with contextlib.suppress(TimeoutError):
        while True:
            found += client.recv(65536)
"""
# As with liblsl before 1.17.7, which takes its configuration only from a file.
OLD_LIBRARY = """
import pylsl, types
pylsl.util.lib = types.SimpleNamespace(lsl_protocol_version=pylsl.util.lib.lsl_protocol_version)
from bbci_online.acquisition.lsl.discovery import find_streams
while not find_streams():
    pass
"""


def test_by_default_no_packet_leaves_the_machine(bbci):
    with Network("lab") as network:
        lab = network.on("lab")
        bbci.start("simulate", "--channels", 8, "--rate", 100, prefix=lab)
        loop = bbci.start("run", "--record", "run.xdf", "--send", "udp://127.0.0.1:5000", prefix=lab)
        bbci.start("feedback", "cursor", "--headless", prefix=lab)
        console = bbci.start("console", "--no-browser", prefix=lab)
        wait_for(lambda: (run := recorded(bbci.folder / "run.xdf")) and run.scenes)
        wait_for(lambda: "http://127.0.0.1" in console.log.read_text())
        assert bbci.start("streams", prefix=lab).wait(30) == 0
        for program in (OLD_SEARCH, OLD_LIBRARY):
            assert bbci.start_program(*lab, sys.executable, "-c", program).wait(30) == 0
        assert network.packets_sent("lab") == 0
        listening = ip(*lab[1:4], "ss", "-Htlnp").splitlines()
        ours = [
            line.split()[3]
            for line in listening
            if f"pid={loop.pid}," in line or f"pid={console.pid}," in line
        ]
        assert len(ours) == 3 and all(address.startswith("127.0.0.1:") for address in ours)

        assert bbci.start("streams", "--lan", prefix=lab).wait(30) == 0
        assert network.packets_sent("lab") > 0


def test_a_rig_of_four_machines_keeps_time_and_heals_a_cut_link(bbci):
    save_model(power_model(["C3", "C4"], witness.RATE_HZ, signals=2), bbci.folder / "m.bbci")
    write_key(bbci.folder / "rig.key")
    record, start = bbci.folder / "run.xdf", str(time.time())

    def by_bus():
        run = recorded(record)
        return [int(label.split()[2]) for _, label in run.markers if label.startswith("bus")] if run else []

    with Network("amp", "loop", "screen", "desk") as network:
        amp, middle, screen, desk = map(network.on, ("amp", "loop", "screen", "desk"))
        host = network.address("loop")
        rig = "--host", host, "--key", "rig.key"
        bbci.start_program(*amp, sys.executable, witness.__file__, "amplifier", start)
        loop = bbci.start(
            "run", "m.bbci", "--stream", "amp", "--record", record, "--lan", *rig, prefix=middle
        )
        bbci.start("feedback", "cursor", "--headless", *rig, prefix=screen)
        console = bbci.start("console", "--no-browser", *rig, prefix=desk)
        wait_for(lambda: (run := recorded(record)) and run.scenes)
        bbci.start_program(*screen, sys.executable, witness.__file__, "markers", start, host)
        wait_for(lambda: len(by_bus()) > 20 and "http://" in console.log.read_text())
        wait_for(lambda: network.address("desk") in ip(*middle[1:4], "ss", "-Htn", "state", "established"))

        for machine in ("screen", "desk", "amp"):
            network.plug(machine, "down")
        change = bbci.start("set", "bias=0.5", *rig, prefix=desk)
        wait_for(lambda: recorded(record).of_kind("problem"))
        with pytest.raises(subprocess.TimeoutExpired):
            change.wait(0.5)
        before = len(by_bus()), len(recorded(record).scenes)
        for machine in ("screen", "desk", "amp"):
            network.plug(machine, "up")
        assert change.wait(30) == 0
        wait_for(lambda: len(by_bus()) > before[0] + 40 and len(recorded(record).scenes) > before[1])
        assert bbci.start("set", "bias=9", "--host", host, prefix=desk).wait(30) != 0
        loop.terminate()
        assert loop.wait(30) == 0

    run, truth = read_run(record), xdf_streams(record, "EEG")[0]["time_series"][:, 0]
    errors = {"bus": [], "lsl": []}
    for sample, label in run.markers:
        if (way := label.split()[0]) in errors:
            errors[way].append((truth[sample] - float(label.split()[1])) * witness.RATE_HZ)
    assert all(len(each) > 20 and np.abs(each).max() < 2 for each in errors.values()), errors
    assert by_bus() == list(range(len(by_bus())))
    assert [each["changes"] for each in run.of_kind("set")] == [{"bias": 0.5}]
    bbci.run("replay", record, "--verify")
