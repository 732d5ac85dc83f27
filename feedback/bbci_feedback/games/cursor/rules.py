"""Move a cursor into the lit one of two fields (Dornhege 2006, section 4.2.2)."""

from dataclasses import dataclass

from bbci_feedback.selection.cued import CuedRun, LabelledFields
from bbci_feedback.selection.cursor import CursorSelection, CursorSteering


@dataclass(frozen=True)
class CursorSettings(LabelledFields, CursorSteering):
    pass


class CursorRules(CuedRun[CursorSettings]):
    def _select(self, target: int | None) -> CursorSelection:
        return CursorSelection(self.classes, 2, target)
