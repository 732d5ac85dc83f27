"""Being watched by the workload monitor."""

from bbci_simulators.behavior.player import Demo
from bbci_simulators.players.arithmetic import ArithmeticPlayer

PLAYER = ArithmeticPlayer
DEMO = Demo(
    paradigm="arithmetic",
    calibration={"block_s": 30},
    training={"paradigm": "workload"},
    settings={"blocks": 8, "block_s": 30},
    live={"blocks": 4, "block_s": 18, "gap_s": 2},
)
