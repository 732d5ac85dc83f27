from bbci_feedback.game import Game
from bbci_feedback.games.cursor.rules import CursorRules, CursorSettings

GAME = Game("cursor", "Move a cursor into the lit field", CursorSettings, CursorRules, f"{__name__}.view")
