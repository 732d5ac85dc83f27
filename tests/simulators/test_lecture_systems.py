"""Pinball, SSVEP, workload and neurofeedback in the closed loop."""

import pytest

from bbci_calibration import generic_model
from bbci_online import BbciError, Replay, read_run
from bbci_simulators import calibrate, demos, play, simulated_user

SMALL = {"channels": ("C3", "Cz", "C4", "CP3", "CP4", "P3", "P4", "PO7", "PO8", "Oz"), "rate_hz": 100.0}
SHORT = {
    "pinball": {"trials": 14},
    "ssvep": {"trials": 10},
    "workload": {},
    "neurofeedback": {"duration_s": 80},
}


def accuracy(game, profile, record=None):
    model = demos.trained(game, profile, **SMALL)
    outcome = demos.played(game, simulated_user(profile, **SMALL), model, settings=SHORT[game], record=record)
    assert outcome.finished
    return outcome.result["accuracy"]


@pytest.mark.parametrize(
    ("game", "least", "most"),
    [("pinball", 0.7, 0.4), ("ssvep", 0.8, 0.4), ("workload", 0.85, 0.75), ("neurofeedback", 0.85, 0.4)],
)
def test_the_strong_user_succeeds_in_a_run_that_replays_and_one_without_control_does_not(
    game, least, most, tmp_path
):
    assert accuracy(game, "strong", tmp_path / "run.xdf") >= least
    replay = Replay(tmp_path / "run.xdf")
    assert list(replay) and replay.verification.failure(0.0, is_finished=True) == ""
    assert accuracy(game, "none") <= most


@pytest.mark.parametrize(
    ("paradigm", "settings", "targets"),
    [
        ("arithmetic", {"blocks": 2, "block_s": 1}, {"low", "high"}),
        ("flicker", {"classes": "13Hz,rest", "trials": 1, "flicker_s": 1}, {"13Hz", "rest"}),
    ],
)
def test_a_calibrations_recording_tells_its_trials(paradigm, settings, targets, tmp_path):
    calibrate(paradigm, simulated_user(**SMALL), settings=settings, record=tmp_path / "run.xdf")
    assert {trial.target for trial in read_run(tmp_path / "run.xdf").trials} == targets


def test_eight_lights_are_chosen_with_no_calibration_and_imagery_is_refused():
    user, lights = simulated_user(**SMALL), [f"{hz}Hz" for hz in range(13, 21)]
    model = generic_model(user.brain.channels, 100.0, lights)
    assert play("ssvep", user, model, settings={"trials": 8}).result["hits"] >= 6
    with pytest.raises(BbciError, match="needs a model of up to 8 lights"):
        play("ssvep", user, generic_model(user.brain.channels, 100.0))
