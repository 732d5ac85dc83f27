from bbci_calibration.paradigms.instruction.rules import InstructionRules, InstructionSettings
from bbci_feedback.game import Game

GAME = Game(
    "instruction",
    "A text for the participant, as between the runs of a session",
    InstructionSettings,
    InstructionRules,
    f"{__name__}.view",
    needs_signal=False,
    instructions=lambda *_: None,  # it is one itself
)
