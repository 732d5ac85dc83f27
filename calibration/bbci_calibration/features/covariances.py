"""The feature of co-adaptive models: the covariances of the motor area's channels, in several bands."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bbci_calibration.data.epochs import QUICK_ORDER, Band, Epochs, band_pass
from bbci_calibration.data.montage import spread_over_motor_area
from bbci_calibration.features.extractor import BROAD_BAND, FixedExtractor
from bbci_online.decoding.features import Covariances
from bbci_online.decoding.filters import FilterBank
from bbci_online.eeg.arrays import Floats

BANDS = ((8.0, 10.0), (10.0, 12.0), (12.0, 15.0), (14.0, 22.0), (22.0, 35.0), BROAD_BAND)
MOST_CHANNELS = 24  # a step and a fit cost their square


def bands_at(rate_hz: float, bands: Sequence[Band] = BANDS) -> list[Band]:
    """Those of which a signal at this rate holds enough."""
    return [band for band in bands if band[0] + 1 < 0.45 * rate_hz] or list(bands)


def covariances(spatial: Floats, bands: Sequence[Band], rate_hz: float, window_ms: float) -> Covariances:
    """Of the signals that the (channels, signals) of `spatial` give."""
    sos = np.stack([band_pass(band, rate_hz, QUICK_ORDER) for band in bands])
    return Covariances(FilterBank(np.stack([spatial] * len(bands)), sos), window_ms)


@dataclass(repr=False, eq=False)
class MotorCovariances(FixedExtractor):
    """What the method `coadaptive` reads."""

    bands: tuple[Band, ...] = BANDS

    def fit(self, epochs: Epochs) -> Covariances:
        columns = spread_over_motor_area(epochs.channels, MOST_CHANNELS)
        self.channels_ = [epochs.channels[column] for column in columns]
        self.bands_ = bands_at(epochs.rate_hz, self.bands)
        spatial = np.eye(len(epochs.channels))[:, columns]
        return covariances(spatial, self.bands_, epochs.rate_hz, epochs.window_ms)
