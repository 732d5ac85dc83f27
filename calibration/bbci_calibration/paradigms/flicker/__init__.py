from bbci_calibration.paradigms.flicker.rules import LightCueRules, LightCueSettings
from bbci_feedback.game import Game
from bbci_feedback.games.ssvep.rules import instructions

GAME = Game(
    "flicker",
    "Lights to look at in turn, for the SSVEP (flickering light)",
    LightCueSettings,
    LightCueRules,
    "bbci_feedback.games.ssvep.view",
    needs_signal=False,
    instructions=instructions,
)
