"""Information transfer rate (Blankertz et al. 2008, equation 1), and the score of a run."""

from dataclasses import dataclass
from math import log2
from typing import Any

from bbci_feedback.rules import Scene, panel
from bbci_online.errors import BbciError


def bits_per_decision(accuracy: float, choices: float = 2) -> float:
    """The information in one decision, for equally likely choices and evenly spread errors.

    Parameters
    ----------
    accuracy
        The share of hits, from 0 to 1. At chance and below, the result is zero.
    choices
        How many a decision has.
    """
    if not (0 <= accuracy <= 1 and choices >= 1):
        raise BbciError(
            f"A bit rate needs an accuracy from 0 to 1 and 1 choice or more, "
            f"not {accuracy:g} and {choices:g}. "
            "Give the share of hits, not a percentage."
        )
    if accuracy <= 1 / choices:
        return 0.0
    error = 1 - accuracy
    return log2(choices) + accuracy * log2(accuracy) + (error * log2(error / (choices - 1)) if error else 0)


def bits_per_minute(hits: int, trials: int, seconds: float, choices: float = 2) -> float:
    """The bit rate of a run.

    Parameters
    ----------
    hits, trials
        The counts.
    seconds
        All the time that the trials took, with the gaps between them.
    choices
        How many a trial has.
    """
    if not 0 <= hits <= trials:
        raise BbciError(
            f"There cannot be {hits} hits in {trials} trials. Give the hits first, then the trials."
        )
    if not trials or seconds <= 0:
        return 0.0
    return bits_per_decision(hits / trials, choices) * trials * 60 / seconds


@dataclass(slots=True)
class Score:
    """The trials of a run so far. One that ends without a decision counts as an error.

    Parameters
    ----------
    choices
        How many a trial has.
    trials, hits
        The counts so far.
    seconds
        From the start of the run to the end of the last trial.
    """

    choices: float = 2
    trials: int = 0
    hits: int = 0
    seconds: float = 0.0

    def add(self, hit: bool, elapsed_s: float) -> None:
        """Count a trial that has ended.

        Parameters
        ----------
        hit
            Whether it chose the target.
        elapsed_s
            Seconds since the start of the run.
        """
        self.trials += 1
        self.hits += hit
        self.seconds = elapsed_s

    @property
    def accuracy(self) -> float:
        """The share of hits, from 0 to 1."""
        return self.hits / self.trials if self.trials else 0.0

    @property
    def bits_per_minute(self) -> float:
        """The bit rate over all the time so far."""
        return bits_per_minute(self.hits, self.trials, self.seconds, self.choices)

    def result(self) -> dict[str, Any]:
        """The figures as JSON, for `Rules.result`."""
        return {
            "trials": self.trials,
            "hits": self.hits,
            "accuracy": round(self.accuracy, 4),
            "bits_per_minute": round(self.bits_per_minute, 2),
            "seconds": round(self.seconds, 2),
        }

    def panel(self) -> Scene:
        """The figures as a panel, for the last scene."""
        figures = {
            "hits": f"{self.hits} / {self.trials}",
            "accuracy": f"{100 * self.accuracy:.0f} %",
            "bits/min": f"{self.bits_per_minute:.1f}",
        }
        return panel("Run complete", figures)
