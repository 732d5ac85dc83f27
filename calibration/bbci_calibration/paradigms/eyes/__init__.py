from bbci_calibration.paradigms.eyes.rules import EyesRules, EyesSettings
from bbci_feedback.game import Game

GAME = Game(
    "eyes",
    "Blinks and eye movements, so that training can subtract them",
    EyesSettings,
    EyesRules,
    f"{__name__}.view",
    needs_signal=False,
)
