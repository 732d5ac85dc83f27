import json
import re
import shutil
import socket

import numpy as np
import pytest

from bbci_online.acquisition import lsl
from bbci_online.eeg.markers import Marker
from bbci_online.eeg.recording import Recording
from bbci_online.errors import BbciError
from bbci_online.network.control import Rig
from bbci_online.network.link import Link
from bbci_session import diagnosis
from bbci_session.commands.doctor import doctor
from bbci_session.screen_timing import judged, light_delays_ms
from support.models import noise
from support.processes import free_port
from support.rigs import Sender


def test_a_sound_machine_passes(bbci):
    report = bbci.json("doctor", "--port", free_port(), "--http-port", free_port(socket.SOCK_STREAM))
    checks = report["checks"]
    assert report["ok"] and "display" in checks
    assert {checks[name]["verdict"] for name in ("liblsl", "control port", "console port")} == {"ok"}


def test_each_problem_comes_with_its_remedy(tmp_path, monkeypatch, capsys):
    def no_library():
        raise BbciError("liblsl could not be loaded. Install it.")

    usage = shutil.disk_usage(tmp_path)._replace(free=10**8)
    monkeypatch.setattr(lsl, "library", no_library)
    monkeypatch.setattr(shutil, "disk_usage", lambda path: usage)
    monkeypatch.setattr(diagnosis, "has_display", lambda: False)
    with socket.socket(type=socket.SOCK_DGRAM) as udp, socket.create_server(("127.0.0.1", 0)) as tcp:
        udp.bind(("127.0.0.1", 0))
        with pytest.raises(BbciError, match="liblsl, control port, disk"):
            doctor(tmp_path / "new", port=udp.getsockname()[1], http_port=tcp.getsockname()[1], json=True)
    checks = json.loads(capsys.readouterr().out)["checks"]
    remedies = {
        "control port": "--port",
        "console port": "--http-port",
        "display": "desktop",
        "disk": "Free some",
    }
    assert all(remedy in checks[name]["text"] for name, remedy in remedies.items())


def lit(delays_s, gain, rate_hz=500):
    """A photodiode that sees each flash of 100 ms after its delay, and takes 4 ms to rise."""
    times_s, markers_s = (
        np.arange((len(delays_s) + 2) * rate_hz // 2) / rate_hz,
        0.5 + np.arange(len(delays_s)) / 2,
    )
    since_s = times_s[:, None] - (markers_s + delays_s)
    light = (np.clip(since_s / 0.004 + 0.5, 0, 1) * (since_s < 0.1)).sum(axis=1)
    signal = 3000 + gain * light + np.random.default_rng(0).normal(size=len(light))
    markers = tuple(Marker(round(at * rate_hz), "flash/nontarget/row1") for at in markers_s)
    return Recording(signal[:, None], ("AUX",), rate_hz, markers)


@pytest.mark.parametrize(
    ("delays_s", "gain", "verdict", "text"),
    [
        ([0.0231] * 20, 200, "ok", "display_delay_ms=23 "),
        ([0.061] * 20, -200, "ok", "display_delay_ms=61 "),
        ([0.02, 0.053] * 10, 200, "problem", "± 16.5 ms"),
        ([-0.03] * 20, 200, "problem", "stamps are early"),
        ([0.02] * 20, 0, "problem", "0 of 20 flashes"),
    ],
)
def test_the_delay_of_the_light_is_found_and_judged(delays_s, gain, verdict, text):
    found = judged(light_delays_ms(lit(delays_s, gain), "aux"), "aux")
    assert found.verdict == verdict and text in found.text


@pytest.mark.long
def test_the_timing_test_flashes_and_finds_the_delay_of_a_photodiode(bbci):
    sender, rig, flashes_s = Sender(labels=("Cz", "AUX"), rate_hz=250), Rig(free_port()), []
    flags = "--port", rig.port, "--http-port", free_port(socket.SOCK_STREAM)
    process = bbci.start("doctor", "--photodiode", "AUX", "--stream", sender.name, *flags)
    with Link(rig, ("marker",)) as link:
        sender.wait()
        while process.poll() is None:
            flashes_s += [
                body["time"]
                for topic, body in link.receive(0.02)
                if topic == "marker" and "flash" in body["label"]
            ]
            # The samples come late, so that each flash is known here before its light is sent.
            times_s = sender.stamp(np.arange(sender.sent, (lsl.now() - 0.7 - sender.start_s) * 250))
            since_s = times_s[:, None] - flashes_s - 0.04
            light = ((since_s >= 0) & (since_s < 0.1)).any(axis=1)
            if len(light) and sender.outlet.have_consumers():
                sender.push(noise(len(light))[:, :2] + 900 * np.outer(light, [0, 1]).astype(np.float32))
    found = re.search(
        r"ok +timing.*over 2\d flashes. Set display_delay_ms=(\d+)", process.log.read_text("utf-8")
    )
    assert found and abs(int(found[1]) - 40) <= 3
