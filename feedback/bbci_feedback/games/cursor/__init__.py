from bbci_feedback.game import Game
from bbci_feedback.games.cursor.rules import CursorRules, CursorSettings
from bbci_feedback.selection.cued import choice_instructions

_TASK = "Move the cross into the blue field."

GAME = Game(
    "cursor",
    "Move a cursor into the lit field",
    CursorSettings,
    CursorRules,
    f"{__name__}.view",
    instructions=lambda rules, _: choice_instructions(rules, "Cursor", _TASK, x=0.55),
)
