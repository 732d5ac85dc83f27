"""From the samples that a source sends to those that a model takes."""

import numpy as np

from bbci_online.decoding.model import Model
from bbci_online.eeg.arrays import Samples
from bbci_online.eeg.channels import find_channels
from bbci_online.eeg.source import Source


class Intake:
    """Picks a model's channels, in its order and in microvolts."""

    def __init__(self, model: Model, source: Source) -> None:
        model.check_rate(source.rate_hz, source.title)
        columns = find_channels(model.channels, source.names, source.title)
        gains = np.array([source.channels[column].gain for column in columns])
        self._columns = None if columns == list(range(len(source.channels))) else np.array(columns)
        self._gains = None if (gains == 1).all() else gains

    def __call__(self, samples: Samples) -> Samples:
        if self._columns is not None:
            samples = samples.take(self._columns, axis=1)
        return samples if self._gains is None else samples * self._gains
