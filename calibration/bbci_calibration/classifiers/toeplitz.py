"""Shrinkage LDA for waveforms, whose noise is the same at every time after the event."""

import numpy as np
from sklearn.covariance import ledoit_wolf

from bbci_online.decoding.classifiers import Discriminant
from bbci_online.eeg.arrays import Floats, Integers

_RIDGE = 1e-9


def toeplitz_lda(points: Floats, labels: Integers) -> Discriminant:
    """LDA on (trials, times, signals) of like scale, with a block-Toeplitz covariance.

    The covariance of two times depends only on their distance, so far fewer numbers need estimating.
    Distant times are tapered to independence (Sosulski and Tangermann 2022).
    """
    trials, times, signals = points.shape
    vectors = points.reshape(trials, -1)
    means = np.stack([vectors[labels == side].mean(axis=0) for side in (0, 1)])
    covariance, _ = ledoit_wolf(vectors - means[labels], assume_centered=True)
    blocks = covariance.reshape(times, signals, times, signals)
    by_lag = np.stack([blocks.trace(lag, 0, 2) / times for lag in range(1 - times, times)])
    lags = np.arange(times) - np.arange(times)[:, None]
    stationary = by_lag[lags + times - 1].transpose(0, 2, 1, 3).reshape(covariance.shape)
    return Discriminant.of(means, stationary + _RIDGE * np.eye(len(stationary)))
