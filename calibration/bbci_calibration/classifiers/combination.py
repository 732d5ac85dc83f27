"""Joining several kinds of feature in one classifier (Dornhege 2006, chapter 6).

Each kind is a block of (trials, windows, size). Labels are 0 and 1.
"""

from collections.abc import Callable, Sequence
from operator import getitem

import numpy as np
from scipy.linalg import block_diag

from bbci_calibration.classifiers.learners import Lda, Learner, svm, to_unit_means
from bbci_calibration.validation.folds import chronological_folds
from bbci_calibration.validation.loop import cross_validate
from bbci_online.decoding.classifiers import Classifier, Discriminant, Linear
from bbci_online.decoding.stacking import stacking_weights
from bbci_online.eeg.arrays import Floats, Integers

META_FOLDS = 5
_LEAST_WEIGHT = 1e-3  # of the largest; zero would take an infinite covariance
_MKL_ROUNDS = 12


def concat(blocks: Sequence[Floats], labels: Integers, learner: Learner) -> Classifier:
    """One classifier on all features."""
    return learner.fit(np.concatenate(blocks, axis=-1), labels)


def prob(blocks: Sequence[Floats], labels: Integers, learner: Lda | None = None) -> Discriminant:
    """LDA that takes the kinds to be independent, and so adds their log-odds."""
    parts = [(learner or Lda()).fit(block, labels) for block in blocks]
    return _joined(parts, np.ones(len(parts)))


def meta(
    blocks: Sequence[Floats],
    labels: Integers,
    learner: Lda | None = None,
    refit: Callable[[Integers], Sequence[Floats]] | None = None,
    trust: Sequence[float] | float = 1.0,
) -> Discriminant:
    """An LDA for each kind, weighted by how well it does on trials that it has not seen.

    Filters that were learned from labels flatter their own trials, noise as much as signal. So
    `refit(trials)` gives the blocks of all trials through filters that were learned from just those.
    """
    learner = learner or Lda()
    parts = [learner.fit(block, labels) for block in blocks]
    if len(blocks) == 1 or np.bincount(labels).min() < 2:
        return _joined(parts, np.ones(len(parts)))

    def outputs(learned: Integers) -> Floats:
        """Of each kind for all trials, (trials, windows, kinds), after learning from some."""
        fresh = refit(learned) if refit else blocks
        scores = [learner.fit(block[learned], labels[learned]).score(block) for block in fresh]
        return np.stack([each / (each[learned].std() or 1.0) for each in scores], axis=-1)

    held_out = cross_validate(chronological_folds(labels, META_FOLDS), outputs).held_out(getitem)
    spreads = [part.score(block).std() or 1.0 for part, block in zip(parts, blocks, strict=True)]
    # An LDA's output is its log-odds over half its squared separation, and the latter is 4 / wᵀΣw.
    odds_per_output = [2 / (part.weights @ part.covariance @ part.weights or np.inf) or 1.0 for part in parts]
    weights = stacking_weights(held_out, labels) * np.asarray(trust) / spreads / odds_per_output
    return _joined(parts, np.maximum(weights / weights.max(), _LEAST_WEIGHT))


def mkl(blocks: Sequence[Floats], labels: Integers) -> Linear:
    """A linear SVM with a sparse weighting of the kinds, found by turns (Xu et al. 2010)."""
    vectors = np.concatenate(blocks, axis=-1)
    kinds = np.repeat(np.arange(len(blocks)), [block.shape[-1] for block in blocks])
    mean, unit = vectors.mean(axis=(0, 1)), vectors.std(axis=(0, 1)) * np.sqrt(np.bincount(kinds))[kinds]
    unit[unit == 0] = 1
    shares = np.full(len(blocks), 1 / len(blocks))
    for _ in range(_MKL_ROUNDS):
        scale = np.sqrt(shares)[kinds] / unit
        found = svm(penalty=1.0, standardize=False).fit((vectors - mean) * scale, labels)
        assert isinstance(found, Linear)
        weights = found.weights * scale
        norms = np.sqrt(shares * np.bincount(kinds, found.weights**2))
        shares = norms / norms.sum() if norms.any() else shares
    return to_unit_means(weights, vectors, labels)


def _joined(parts: Sequence[Discriminant], trust: Floats) -> Discriminant:
    """The sum of the parts' log-odds, each times its `trust`, as one LDA that adaptation can go on from."""
    covariance = block_diag(*(part.covariance / each for part, each in zip(parts, trust, strict=True)))
    return Discriminant.of(np.concatenate([part.means for part in parts], axis=1), covariance)
