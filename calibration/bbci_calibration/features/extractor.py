"""An extractor learns the filters and the feature that a classifier reads."""

from collections.abc import Sequence
from typing import ClassVar, Self

import numpy as np
from sklearn.base import BaseEstimator, clone

from bbci_calibration.data.epochs import Band, Epochs
from bbci_online.decoding.features import BandPower, Feature
from bbci_online.decoding.filters import FilterBank
from bbci_online.eeg.arrays import Floats

BROAD_BAND = (8.0, 30.0)
WINDOW_MS = 750.0


class FeatureExtractor(BaseEstimator):
    """Learns the filters and the feature that a classifier of cued trials reads. Subclasses write `fit`.

    As in scikit-learn, the constructor's arguments are its settings.

    Attributes
    ----------
    reads_labels
        Whether `fit` looks at the labels.
    is_binary
        Whether it takes just two classes. It is then given each of several against the rest.
    is_by_band
        Whether a combination treats each band as a kind of feature.
    usual_window_ms
        The window that suits it, in milliseconds, where the user names none.
    trust
        Scales its weight in META, if feedback shows less of it than calibration.
    """

    reads_labels: ClassVar[bool] = True
    is_binary: ClassVar[bool] = True
    is_by_band: ClassVar[bool] = False
    usual_window_ms: ClassVar[float] = WINDOW_MS
    trust: float = 1.0

    def fit(self, epochs: Epochs) -> Feature:
        """Learn a feature.

        Parameters
        ----------
        epochs
            The training trials of a fold.

        Returns
        -------
        Feature
            Its spatial filters read `epochs.channels`.
        """
        return self.learn(epochs)

    def learn(self, epochs: Epochs) -> Feature:
        """The name of `fit` in 1.0.0. A subclass may write either.

        Parameters
        ----------
        epochs
            The training trials of a fold.
        """
        if type(self).fit is FeatureExtractor.fit:
            raise NotImplementedError
        return self.fit(epochs)

    def in_band(self, band: Band) -> Self | None:
        """A copy whose setting `band` or `bands` is the one of `--band`, or None if it has neither.

        Parameters
        ----------
        band
            The lower and upper edge in Hz.
        """
        settings = {"band": band, "bands": (band,)}
        own = {name: value for name, value in settings.items() if name in self.get_params(deep=False)}
        return clone(self).set_params(**own) if own else None


class FixedExtractor(FeatureExtractor):
    """An extractor that does not look at labels."""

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


Front = FeatureExtractor  # its name in 1.0.0
