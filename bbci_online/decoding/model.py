"""A model: which channels it reads, its features, and its named outputs."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bbci_online.decoding.classifiers import Classifier
from bbci_online.decoding.features import MAX_WINDOW_MS, AveragedFeature, Feature
from bbci_online.decoding.resampling import LEAST_RESAMPLED_HZ, PASSED_SHARE, are_alike, highest_hz
from bbci_online.decoding.stage import Stage, require
from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.channels import MAX_CHANNELS, MAX_RATE_HZ, find_channels, normal_name
from bbci_online.errors import BbciError

STEP_MS = 40.0
MAX_STEP = 2048  # samples
MAX_PARTS = 64  # features, and outputs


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
        require(can_name_output(self.name), f"{self.name!r} cannot name an output")
        require(len(self.classes) == 2 and self.features, "an output needs two classes and a feature")


@dataclass(frozen=True, eq=False)
class Model(Stage, kind="model"):
    """All that the engine needs. It takes microvolts.

    Parameters
    ----------
    channels
        The names of those that it reads, in order.
    rate_hz
        The sampling rate in Hz.
    step
        Samples from one output to the next.
    classes
        Each class in order, with the marker labels that cued it.
    features
        By the names that the outputs use for them.
    outputs
        Each joins some features and classifies them. The first is the one that steers.
    training
        How it was made, as JSON. The engine ignores it.
    covariance : (channels, channels)
        Of the signal in the model's bands, in any unit. With it, the engine estimates a dead channel.
    """

    channels: tuple[str, ...]
    rate_hz: float
    step: int
    classes: dict[str, tuple[str, ...]]
    features: dict[str, Feature]
    outputs: tuple[Output, ...]
    training: dict[str, Any] = field(default_factory=dict)
    covariance: Floats | None = None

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
        if self.covariance is not None:
            require(self.covariance.shape == (len(self.channels),) * 2, "the covariance does not fit")
            least = -1e-9 * np.trace(self.covariance)
            require(np.linalg.eigvalsh(self.covariance)[0] >= least, "the covariance is no covariance")

    @property
    def step_s(self) -> float:
        """Seconds from one output to the next."""
        return self.step / self.rate_hz

    @property
    def continuous(self) -> tuple[Output, ...]:
        """The outputs of every step, in the order of `raw` and `control`."""
        return tuple(output for output in self.outputs if not output.trigger)

    def end_of(self, step: int) -> float:
        """The seconds from the first sample to the end of a step.

        Parameters
        ----------
        step
            Counted from 0.
        """
        return (step + 1) * self.step / self.rate_hz

    def can_lose(self, channels: int) -> bool:
        """Whether the model goes on without some channels. More than half must be left to estimate them.

        Parameters
        ----------
        channels
            How many are dead or absent.
        """
        return not channels or (self.covariance is not None and 2 * channels < len(self.channels))

    def columns_in(
        self, channels: Sequence[str], rate_hz: float, where: str, *, exactly: bool = False
    ) -> list[int | None]:
        """Find the model's channels in a signal, and refuse a signal that it cannot decode.

        Parameters
        ----------
        channels
            The names of the signal's channels.
        rate_hz
            The signal's rate in Hz.
        where
            What a message calls the signal.
        exactly
            Also refuse a signal that must be resampled, or that lacks a few channels.

        Returns
        -------
        list of int or None
            The column of each of the model's channels, or None if it is absent.
        """
        (self.check_rate if exactly else self.check_bands)(rate_hz, where)
        present = set(map(normal_name, channels))
        wanted = [name for name in self.channels if normal_name(name) in present]
        if exactly or not self.can_lose(len(self.channels) - len(wanted)):
            wanted = list(self.channels)
        found = dict(zip(wanted, find_channels(wanted, channels, where), strict=True))
        return [found.get(name) for name in self.channels]

    def fits(self, channels: Sequence[str], rate_hz: float, *, exactly: bool = False) -> bool:
        """Whether the model can decode a signal.

        Parameters
        ----------
        channels, exactly
            As for `columns_in`.
        rate_hz
            The signal's rate in Hz.
        """
        try:
            self.columns_in(channels, rate_hz, "", exactly=exactly)
        except BbciError:
            return False
        return True

    def check_bands(self, rate_hz: float, where: str) -> None:
        """Refuse a signal whose rate is too low to hold the model's bands.

        Parameters
        ----------
        rate_hz
            The signal's rate in Hz.
        where
            What the message calls the signal.
        """
        if rate_hz > self.rate_hz or are_alike(rate_hz, self.rate_hz):
            return
        top_hz = max(highest_hz(feature.filters, self.rate_hz) for feature in self.features.values())
        if rate_hz < (least_hz := min(max(top_hz / PASSED_SHARE, LEAST_RESAMPLED_HZ), self.rate_hz)):
            reads = f" and reads up to {top_hz:.0f} Hz" if top_hz else ""
            raise BbciError(
                f"{where} runs at {rate_hz:g} Hz, too low for the model: it was trained at "
                f"{self.rate_hz:g} Hz{reads}. Record at {math.ceil(least_hz)} Hz or more."
            )

    def check_rate(self, rate_hz: float, where: str) -> None:
        """Refuse a signal of another sampling rate than the model's.

        Parameters
        ----------
        rate_hz
            The signal's rate in Hz.
        where
            What the message calls the signal.
        """
        if not are_alike(rate_hz, self.rate_hz):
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


def can_name_output(name: str) -> bool:
    """Parameters are written as `NAME.bias=1`. So a name has a dot only inside a number, as in `7.5Hz`."""
    return bool(re.fullmatch(r"(?:[^.=*]|(?<=\d)\.(?=\d)){1,64}", name)) and name != "feedback"


def default_step(rate_hz: float, step_ms: float = STEP_MS) -> int:
    """The whole number of samples nearest `step_ms`."""
    return max(1, round(rate_hz * step_ms / 1000))


def window_samples(feature: Feature | type[Feature], window_ms: float, rate_hz: float, step: int) -> int:
    """The samples in a feature's window. Averages run over whole steps; pass a step of 1 for an event."""
    samples = max(1, round(window_ms * rate_hz / 1000))
    is_averaged = issubclass(feature if isinstance(feature, type) else type(feature), AveragedFeature)
    return max(1, samples // step) * step if is_averaged else samples
