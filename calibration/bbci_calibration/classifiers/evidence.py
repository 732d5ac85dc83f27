"""Learning to accumulate evidence over a cued trial (Lemm 2007, chapter 6)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag
from scipy.ndimage import uniform_filter1d

from bbci_calibration.classifiers.combination import prob
from bbci_calibration.classifiers.learners import Lda, unit_scaling
from bbci_online.decoding.accumulation import Accumulator
from bbci_online.eeg.arrays import Floats, Integers

_SMOOTHING_S = 0.3  # neighbouring steps lend each other their statistics


def accumulator(
    blocks: Sequence[Floats], labels: Integers, task_steps: int, step_s: float, lda: Lda
) -> Accumulator:
    """From blocks with a window for every step after the cue, the last `task_steps` inside the task."""
    task = [block[:, -task_steps:] for block in blocks]
    directions = block_diag(*(lda.fit(each, labels).weights[:, None] for each in task))
    vectors = np.concatenate(blocks, axis=-1)
    sides = [vectors[labels == side] @ directions for side in (0, 1)]

    def smooth(values: Floats) -> Floats:
        smoothed: Floats = uniform_filter1d(values, max(1, round(_SMOOTHING_S / step_s)), axis=0)
        return smoothed

    first, second = (smooth(side.mean(axis=0)) for side in sides)
    variance = np.maximum(smooth(np.mean([side.var(axis=0) for side in sides], axis=0)), 1e-9)
    slopes = np.maximum(second - first, 0) / variance
    powers = 1 - np.exp(-slopes * (second - first) / 8)  # by the Chernoff bound, for equal variances
    unscaled = Accumulator(
        prob(task, labels, lda), directions, slopes, -slopes * (first + second) / 2, powers, step_s
    )
    scale, bias = unit_scaling(unscaled.over_trial(vectors)[:, -task_steps:], labels)
    return replace(unscaled, scale=scale, bias=bias)
