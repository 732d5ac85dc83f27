"""Copying a text with the P300 speller."""

from bbci_simulators.player import Demo
from bbci_simulators.players.oddball import OddballPlayer


class P300Player(OddballPlayer):
    has_feedback = True


PLAYER = P300Player
DEMO = Demo(
    paradigm="oddball",
    calibration={"trials": 8},
    training={"paradigm": "erp"},
    settings={"text": "BRAIN WAVES"},
    live={"text": "BRAIN", "patience_s": 40},
)
