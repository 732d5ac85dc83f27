"""Pressing keys under the cursor that foresees them."""

from bbci_simulators.behavior.player import Demo
from bbci_simulators.players.selfpaced import SelfPacedPlayer


class PredictionPlayer(SelfPacedPlayer):
    has_feedback = True
    frame_s = 0.02


PLAYER = PredictionPlayer
DEMO = Demo(
    paradigm="selfpaced",
    calibration={"pace_s": 2.5, "break_every": 0},
    training={"paradigm": "selfpaced", "lead_ms": 100.0},  # the game's 80 ms, and half a step
    settings={"pace_s": 2.5},
    live={"trials": 20},
)
