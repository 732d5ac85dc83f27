"""Front ends built on common spatial patterns."""

from dataclasses import dataclass

import numpy as np

from bbci_calibration.methods.epochs import Band, Epochs, band_pass
from bbci_calibration.methods.front import Front
from bbci_calibration.methods.spatial import csp, shrunk
from bbci_online.decoding.features import BandPower, Feature
from bbci_online.decoding.filters import FilterBank


@dataclass(repr=False, eq=False)
class Csp(Front):
    """The log-variance of CSP filters, in one band or several."""

    bands: tuple[Band, ...] = ((8.0, 30.0),)
    per_class: int = 3
    shrinkage: float = 0.01

    def learn(self, epochs: Epochs) -> Feature:
        sos = np.stack([band_pass(band, epochs.rate_hz) for band in self.bands])
        filters = []
        for each in sos:
            covariances = epochs.covariances(each)
            first, second = (shrunk(covariances[epochs.labels == k].mean(0), self.shrinkage) for k in (0, 1))
            filters.append(csp(first, second, self.per_class))
        return BandPower(FilterBank(np.stack(filters), sos), epochs.window_ms)
