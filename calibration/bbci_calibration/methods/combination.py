"""Joining several kinds of feature in one classifier (Dornhege 2006, chapter 6)."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import block_diag

from bbci_calibration.methods.classifiers import Lda, Learner
from bbci_online.decoding.classifiers import Classifier, Discriminant
from bbci_online.eeg.arrays import Floats, Integers


def concat(blocks: Sequence[Floats], labels: Integers, learner: Learner) -> Classifier:
    """One classifier on all features. Each block is (trials, windows, size)."""
    return learner.learn(np.concatenate(blocks, axis=-1), labels)


def prob(blocks: Sequence[Floats], labels: Integers, learner: Learner | None = None) -> Discriminant:
    """LDA that takes the blocks to be independent, and so adds their log-odds."""
    lda = learner if isinstance(learner, Lda) else Lda()
    parts = [lda.learn(block, labels) for block in blocks]
    return Discriminant.of(
        np.concatenate([part.means for part in parts], axis=1),
        block_diag(*(part.covariance for part in parts)),
    )
