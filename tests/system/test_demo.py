import json
import re
import socket
from contextlib import ExitStack, suppress

import psutil
import pytest

from bbci_feedback.driver import Driver
from bbci_feedback.game import GAMES, built_in, named_game
from bbci_online.errors import BbciError
from bbci_online.network.control import DEFAULT_PORT
from bbci_online.recording.journal import read_run
from bbci_simulators.commands.demo import demo
from bbci_simulators.commands.simulate import simulate
from bbci_simulators.players import find_demo, find_player
from support.data import ROOT
from support.ending import ask_to_end, has_ended, pythons_under
from support.processes import wait_for


@pytest.fixture(autouse=True)
def no_desktop(monkeypatch):
    for variable in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(variable, raising=False)


def text(name):
    return (ROOT / name).read_text(encoding="utf-8")


@pytest.mark.parametrize("name", built_in(GAMES))
def test_every_feedback_has_a_demo_whose_settings_its_games_accept(name):
    setup = find_demo(name)
    shifts = name not in ("neurofeedback", "workload")  # those look as calm as their calibrations
    assert find_player(name).has_feedback == shifts and not find_player(setup.paradigm).has_feedback
    assert not Driver(named_game(name), {**setup.settings, **setup.live}).finished
    assert not Driver(named_game(setup.paradigm), setup.calibration).finished


def test_the_fast_demo_leaves_three_files_and_a_run_that_verifies(bbci, tmp_path):
    result = bbci.json("demo", "--fast", "--seed", 1, "--out", "my démo", "--set", "integration=2")
    folder = tmp_path / "my démo"

    assert result["trials"] == 25 and result["hits"] >= 23 and result["bits_per_minute"] >= 20
    assert {path.name for path in folder.iterdir()} == {"calibration.xdf", "model.bbci", "feedback.xdf"}
    assert sum(label == "hit" for _, label in read_run(folder / "feedback.xdf").markers) == result["hits"]
    bbci.run("replay", folder / "feedback.xdf", "--verify")
    with pytest.raises(BbciError, match="never overwritten"):
        demo(fast=True, out=folder)


def test_the_live_demo_plays_in_four_processes_beside_a_taken_port_and_sigterm_ends_them_all(bbci, tmp_path):
    with ExitStack() as stack:
        with suppress(OSError):  # then it is taken already
            stack.enter_context(socket.socket(type=socket.SOCK_DGRAM)).bind(("127.0.0.1", DEFAULT_PORT))
        process = bbci.start("demo", "--out", "live", "--set", "countdown_s=0")
        wait_for(lambda: "trials 1," in process.log.read_text(encoding="utf-8") or process.poll(), 100)
    children = pythons_under(process)
    commands = {word for child in children for word in child.cmdline()}
    ask_to_end(process)
    process.wait(60)

    assert {"simulate", "run", "feedback", "console"} <= commands
    wait_for(lambda: all(map(has_ended, children)), 5)  # a library's own helper may follow its parent
    said = process.log.read_text(encoding="utf-8")
    assert "http://127.0.0.1:" in said and f"port {DEFAULT_PORT}" not in said and "Traceback" not in said
    assert "hit" in [label for _, label in read_run(tmp_path / "live" / "feedback.xdf").markers]


def test_the_live_demo_ends_by_itself_with_its_result(tmp_path, capsys):
    before = set(psutil.Process().children())
    demo(out=tmp_path, changes=["trials=1", "countdown_s=0"], no_console=True, json=True)
    result = json.loads(capsys.readouterr().out)
    assert (result["finished"], result["trials"], result["hits"]) == (True, 1, 1)
    assert set(psutil.Process().children()) <= before


def test_a_plugin_brings_its_own_player_and_demo(tmp_path, monkeypatch, capsys):
    player = re.search(
        r"```python\n(from bbci_simulators import Demo.*?)```", text("docs/simulator.md"), re.DOTALL
    )
    plugin = tmp_path / "bar.py"
    plugin.write_text(text("examples/neurofeedback.py") + player[1], encoding="utf-8")
    monkeypatch.setenv("BBCI_PLUGINS", str(plugin))
    demo("neurofeedback", fast=True, out=tmp_path, changes=["duration_s=20"], json=True)
    assert json.loads(capsys.readouterr().out)["points"] >= 5


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("cursr", {}, "Did you mean 'cursor'"),
        ("imagery", {}, "Unknown feedback"),
        ("cursor", {"user": "super"}, "strong, average, typical, weak, none"),
        ("cursor", {"seed": -1}, "0 or more"),
        ("cursor", {"changes": ["trails=3"]}, "Did you mean 'trials'"),
        ("cursor", {"changes": ["integration=0"]}, "integration must be"),
        ("cursor", {"classes": "a,b"}, "--recorded"),
        ("arm", {"recorded": ["run.edf"]}, "only imagery"),
    ],
)
def test_a_demo_that_cannot_be_is_refused_before_it_writes(tmp_path, name, arguments, message):
    with pytest.raises(BbciError, match=message):
        demo(name, out=tmp_path / "demo", **arguments)
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"fault": ["gapp"]}, "Did you mean 'gap'"),
        ({"channels": "300"}, "8 to 256"),
        ({"channels": "C3,,C4"}, "no electrode"),
        ({"rate": 5000.0}, "100 to 2000"),
        ({"player": 3}, "--player"),
        ({"recorded": "run.edf", "rate": 100.0}, "Leave them out"),
    ],
)
def test_an_amplifier_that_cannot_be_is_refused(arguments, message):
    with pytest.raises(BbciError, match=message):
        simulate(**arguments)
