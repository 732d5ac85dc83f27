"""Feature extractors built on common spatial patterns."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from bbci_calibration.data.epochs import Band, Epochs, band_pass
from bbci_calibration.features.extractor import BROAD_BAND, FeatureExtractor, band_power, by_class
from bbci_calibration.features.spatial import csp, whitener
from bbci_online.decoding.features import Feature
from bbci_online.decoding.filters import causal_filter
from bbci_online.decoding.matrices import matrix_function
from bbci_online.eeg.arrays import Floats

FILTER_BANK = ((7.0, 11.0), (10.0, 14.0), (13.0, 19.0), (18.0, 26.0), (22.0, 35.0))


@dataclass(repr=False, eq=False)
class Csp(FeatureExtractor):
    """The log-variance of CSP filters, in one band or several (Blankertz et al. 2008)."""

    bands: tuple[Band, ...] = (BROAD_BAND,)
    per_class: int = 3
    ridge: float = 0.001  # penalizes large filters (Lotte and Guan 2011), as a share of a channel's power

    is_by_band: ClassVar[bool] = True

    def fit(self, epochs: Epochs) -> Feature:
        sos = [band_pass(band, epochs.rate_hz) for band in self.bands]
        filters = []
        for each in sos:
            first, second = by_class(epochs.covariances(each), epochs)
            filters.append(csp(first, second, self.per_class, self.penalty(epochs, each, first + second)))
        return band_power(epochs, filters, sos)

    def penalty(self, epochs: Epochs, sos: Floats, total: Floats) -> Floats:
        """What is added to the denominator of the Rayleigh quotient."""
        return ridge(total, self.ridge)


@dataclass(repr=False, eq=False)
class InvariantCsp(Csp):
    """CSP that avoids a disturbance (Blankertz et al. 2008).

    Without a recording of one, it avoids what varies between trials of one class (Samek et al. 2012).
    """

    invariance: float = 1.0  # the disturbance's weight against the task's own covariance

    def penalty(self, epochs: Epochs, sos: Floats, total: Floats) -> Floats:
        if epochs.disturbance is None:
            disturbance = _within_class_variation(epochs, epochs.covariances(sos), total)
        else:
            filtered = causal_filter(sos, epochs.disturbance.T @ epochs.montage)
            disturbance = 2 * filtered.T @ filtered / len(filtered)
        return super().penalty(epochs, sos, total) + self.invariance * disturbance


def ridge(total: Floats, share: float) -> Floats:
    return share * float(np.trace(total)) / len(total) * np.eye(len(total))


def _within_class_variation(epochs: Epochs, covariances: Floats, total: Floats) -> Floats:
    white = whitener(total)
    deviations = white.T @ (covariances - by_class(covariances, epochs)[epochs.labels]) @ white
    mixing = total @ white
    variation: Floats = mixing @ matrix_function(deviations, np.abs).mean(axis=0) @ mixing.T
    return variation
