"""Choosing among flickering lights."""

from bbci_feedback.games.ssvep.flicker import USUAL_LIGHTS
from bbci_simulators.behavior.player import Demo
from bbci_simulators.players.flicker import FlickerPlayer


class SsvepPlayer(FlickerPlayer):
    has_feedback = True


PLAYER = SsvepPlayer
DEMO = Demo(
    paradigm="flicker",
    calibration={"trials": 6},
    training={"paradigm": "ssvep"},
    live={"trials": 10, "allowed_drops": 1000},  # a simulated user is not put off by them
    generic_classes=f"{USUAL_LIGHTS},rest",
)
