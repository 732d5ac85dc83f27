import json

from bbci_feedback.commands.replay import replay
from bbci_online.recording.journal import read_run
from bbci_simulators.commands.demo import demo


def test_in_real_processes_each_key_press_gets_one_decision_that_replay_repeats(
    tmp_path, capsys, monkeypatch
):
    for variable in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(variable, raising=False)
    demo("arm", out=tmp_path, changes=["trials=2", "countdown_s=0"], no_console=True, json=True)
    run = read_run(tmp_path / "feedback.xdf")
    presses = [marker for marker in run.markers if marker.label.startswith("key/")]
    assert json.loads(capsys.readouterr().out)["trials"] == len(presses) == 2
    assert [(decision.sample, decision.marker) for decision in run.decisions if decision.valid] == presses
    replay(tmp_path / "feedback.xdf", verify=True)
