"""From the channels that a source sends to those that a model takes."""

import numpy as np

from bbci_online.decoding.model import Model
from bbci_online.eeg.arrays import Samples
from bbci_online.eeg.source import Source


class ModelInput:
    """Picks a model's channels, in its order and in microvolts. Those that the source lacks are NaN.

    It refuses a source that the model cannot decode. With `exactly`, that is also one that it would have
    to resample, or to estimate channels for. `title` is what a message calls the source.
    """

    def __init__(self, model: Model, source: Source, *, exactly: bool = False, title: str = "") -> None:
        columns = model.columns_in(source.names, source.rate_hz, title or source.title, exactly=exactly)
        self.absent = [name for name, column in zip(model.channels, columns, strict=True) if column is None]
        gains = np.array([np.nan if column is None else source.channels[column].gain for column in columns])
        is_same = columns == list(range(len(source.channels)))
        self._columns = None if is_same else np.array([column or 0 for column in columns])
        self._gains = None if (gains == 1).all() else gains

    def __call__(self, samples: Samples) -> Samples:
        if self._columns is not None:
            samples = samples.take(self._columns, axis=1)
        return samples if self._gains is None else samples * self._gains
