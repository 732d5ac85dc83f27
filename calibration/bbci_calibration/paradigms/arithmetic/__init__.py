from bbci_calibration.paradigms.arithmetic.rules import ArithmeticRules, ArithmeticSettings
from bbci_feedback.game import Game
from bbci_feedback.games.workload.blocks import instructions

GAME = Game(
    "arithmetic",
    "Blocks with and without mental arithmetic, for the workload monitor",
    ArithmeticSettings,
    ArithmeticRules,
    "bbci_feedback.games.workload.view",
    needs_signal=False,
    instructions=instructions,
)
