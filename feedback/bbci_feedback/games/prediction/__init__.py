from bbci_feedback.game import Game
from bbci_feedback.games.prediction.rules import PredictionRules, PredictionSettings, instructions
from bbci_feedback.pacing import DETECTION_OUTPUT, SIDE_OUTPUT

GAME = Game(
    "prediction",
    "Watch a key press being foreseen: whether upward, which one sideways",
    PredictionSettings,
    PredictionRules,
    f"{__name__}.view",
    outputs=(SIDE_OUTPUT, DETECTION_OUTPUT),
    instructions=instructions,
)
