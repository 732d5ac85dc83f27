from bbci_feedback.game import Game
from bbci_feedback.games.ssvep.rules import SsvepRules, SsvepSettings, instructions, lacking_classes

GAME = Game(
    "ssvep",
    "Choose a light by looking at it (flickering light)",
    SsvepSettings,
    SsvepRules,
    f"{__name__}.view",
    instructions=instructions,
    lacking_classes=lacking_classes,
)
