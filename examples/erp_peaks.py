"""A lab's own ERP feature: the peak and the trough of each channel, around the time of the P300.

bbci train flashes.xdf --paradigm erp --plugin erp_peaks.py --method peaks
bbci train flashes.xdf --paradigm erp --plugin erp_peaks.py --method auto+peaks
bbci run model.bbci --plugin erp_peaks.py
"""

from dataclasses import dataclass

import numpy as np

from bbci_calibration import EventExtractor
from bbci_online import Feature


@dataclass(frozen=True, eq=False)
class Peaks(Feature, kind="peaks"):  # runs live; the model file holds its fields
    start: int  # samples after the marker
    stop: int

    def describe(self, windows: np.ndarray) -> np.ndarray:
        """From (..., bands, samples, signals) to (..., size)."""
        searched = windows[..., 0, self.start : self.stop, :]
        return np.concatenate((searched.max(axis=-2), searched.min(axis=-2)), axis=-1)


class PeakExtractor(EventExtractor):  # learns the feature, on the training trials of each fold
    def fit(self, windows: np.ndarray, labels: np.ndarray) -> Feature:
        """From filtered (trials, samples, channels), and labels 0 and 1."""
        difference = windows[labels == 1].mean(axis=0) - windows[labels == 0].mean(axis=0)
        peak, reach = int(np.square(difference).sum(axis=1).argmax()), round(0.05 * self.rate_hz)
        every_channel = self.filters(np.eye(windows.shape[2]))
        return Peaks(every_channel, self.window_ms, max(0, peak - reach), peak + reach)


METHODS = {"peaks": PeakExtractor}
