from bbci_feedback.game import Game
from bbci_feedback.games.neurofeedback.rules import INSTRUCTIONS, NeurofeedbackRules, NeurofeedbackSettings

GAME = Game(
    "neurofeedback",
    "Keep a bar above a line",
    NeurofeedbackSettings,
    NeurofeedbackRules,
    f"{__name__}.view",
    instructions=INSTRUCTIONS,
)
