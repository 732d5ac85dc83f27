from bbci_feedback.game import Game
from bbci_feedback.games.pinball.rules import PinballRules, PinballSettings, instructions

GAME = Game(
    "pinball",
    "Keep a ball in play with two flippers",
    PinballSettings,
    PinballRules,
    f"{__name__}.view",
    instructions=instructions,
)
