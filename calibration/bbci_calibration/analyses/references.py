"""Fixed spatial filters, as (channels, channels) with a filter in each column."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial.distance import cdist

from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.positions import positions

REFERENCES = ("none", "car", "laplace")


def reference_matrix(name: str, channels: Sequence[str]) -> Floats:
    matrix = np.eye(len(channels))
    if name == "car":
        return matrix - 1 / len(channels)
    if name == "laplace":
        distances = np.nan_to_num(cdist(*[positions(channels)] * 2), nan=np.inf) + np.diag(
            [np.inf] * len(matrix)
        )
        for column, each in enumerate(distances):
            near = [i for i in np.argsort(each)[:4] if np.isfinite(each[i])]
            matrix[near, column] -= 1 / max(1, len(near))
    return matrix
