import json
import shutil
import socket

import pytest

from bbci_online.acquisition import lsl
from bbci_online.commands.doctor import doctor
from bbci_online.errors import BbciError
from bbci_online.session import checkup
from support.processes import free_port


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
    monkeypatch.setattr(checkup, "has_display", lambda: False)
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
