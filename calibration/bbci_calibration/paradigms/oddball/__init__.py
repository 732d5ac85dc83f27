from bbci_calibration.paradigms.oddball.rules import OddballRules, OddballSettings
from bbci_feedback.game import Game

GAME = Game(
    "oddball",
    "Rare targets among frequent flashes, for the P300 (flashing light)",
    OddballSettings,
    OddballRules,
    f"{__name__}.view",
    needs_signal=False,
)
