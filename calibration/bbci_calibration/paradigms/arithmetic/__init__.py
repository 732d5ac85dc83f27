from bbci_calibration.paradigms.arithmetic.rules import ArithmeticRules
from bbci_feedback.game import Game
from bbci_feedback.games.workload.blocks import Alternating, instructions

GAME = Game(
    "arithmetic",
    "Blocks with and without mental arithmetic, for the workload monitor",
    Alternating,
    ArithmeticRules,
    "bbci_feedback.games.workload.view",
    needs_signal=False,
    instructions=instructions,
)
