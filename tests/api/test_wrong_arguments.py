"""A public function that is called wrongly says so, and neither fails obscurely nor answers wrongly."""

import numpy as np
import pytest

from bbci_feedback import Driver, bits_per_decision, bits_per_minute, find_game
from bbci_online import BbciError, Engine, Marker, Rig, decode
from bbci_simulators import play, recorded_user, serving, simulated_calibration, simulated_user
from support.models import CHANNELS, noise, power_model
from support.processes import free_port

MODEL = power_model()


def user():
    return simulated_user(channels=CHANNELS, rate_hz=100)


CALLS = {
    "must be a Model, .* not 'model.bbci'": lambda: Engine("model.bbci"),
    "parameters must be a dict": lambda: Engine(MODEL, "bias=1"),
    "version 99 of the engine": lambda: Engine(MODEL, version=99),
    "'left' is no marker": lambda: Engine(MODEL).mark("left"),
    r"label=3\) is no marker": lambda: Engine(MODEL).mark(Marker("left", 3)),
    "must be a Recording, .* ndarray": lambda: decode(MODEL, noise(100)),
    "Swap the last two axes": lambda: MODEL.features["power"].filters.apply(np.zeros((3, 8, 100))),
    "port must be a whole number": lambda: Rig("12470"),
    "Rig.at": lambda: Rig(key="bbci.key"),
    "not JSON": lambda: Rig(free_port()).set({"bias": float("nan")}),
    "not a percentage": lambda: bits_per_decision(85),
    "25 hits in 20 trials": lambda: bits_per_minute(25, 20, 60),
    "game must be a name": lambda: find_game(None),
    "find_game": lambda: Driver("cursor"),
    "settings must be a dict": lambda: Driver(find_game("cursor"), ["trials=3"]),
    "names of the classes": lambda: Driver(find_game("cursor"), classes="left,right"),
    "user must be": lambda: play("cursor", "strong", MODEL),
    "model for cursor must be a Model, .* None": lambda: play("cursor", user()),
    "model for cursor must be a Model, .* 'model.bbci'": lambda: play("cursor", user(), "model.bbci"),
    "p300 needs the output 'erp'": lambda: play("p300", user(), MODEL),
    "seed must be a whole number": lambda: simulated_user(seed=1.5),
    "session must be a whole number": lambda: simulated_user(session=-1),
    "8 to 256 channels, not 8.5": lambda: simulated_user(channels=8.5),
    "needs classes": lambda: simulated_calibration(classes=[]),
    "must be a Recording, .* 'run.edf'": lambda: recorded_user("run.edf"),
    "a user's brain": lambda: serving(user(), "never served").__enter__(),
}


@pytest.mark.parametrize("message", CALLS)
def test_the_message_names_the_cause(message):
    with pytest.raises(BbciError, match=message):
        CALLS[message]()


def test_names_in_one_text_are_not_taken_letter_by_letter():
    recording = simulated_calibration(classes="left,right", trials=2, channels="C3, C4", rate_hz=100)
    assert recording.channels == ("C3", "C4")
    assert {marker.label for marker in recording.markers} == {"left", "right", "cue-end"}
