"""Information transfer rate (Blankertz et al. 2008, equation 1), and the score of a run."""

from dataclasses import dataclass
from math import log2
from typing import Any

from bbci_feedback.rules import Scene, panel


def bits_per_decision(accuracy: float, choices: float = 2) -> float:
    """For equally likely choices and evenly spread errors. At chance and below it is zero."""
    if accuracy <= 1 / choices:
        return 0.0
    error = 1 - accuracy
    return log2(choices) + accuracy * log2(accuracy) + (error * log2(error / (choices - 1)) if error else 0)


def bits_per_minute(hits: int, trials: int, seconds: float, choices: float = 2) -> float:
    """`seconds` is all the time that the trials took, with the gaps between them."""
    if not trials or seconds <= 0:
        return 0.0
    return bits_per_decision(hits / trials, choices) * trials * 60 / seconds


@dataclass(slots=True)
class Score:
    """The trials of a run so far. One that ends without a decision counts as an error."""

    choices: float = 2
    trials: int = 0
    hits: int = 0
    seconds: float = 0.0  # from the start of the run to the end of the last trial

    def add(self, hit: bool, elapsed_s: float) -> None:
        self.trials += 1
        self.hits += hit
        self.seconds = elapsed_s

    @property
    def accuracy(self) -> float:
        return self.hits / self.trials if self.trials else 0.0

    @property
    def bits_per_minute(self) -> float:
        return bits_per_minute(self.hits, self.trials, self.seconds, self.choices)

    def result(self) -> dict[str, Any]:
        return {
            "trials": self.trials,
            "hits": self.hits,
            "accuracy": round(self.accuracy, 4),
            "bits_per_minute": round(self.bits_per_minute, 2),
            "seconds": round(self.seconds, 2),
        }

    def panel(self) -> Scene:
        figures = {
            "hits": f"{self.hits} / {self.trials}",
            "accuracy": f"{100 * self.accuracy:.0f} %",
            "bits/min": f"{self.bits_per_minute:.1f}",
        }
        return panel("Run complete", figures)
