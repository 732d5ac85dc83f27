from bbci_feedback.game import Game
from bbci_feedback.games.basket.rules import BasketRules, BasketSettings
from bbci_feedback.selection.cued import choice_instructions

_TASK = "Steer the falling ball into the blue basket."

GAME = Game(
    "basket",
    "Steer a falling ball into the lit basket",
    BasketSettings,
    BasketRules,
    f"{__name__}.view",
    instructions=lambda rules, _: choice_instructions(rules, "Basket", _TASK, x=0.5),
)
