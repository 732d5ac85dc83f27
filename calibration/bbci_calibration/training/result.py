"""What a training gives, whatever the paradigm."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

from bbci_calibration.progress import Progress as Progress
from bbci_calibration.training.validation import Estimate
from bbci_online import __version__
from bbci_online.decoding.model import Model
from bbci_online.eeg.arrays import Floats, Integers


class LeftOut(NamedTuple):
    """A trial that the model did not learn from."""

    recording: str
    time_s: float
    label: str
    reason: str


class Component(NamedTuple):
    """One spatial filter of a model, over the channels of `Details`."""

    band_hz: tuple[float, float]
    filter: Floats
    pattern: Floats  # how its source shows on the scalp
    weight: float  # its share in the output; positive where more power speaks for the later class


@dataclass(frozen=True, eq=False)
class Details:
    """What the report shows. Times count from each trial's marker."""

    signal: Floats  # (trials, channels, samples): unfiltered microvolts of all good EEG channels
    channels: tuple[str, ...]
    rate_hz: float
    start_s: float  # of the first sample
    classes: tuple[str, ...]
    labels: Integers  # (trials,), indices into `classes`
    interval_s: tuple[float, float]  # what the model learned from
    times_s: Floats  # the ends of windows
    accuracy_over_time: Floats  # validated, for each of `times_s`
    bits_over_time: Floats | None = None  # the mutual information of output and class
    components: tuple[Component, ...] = ()  # the weightiest first
    left_out: tuple[LeftOut, ...] = ()
    bad_channels: dict[str, str] = field(default_factory=dict)  # each with what is wrong with it


@dataclass(frozen=True, eq=False)
class Training:
    """A model, with an honest estimate of what it can do."""

    model: Model
    paradigm: str
    method: str
    estimate: Estimate
    advice: str  # what the operator should do next
    warnings: tuple[str, ...] = ()
    figures: dict[str, Any] = field(default_factory=dict)  # further results, as JSON
    details: Details | None = None
    notes: tuple[str, ...] = ()  # the figures in words

    def __post_init__(self) -> None:
        """The model file keeps the summary."""
        record = {**self.model.training, **self.summary(), "version": __version__}
        object.__setattr__(self, "model", replace(self.model, training=record))

    @property
    def accuracy(self) -> float:
        return self.estimate.accuracy

    @property
    def usable(self) -> bool:
        """Whether the accuracy is better than chance."""
        return self.estimate.usable

    def warned(self, *warnings: str) -> Self:
        return replace(self, warnings=tuple(dict.fromkeys((*self.warnings, *warnings))))

    def summary(self) -> dict[str, Any]:
        """The result as JSON."""
        return {
            "paradigm": self.paradigm,
            "method": self.method,
            "classes": list(self.model.classes),
            "trials": self.estimate.trials,
            "accuracy": self.accuracy,
            "interval": list(self.estimate.interval),
            "chance_bound": self.estimate.chance_bound,
            "usable": self.usable,
            "advice": self.advice,
            "warnings": list(self.warnings),
            **self.figures,
        }
