"""What correcting choices by error potentials gains (Dornhege 2006, section 2.1.2)."""

from typing import NamedTuple

from scipy.optimize import brentq

from bbci_feedback.bitrate import bits_per_decision
from bbci_feedback.selection.mechanics import FLIP, REPEAT

OFF = "off"
_MARGIN = 1e-6  # all corrections can meet at chance and at perfection


class Detector(NamedTuple):
    """An error detector behind choices between two."""

    false_alarms: float  # the share of right choices that it takes for errors
    hits: float  # the share of wrong choices that it finds

    def bits_per_attempt(self, accuracy: float, correction: str) -> float:
        """`accuracy` is that of the choices before any correction."""
        kept_right, kept_wrong = accuracy * (1 - self.false_alarms), (1 - accuracy) * (1 - self.hits)
        if correction == FLIP:
            return bits_per_decision(kept_right + (1 - accuracy) * self.hits)
        if correction == REPEAT:
            kept = kept_right + kept_wrong
            return kept * bits_per_decision(kept_right / kept) if kept else 0.0
        return bits_per_decision(accuracy)

    def best(self, accuracy: float) -> str:
        """The `correction` that carries most."""
        return max((OFF, REPEAT, FLIP), key=lambda correction: self.bits_per_attempt(accuracy, correction))

    def break_even(self, correction: str, other: str) -> float:
        """The accuracy below which `correction` beats `other`: 0.5 if it never does, 1 if always."""

        def gain(accuracy: float) -> float:
            return self.bits_per_attempt(accuracy, correction) - self.bits_per_attempt(accuracy, other)

        lowest, highest = 0.5 + _MARGIN, 1 - _MARGIN
        if gain(lowest) <= 0:
            return 0.5
        return 1.0 if gain(highest) >= 0 else float(brentq(gain, lowest, highest))
