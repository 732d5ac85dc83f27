"""Weighting several classifiers by how well they do on trials that they have not seen."""

from typing import Any

import numpy as np

from bbci_online.eeg.arrays import Floats, Integers

# What is expected of a classifier before the data speak: its separation in standard deviations.
PRIOR_SEPARATION, PRIOR_SPREAD = 0.5, 1.0
_CORRELATION_KEPT = 0.8  # between the classifiers' outputs


def load_solver() -> Any:
    """It is slow to import, so that only those load it who need it."""
    from scipy.optimize import nnls

    return nnls


def stacking_weights(scores: Floats, labels: Integers, expected: Floats | float = PRIOR_SEPARATION) -> Floats:
    """LDA on (trials, windows, classifiers), with separations drawn to `expected` and no negative weight."""
    means = np.stack([scores[labels == label].mean(axis=(0, 1)) for label in (0, 1)])
    residuals = scores - means[labels, None]
    deviations = np.maximum(residuals.std(axis=(0, 1)), 1e-9)
    residuals /= deviations
    # Twice the usual variance, since each trial also trains the other folds.
    doubt = 2 * residuals.mean(axis=1).var(axis=0) * np.sum(1 / np.bincount(labels))
    seen = (means[1] - means[0]) / deviations
    separations = (seen * PRIOR_SPREAD**2 + expected * doubt) / (PRIOR_SPREAD**2 + doubt)
    flat = residuals.reshape(-1, len(seen))
    correlation = _CORRELATION_KEPT * flat.T @ flat / len(flat) + (1 - _CORRELATION_KEPT) * np.eye(len(seen))
    root = np.linalg.cholesky(correlation)
    wanted = np.linalg.solve(root, np.maximum(separations, 0.02))
    weights: Floats = load_solver()(root.T, wanted)[0] / deviations
    return weights
