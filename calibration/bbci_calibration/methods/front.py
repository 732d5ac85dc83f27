"""A front end learns the filters and the feature that a classifier reads."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np
from sklearn.base import BaseEstimator

from bbci_calibration.methods.epochs import Epochs
from bbci_online.decoding.features import BandPower, Feature
from bbci_online.decoding.filters import FilterBank
from bbci_online.eeg.arrays import Floats

BROAD_BAND = (8.0, 30.0)


class Front(BaseEstimator):
    reads_labels: ClassVar[bool] = True
    is_binary: ClassVar[bool] = True  # false: `learn` takes any number of classes at once
    is_by_band: ClassVar[bool] = False  # true: a combination treats each band as a kind of feature
    trust: float = 1.0  # scales its weight in META, if feedback shows less of it than calibration

    def learn(self, epochs: Epochs) -> Feature:
        """A feature whose spatial filters read `epochs.channels`."""
        raise NotImplementedError


class FixedFront(Front):
    """A front end that does not look at labels."""

    reads_labels: ClassVar[bool] = False
    is_binary: ClassVar[bool] = False


def band_power(epochs: Epochs, filters: Sequence[Floats], sos: Sequence[Floats]) -> BandPower:
    """The log-variance of each band's spatial filters."""
    count = min(each.shape[1] for each in filters)  # a band's rank may fall short of another's
    return BandPower(
        FilterBank(np.stack([each[:, :count] for each in filters]), np.stack(sos)), epochs.window_ms
    )


def by_class(values: Floats, epochs: Epochs) -> Floats:
    """The class means of values that have a row for each trial."""
    return np.stack([values[epochs.labels == label].mean(axis=0) for label in range(epochs.classes)])
