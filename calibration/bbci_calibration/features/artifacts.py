"""Keeping artifacts out of what is learned."""

import numpy as np
from numpy.typing import NDArray

from bbci_calibration.data.epochs import ARTIFACT_BAND, Epochs, band_pass
from bbci_calibration.data.eyes import subtraction
from bbci_calibration.data.montage import near_eyes, without_far_fields
from bbci_calibration.features.spatial import principal
from bbci_online.eeg.arrays import Floats

_EYE_SOURCES = 2  # vertical, which includes blinks, and horizontal
_LEAST_EXCESS = 6.0  # times the median power; bursts of mu rhythm stay below this
_MOST_REJECTED = 0.25  # of a class; more than that is no accident


def outlier_trials(epochs: Epochs) -> NDArray[np.bool_]:
    """Trials in which some channel's power lies far above its usual level, and far above other trials'."""
    power = np.diagonal(epochs.covariances(band_pass(ARTIFACT_BAND, epochs.rate_hz)), axis1=1, axis2=2)
    excess = np.zeros(len(epochs))
    for label in range(epochs.classes):  # by class, so that a strong rhythm is not taken for an artifact
        own = power[epochs.labels == label]
        excess[epochs.labels == label] = np.max(own / np.maximum(np.median(own, axis=0), 1e-300), axis=1)
    low, high = np.percentile(excess, (10, 75))
    outliers: NDArray[np.bool_] = excess > max(high + 3 * (high - low), _LEAST_EXCESS)
    for label in range(epochs.classes):
        own = epochs.labels == label
        outliers[own] &= excess[own] > np.quantile(excess[own], 1 - _MOST_REJECTED, method="higher")
    return outliers


def without_eyes(epochs: Epochs, sos: Floats) -> Floats:
    """Filters, one a channel, whose outputs in this band do not follow blinks or gaze.

    They are uncorrelated with the two strongest components of the channels near the eyes, which they
    need not read. Where those were not recorded, they ignore fields as smooth as a distant source's.
    """
    eyes, size = near_eyes(epochs.recorded), len(epochs.channels)
    if len(eyes) < _EYE_SOURCES or size <= _EYE_SOURCES + 1:
        return without_far_fields(epochs.channels)
    covariance = epochs.beside(eyes).covariances(sos).mean(axis=0)
    fields = covariance[:size, size:] @ principal(covariance[size:, size:], _EYE_SOURCES)
    return subtraction(np.column_stack((np.ones(size), fields / np.linalg.norm(fields, axis=0))))
