from bbci_calibration.paradigms.imagery.rules import ImageryRules, ImagerySettings, instructions
from bbci_feedback.game import Game

GAME = Game(
    "imagery",
    "Cues for imagined movements",
    ImagerySettings,
    ImageryRules,
    f"{__name__}.view",
    needs_signal=False,
    instructions=instructions,
)
