"""A front end learns the filters and the feature that a classifier reads."""

from typing import ClassVar

from sklearn.base import BaseEstimator

from bbci_calibration.methods.epochs import Epochs
from bbci_online.decoding.features import Feature


class Front(BaseEstimator):
    is_binary: ClassVar[bool] = True  # false: `learn` takes any number of classes

    def learn(self, epochs: Epochs) -> Feature:
        """A feature whose spatial filters read `epochs.channels`."""
        raise NotImplementedError
