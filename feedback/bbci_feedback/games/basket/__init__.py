from bbci_feedback.game import Game
from bbci_feedback.games.basket.rules import BasketRules, BasketSettings

GAME = Game(
    "basket", "Steer a falling ball into the lit basket", BasketSettings, BasketRules, f"{__name__}.view"
)
