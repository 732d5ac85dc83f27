"""Steer a falling ball into the lit basket (Dornhege 2006, section 4.2.2)."""

from dataclasses import dataclass

from bbci_feedback.selection.basket import MAX_BASKETS, BasketSelection, BasketSteering
from bbci_feedback.selection.cued import CuedRun, LabelledFields
from bbci_online.settings import setting


@dataclass(frozen=True)
class BasketSettings(LabelledFields, BasketSteering):
    baskets: int = setting(3, "How many baskets there are", low=2, high=MAX_BASKETS, live=False)


class BasketRules(CuedRun[BasketSettings]):
    def _select(self, target: int | None) -> BasketSelection:
        return BasketSelection(self.classes, self.settings.baskets, target)
