from bbci_calibration.paradigms.rest.rules import RestRules, RestSettings
from bbci_feedback.game import Game

GAME = Game(
    "rest",
    "Resting EEG, with open or closed eyes",
    RestSettings,
    RestRules,
    f"{__name__}.view",
    needs_signal=False,
)
