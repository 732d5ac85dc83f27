from bbci_feedback.game import Game
from bbci_feedback.games.arm.rules import ArmRules, ArmSettings, instructions

GAME = Game(
    "arm",
    "Move a virtual arm's finger or shoulder",
    ArmSettings,
    ArmRules,
    f"{__name__}.view",
    outputs=(),  # a self-paced model or one of imagery
    instructions=instructions,
)
