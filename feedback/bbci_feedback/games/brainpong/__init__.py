from bbci_feedback.game import Game
from bbci_feedback.games.brainpong.rules import PongRules, PongSettings, instructions

GAME = Game(
    "brainpong",
    "Return a ball with a racket, alone or against another player",
    PongSettings,
    PongRules,
    f"{__name__}.view",
    max_players=2,
    instructions=instructions,
)
