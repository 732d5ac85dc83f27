"""What a training gives, whatever the paradigm."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np

from bbci_calibration.data.events import LeftOut
from bbci_calibration.validation.estimate import Estimate
from bbci_online import __version__
from bbci_online.decoding.model import Model
from bbci_online.eeg.arrays import Floats, Integers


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
    view: str = "rhythms"  # as `Trainer.view`
    times_s: Floats = field(default_factory=lambda: np.empty(0))  # the ends of windows
    accuracy_over_time: Floats = field(
        default_factory=lambda: np.empty(0)
    )  # validated, for each of `times_s`
    bits_over_time: Floats | None = None  # the mutual information of output and class
    components: tuple[Component, ...] = ()  # the weightiest first
    left_out: tuple[LeftOut, ...] = ()
    bad_channels: dict[str, str] = field(default_factory=dict)  # each with what is wrong with it
    shown_channels: tuple[str, ...] = ()  # those that the model reads, for `flicker`
    outputs: Floats | None = None  # (trials, windows), validated, for `blocks`
    output_labels: Integers | None = None  # (trials,), the class of each of those


@dataclass(frozen=True, eq=False)
class Training:
    """A model, with an honest estimate of what it can do.

    Parameters
    ----------
    model
        What `save_model` writes. It keeps the `summary`.
    paradigm, method
        The kind of training, and the name of its features and classifier.
    estimate
        The validated `accuracy` from 0 to 1, its 95 % `interval`, the `chance_bound` and the `trials`.
    advice
        What the operator should do next.
    warnings
        What casts doubt on the data or the result.
    figures
        Further results, as JSON.
    details
        The trials and curves that the report shows.
    notes
        The figures in words.
    """

    model: Model
    paradigm: str
    method: str
    estimate: Estimate
    advice: str
    warnings: tuple[str, ...] = ()
    figures: dict[str, Any] = field(default_factory=dict)
    details: Details | None = None
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        """The model file keeps the summary."""
        record = {**self.model.training, **self.summary(), "version": __version__}
        object.__setattr__(self, "model", replace(self.model, training=record))

    @property
    def accuracy(self) -> float:
        """The validated share of right outputs, from 0 to 1. Every class counts equally."""
        return self.estimate.accuracy

    @property
    def usable(self) -> bool:
        """Whether the accuracy is better than chance."""
        return self.estimate.usable

    def warned(self, *warnings: str) -> Self:
        """A copy with more warnings.

        Parameters
        ----------
        *warnings
            In words. Each is kept once.
        """
        return self.adding(warnings=warnings)

    def adding(
        self,
        *,
        warnings: Iterable[str] = (),
        notes: Iterable[str] = (),
        figures: Mapping[str, Any] | None = None,
        **replaced: Any,
    ) -> Self:
        """A copy with more in it.

        Parameters
        ----------
        warnings, notes, figures
            These join those that it has.
        **replaced
            Other fields, such as `advice`, with their new values.
        """
        return replace(
            self,
            warnings=tuple(dict.fromkeys((*self.warnings, *warnings))),
            notes=(*self.notes, *notes),
            figures={**self.figures, **(figures or {})},
            **replaced,
        )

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
