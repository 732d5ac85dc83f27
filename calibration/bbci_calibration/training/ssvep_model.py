"""The outputs of an SSVEP model, and the one that needs no training."""

from collections.abc import Sequence

import numpy as np

from bbci_calibration.data.classes import Classes, output_classes
from bbci_calibration.data.epochs import Band
from bbci_calibration.data.lights import cap_warnings, light_frequencies
from bbci_calibration.features.flicker import LOWEST_HZ, Lights
from bbci_online.decoding.classifiers import Classifier, Linear
from bbci_online.decoding.correlations import Correlations
from bbci_online.decoding.model import Model, Output, default_step
from bbci_online.eeg.markers import REST
from bbci_online.errors import BbciError

WINDOW_MS, LEAST_WINDOW_MS = 2000.0, 250.0
UNTRAINED = "fbcca"


def checked_lights(
    classes: Classes, channels: Sequence[str], rate_hz: float, window_ms: float, band: Band | None = None
) -> Lights:
    """The lights of some classes. Those that cannot be read at this rate, or in this band, are refused."""
    lights = Lights(list(light_frequencies(classes).values()), rate_hz, len(channels), window_ms, band)
    if outside := [hz for hz in lights.frequencies_hz if band and not band[0] < hz < band[1]]:
        raise BbciError(f"The light at {outside[0]:g} Hz lies outside --band. Widen that, or leave it out.")
    if outside := [hz for hz in lights.frequencies_hz if not LOWEST_HZ <= hz < lights.top_hz]:
        raise BbciError(
            f"A light at {outside[0]:g} Hz cannot be read in a signal at {rate_hz:g} Hz. "
            f"Use lights from {LOWEST_HZ:g} Hz to below {lights.top_hz:g} Hz."
        )
    if window_ms < LEAST_WINDOW_MS:
        raise BbciError(f"Flicker does not show in under {LEAST_WINDOW_MS:g} ms. Lengthen --window.")
    return lights


def untrained_classifiers(lights: Lights, classes: Classes) -> tuple[Correlations, list[Linear]]:
    """Rest scores 0 throughout, and so wins as long as no light is seen."""
    feature, of_lights = lights.untrained()
    rest, others = Linear(np.zeros_like(of_lights[0].weights), 0.0), iter(of_lights)
    each = [rest if name == REST else next(others) for name in classes]
    return feature, paired(each, 1.0 if REST in classes else 0.5)


def untrained_model(lights: Lights, channels: tuple[str, ...], classes: Classes, step_ms: float) -> Model:
    """Filter-bank CCA, which has seen none of the participant's EEG."""
    feature, classifiers = untrained_classifiers(lights, classes)
    outputs, step = class_outputs(classes, (UNTRAINED,), classifiers), default_step(lights.rate_hz, step_ms)
    warnings = [*cap_warnings(channels), *lights.warnings()]
    return Model(
        channels, lights.rate_hz, step, classes, {UNTRAINED: feature}, outputs, {"warnings": warnings}
    )


def paired(each: list[Linear], scale: float = 0.5) -> list[Linear]:
    """Two classes share one output."""
    if len(each) > 2:
        return each
    first, second = each
    return [Linear(scale * (second.weights - first.weights), scale * (second.bias - first.bias))]


def class_outputs(
    classes: Classes, features: tuple[str, ...], each: Sequence[Classifier]
) -> tuple[Output, ...]:
    named = zip(output_classes(classes).items(), each, strict=True)
    return tuple(Output(name, pair, features, classifier) for (name, pair), classifier in named)
