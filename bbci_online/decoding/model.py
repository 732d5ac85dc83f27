"""A model: which channels it reads, its features, and its named outputs."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bbci_online.decoding.classifiers import Classifier
from bbci_online.decoding.features import MAX_WINDOW_MS, AveragedFeature, Feature
from bbci_online.decoding.stage import Stage, require
from bbci_online.eeg.channels import MAX_CHANNELS, MAX_RATE_HZ
from bbci_online.errors import BbciError

STEP_MS = 40.0
MAX_STEP = 2048  # samples
MAX_PARTS = 64  # features, and outputs
RATE_TOLERANCE = 0.01  # a filter designed for one rate serves another this near


@dataclass(frozen=True, eq=False)
class Trigger(Stage, kind="trigger"):
    """Makes an output answer once for each of certain markers, instead of every step."""

    markers: tuple[str, ...]  # labels; `flash/*` stands for all that start with `flash/`
    end_ms: float  # where the windows end, from the marker; the sample at that time is the first left out

    def __post_init__(self) -> None:
        require(abs(self.end_ms) <= MAX_WINDOW_MS, "a window ends too far from its marker")


@dataclass(frozen=True, eq=False)
class Output(Stage, kind="output"):
    """One number. With three classes or more, each has an output of its own name against `other`."""

    name: str
    classes: tuple[str, ...]  # negative, positive
    features: tuple[str, ...]  # names of the model's features; their vectors are joined in this order
    classifier: Classifier
    trigger: Trigger | None = None

    def __post_init__(self) -> None:
        require(re.fullmatch(r"[^.=*]{1,64}", self.name), f"{self.name!r} cannot name an output")
        require(self.name != "feedback", "'feedback' cannot name an output")
        require(len(self.classes) == 2 and self.features, "an output needs two classes and a feature")


@dataclass(frozen=True, eq=False)
class Model(Stage, kind="model"):
    """All that the engine needs. It takes microvolts."""

    channels: tuple[str, ...]
    rate_hz: float
    step: int  # samples
    classes: dict[str, tuple[str, ...]]  # each class in order, with the marker labels that cued it
    features: dict[str, Feature]
    outputs: tuple[Output, ...]
    training: dict[str, Any] = field(default_factory=dict)  # how it was made, as JSON; the engine ignores it

    def __post_init__(self) -> None:
        require(1 <= len(self.channels) <= MAX_CHANNELS, f"a model reads 1 to {MAX_CHANNELS} channels")
        require(1 <= self.rate_hz <= MAX_RATE_HZ, f"the rate must be 1 to {MAX_RATE_HZ} Hz")
        require(1 <= self.step <= MAX_STEP, f"a step holds 1 to {MAX_STEP} samples")
        require(
            1 <= len(self.outputs) <= MAX_PARTS and len(self.features) <= MAX_PARTS, "too few or many parts"
        )
        require(
            len({output.name for output in self.outputs}) == len(self.outputs), "two outputs share a name"
        )
        for name, feature in self.features.items():
            require(
                feature.filters.spatial.shape[1] == len(self.channels), f"{name} does not fit the channels"
            )
        for output in self.outputs:
            require(set(output.features) <= set(self.features), f"{output.name} reads an unknown feature")

    @property
    def step_s(self) -> float:
        return self.step / self.rate_hz

    @property
    def continuous(self) -> tuple[Output, ...]:
        """The outputs of every step, in the order of `raw` and `control`."""
        return tuple(output for output in self.outputs if not output.trigger)

    def check_rate(self, rate_hz: float, where: str) -> None:
        if abs(rate_hz / self.rate_hz - 1) > RATE_TOLERANCE:
            raise BbciError(
                f"{where} runs at {rate_hz:g} Hz, but the model was trained at {self.rate_hz:g} Hz. "
                f"Record at {self.rate_hz:g} Hz, or train on a recording at {rate_hz:g} Hz."
            )

    def check_stages(self) -> None:
        """Try every output on one window, so that parts that do not fit fail now and not in a run."""
        for output in self.outputs:
            vectors = []
            for feature in (self.features[name] for name in output.features):
                bands, signals = feature.filters.shape
                samples = window_samples(
                    feature, feature.window_ms, self.rate_hz, 1 if output.trigger else self.step
                )
                vectors.append(
                    feature.describe(np.random.default_rng(0).normal(size=(bands, samples, signals)))
                )
            output.classifier.start().step(np.concatenate(vectors))


def default_step(rate_hz: float, step_ms: float = STEP_MS) -> int:
    """The whole number of samples nearest `step_ms`."""
    return max(1, round(rate_hz * step_ms / 1000))


def window_samples(feature: Feature | type[Feature], window_ms: float, rate_hz: float, step: int) -> int:
    """The samples in a feature's window. Averages run over whole steps; pass a step of 1 for an event."""
    samples = max(1, round(window_ms * rate_hz / 1000))
    is_averaged = issubclass(feature if isinstance(feature, type) else type(feature), AveragedFeature)
    return max(1, samples // step) * step if is_averaged else samples
