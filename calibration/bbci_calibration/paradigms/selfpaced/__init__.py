from bbci_calibration.paradigms.selfpaced.rules import SelfPacedRules, SelfPacedSettings, instructions
from bbci_feedback.game import Game

GAME = Game(
    "selfpaced",
    "Key presses at one's own pace, for the readiness potential",
    SelfPacedSettings,
    SelfPacedRules,
    f"{__name__}.view",
    needs_signal=False,
    instructions=instructions,
)
