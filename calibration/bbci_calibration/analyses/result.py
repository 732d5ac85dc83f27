"""What an analysis is given, and what it gives."""

from dataclasses import dataclass
from typing import NamedTuple

from matplotlib.figure import Figure

from bbci_calibration.analyses.drawing import Span
from bbci_calibration.analyses.responses import Responses
from bbci_calibration.analyses.table import ResultTable
from bbci_calibration.data.epochs import Band
from bbci_calibration.validation.scores import Flags
from bbci_online.eeg.channels import find_channels
from bbci_online.errors import BbciError


@dataclass(frozen=True, slots=True)
class Options:
    """Times count from each trial's marker. Each analysis has its own defaults."""

    span_s: Span  # of a trial
    band_hz: Band
    interval_s: Span  # of interest
    baseline_s: Span | None = None  # by default the first fifth of the span
    reference: str | None = "none"  # None: Laplace on a dense cap
    show: tuple[str, ...] = ()  # channels; by default those that tell most
    score: str = "r2"
    permutations: int = 199

    @property
    def baseline(self) -> Span:
        start, stop = self.span_s
        return self.baseline_s or (start, start + (stop - start) / 5)

    def shown(self, responses: Responses) -> list[int]:
        return find_channels(self.show, responses.channels, "The analysis")


class AnalysisResult(NamedTuple):
    """The result of an analysis."""

    figure: Figure
    table: ResultTable  # the summary
    values: ResultTable  # the numbers behind the figure
    notes: tuple[str, ...] = ()


def needed_contrasts(responses: Responses) -> dict[str, Flags]:
    if not (contrasts := responses.contrasts()):
        raise BbciError("This analysis compares classes. Name two or more, as in --classes left=T1,right=T2.")
    return contrasts
