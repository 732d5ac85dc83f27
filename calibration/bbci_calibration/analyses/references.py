"""What each channel is measured against."""

from collections.abc import Callable, Sequence

import numpy as np

from bbci_calibration.data.montage import common_average, laplace
from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.positions import has_position

# Each gives (channels, filters).
REFERENCES: dict[str, Callable[[Sequence[str]], Floats]] = {
    "none": lambda channels: np.eye(len(channels)),
    "car": common_average,
    "laplace": laplace,
}
_DENSE = 16  # electrodes; with fewer, neighbours lie too far apart to subtract


def reference_for_rhythms(channels: Sequence[str]) -> str:
    """Laplace, which sharpens local rhythms, where the cap allows it."""
    return "laplace" if sum(map(has_position, channels)) >= _DENSE else "none"
