from bbci_calibration.paradigms.eyes.rules import EyesRules, EyesSettings
from bbci_feedback.game import Game
from bbci_feedback.instructions import Instructions

GAME = Game(
    "eyes",
    "Blinks and eye movements, so that training can subtract them",
    EyesSettings,
    EyesRules,
    f"{__name__}.view",
    needs_signal=False,
    instructions=Instructions(
        "Blinks and eye movements",
        (
            "First blink once each time the dot opens.",
            "Then follow the dot as it jumps. Move only your eyes, and keep your head still.",
        ),
        {"task": "blink", "open": True, "instruction": ""},
    ),
)
