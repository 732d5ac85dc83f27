"""What a model rests on: its components on the scalp, and whether they look like the brain."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.signal import sosfreqz

from bbci_calibration.data.epochs import Band, Epochs
from bbci_calibration.data.montage import RIM, motor_area
from bbci_calibration.estimators.method import FittedFeature, FittedMethod
from bbci_calibration.features.spatial import patterns
from bbci_calibration.training.result import Component
from bbci_online.decoding.classifiers import Classifier, Linear
from bbci_online.decoding.coadaptation.classifier import CoAdaptive
from bbci_online.decoding.coadaptation.parts import whitening_of
from bbci_online.decoding.features import BandAmplitude, BandPower
from bbci_online.decoding.filters import causal_filter
from bbci_online.decoding.slow import Level
from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.positions import flat_positions, standard_name

SUSPECT_SHARE = 0.08  # of the output; lighter components are mostly noise
RIM_EXCESS = 1.5  # a pattern lies on the rim if it is this much stronger there than in the motor area
_PATTERN_TRIALS = 40


def components(learned: FittedMethod, epochs: Epochs) -> tuple[Component, ...]:
    """Of band power and slow potentials, over the recorded channels. The weightiest come first."""
    epochs = replace(epochs, montage=learned.montage)[~np.isin(epochs.rows, learned.rejected)]
    if isinstance(learned.outputs[0][1], CoAdaptive):
        learned = _as_band_power(learned)
    vectors = {part: epochs.vectors(part.feature) for part in learned.parts}
    weights = {part: np.zeros(each.shape[-1]) for part, each in vectors.items()}
    for parts, classifier in learned.outputs:
        slopes = _slopes(classifier, np.concatenate([vectors[part] for part in parts], axis=-1))
        edges = np.cumsum([len(weights[part]) for part in parts])[:-1]
        for part, each in zip(parts, np.split(slopes, edges), strict=True):
            weights[part] = np.where(np.abs(each) > np.abs(weights[part]), each, weights[part])
    found = [each for part in vectors for each in _of_part(part, weights[part], vectors[part], epochs)]
    return tuple(sorted(found, key=lambda each: -abs(each.weight)))


def artifact_warnings(found: tuple[Component, ...], channels: tuple[str, ...]) -> Iterator[str]:
    """A warning if a weighty source is strongest on the rim of the cap."""
    x, y = flat_positions(channels).T
    rim, inside = np.hypot(x, y) >= RIM, motor_area(channels)
    if not (found and rim.any()):
        return
    strengths = np.abs([each.pattern - np.median(each.pattern) for each in found])
    shares = np.abs([each.weight for each in found]) / (sum(abs(each.weight) for each in found) or 1.0)
    is_on_rim = strengths[:, rim].max(axis=1) > RIM_EXCESS * strengths[:, inside].max(axis=1)
    is_suspect = is_on_rim & (shares >= min(SUSPECT_SHARE, shares.max()))
    if is_suspect.any():
        peak = np.flatnonzero(rim)[strengths[is_suspect][0, rim].argmax()]
        cause = "eyes or facial muscles" if y[peak] > 0.3 else "jaw or neck muscles"
        cause = "visual alpha or neck muscles" if y[peak] < -0.5 else cause
        yield (
            f"About {shares[is_suspect].sum():.0%} of the output may come from {cause}: a pattern is "
            f"strongest at {standard_name(channels[peak])}. Check the report, and ask for less movement."
        )


def _as_band_power(learned: FittedMethod) -> FittedMethod:
    """The filters that a co-adaptive classifier has learned, without its fixed areas."""
    (((part,), classifier),) = learned.outputs
    assert isinstance(classifier, CoAdaptive) and classifier.reference is not None
    if not classifier.weights.weights.size:
        return replace(learned, outputs=())
    bank = part.feature.filters
    spatial = bank.spatial @ whitening_of(classifier.reference) @ classifier.weights.filters
    part = replace(part, feature=BandPower(replace(bank, spatial=spatial), part.feature.window_ms))
    return replace(
        learned, outputs=(((part,), Linear(classifier.scale * classifier.weights.weights.ravel(), 0.0)),)
    )


def _slopes(classifier: Classifier, vectors: Floats) -> Floats:
    """How the output changes with each feature, at their mean."""
    mean, nudges = vectors.mean(axis=(0, 1)), 1e-3 * np.eye(vectors.shape[-1])
    return (classifier.score(mean + nudges) - classifier.score(mean - nudges)) / 2e-3


def _of_part(part: FittedFeature, weights: Floats, vectors: Floats, epochs: Epochs) -> Iterator[Component]:
    bank = part.feature.filters
    if not isinstance(part.feature, BandPower | BandAmplitude | Level):
        return
    spatial, shares = epochs.montage @ bank.spatial, weights * vectors.std(axis=(0, 1))
    if isinstance(part.feature, Level):  # its channels add up to one filter
        spatial, shares = spatial @ weights[:, None], np.array([(vectors @ weights).std()])
    for band, own in enumerate(shares.reshape(bank.shape[0], -1)):
        shapes = patterns(spatial[band], _covariance(epochs, bank.sos[band]))
        band_hz = _pass_band(bank.sos[band], epochs.rate_hz)
        for column, share in enumerate(own):
            yield Component(band_hz, spatial[band, :, column], shapes[:, column], float(share))


def _covariance(epochs: Epochs, sos: Floats) -> Floats:
    """Of all recorded channels, from some trials of each class."""
    total = np.zeros((epochs.signal.shape[1],) * 2)
    for row in epochs.rows[np.argsort(epochs.labels, kind="stable")][:: 1 + len(epochs) // _PATTERN_TRIALS]:
        task = causal_filter(sos, epochs.signal[row], axis=1)[:, epochs.start :: epochs.stride]
        total += task @ task.T
    return total


def _pass_band(sos: Floats, rate_hz: float) -> Band:
    frequencies_hz = np.arange(0, rate_hz / 2, 0.1)
    gains = np.abs(sosfreqz(sos, frequencies_hz, fs=rate_hz)[1])
    passed = frequencies_hz[gains >= 0.7 * gains.max()]
    return round(float(passed[0]), 1), round(float(passed[-1]), 1)
