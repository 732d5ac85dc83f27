"""Matching trials of earlier days to today's, which undoes much of a new cap fit (He and Wu 2020)."""

import numpy as np

from bbci_calibration.data.epochs import band_pass
from bbci_calibration.features.extractor import BROAD_BAND
from bbci_online.decoding.filters import causal_filter
from bbci_online.decoding.matrices import matrix_function, shrunk
from bbci_online.eeg.arrays import Floats, Integers

_MOST_TRIALS = 60


def align_earlier(signal: Floats, runs: Integers, rate_hz: float) -> None:
    """In place, give each negative run of (trials, channels, samples) the covariance of the other runs."""

    def covariance(rows: Integers) -> Floats:
        sos, some = band_pass(BROAD_BAND, rate_hz), rows[:: 1 + len(rows) // _MOST_TRIALS]
        each = np.array([np.cov(causal_filter(sos, signal[row], axis=1)) for row in some])
        each = each.reshape(len(some), signal.shape[1], -1)
        power = np.trace(each, axis1=1, axis2=2)[:, None, None]
        return shrunk(np.mean(each / power, axis=0) * np.median(power), 0.05)

    if runs.min() < 0:
        today = matrix_function(covariance(np.flatnonzero(runs >= 0)), np.sqrt)
        for run in np.unique(runs[runs < 0]):
            rows = np.flatnonzero(runs == run)
            matrix = today @ matrix_function(covariance(rows), lambda values: values**-0.5)
            for row in rows:
                signal[row] = matrix @ (signal[row] - signal[row, :, :1])
