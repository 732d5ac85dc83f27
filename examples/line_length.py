"""A lab's own feature and classifier.

bbci train calibration.xdf --plugin line_length.py --method line-length+centroid
bbci run model.bbci --plugin line_length.py
"""

from dataclasses import dataclass

import numpy as np
from scipy.signal import butter

from bbci_calibration import Epochs, FeatureExtractor, Learner
from bbci_online import Classifier, Feature, FilterBank


@dataclass(frozen=True, eq=False)
class LineLength(Feature, kind="line_length"):  # runs live; the model file holds its fields
    def describe(self, windows: np.ndarray) -> np.ndarray:
        """From (..., bands, samples, signals) to (..., size)."""
        return np.log(np.abs(np.diff(windows[..., 0, :, :], axis=-2)).mean(axis=-2))


class LineLengthExtractor(FeatureExtractor):  # learns the feature; this one needs no labels
    def fit(self, epochs: Epochs) -> Feature:
        common_average = np.eye(len(epochs.channels)) - 1 / len(epochs.channels)
        sos = butter(4, (9, 26), "bandpass", fs=epochs.rate_hz, output="sos")
        return LineLength(FilterBank(common_average[None], sos[None]), epochs.window_ms)


@dataclass(frozen=True, eq=False)
class Centroids(Classifier, kind="centroids"):  # runs live
    means: np.ndarray  # (2, size)

    def score(self, features: np.ndarray) -> np.ndarray:
        first, second = (np.sum((features - mean) ** 2, axis=-1) for mean in self.means)
        return (first - second) / np.sum((self.means[1] - self.means[0]) ** 2)


class CentroidLearner(Learner):  # learns the classifier from (trials, windows, size) and labels 0 and 1
    def fit(self, vectors: np.ndarray, labels: np.ndarray) -> Classifier:
        return Centroids(np.stack([vectors[labels == side].mean(axis=(0, 1)) for side in (0, 1)]))


METHODS = {"line-length": LineLengthExtractor(), "centroid": CentroidLearner()}
