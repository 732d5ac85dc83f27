"""Joining several kinds of feature in one classifier (Dornhege 2006, chapter 6).

Each kind is a block of (trials, windows, size). Labels are 0 and 1.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import nnls

from bbci_calibration.methods.classifiers import Lda, Learner, class_means, svm, to_unit_means
from bbci_calibration.methods.folds import chronological_folds
from bbci_online.decoding.classifiers import Classifier, Discriminant, Linear
from bbci_online.eeg.arrays import Floats, Integers

META_FOLDS = 5
# What is expected of a kind of feature before the data speak: its separation in standard deviations.
PRIOR_SEPARATION, PRIOR_SPREAD = 0.5, 1.0
_CORRELATION_KEPT = 0.8  # between the kinds' outputs
_LEAST_WEIGHT = 1e-3  # of the largest; zero would take an infinite covariance
_MKL_ROUNDS = 12


def concat(blocks: Sequence[Floats], labels: Integers, learner: Learner) -> Classifier:
    """One classifier on all features."""
    return learner.learn(np.concatenate(blocks, axis=-1), labels)


def prob(blocks: Sequence[Floats], labels: Integers, learner: Lda | None = None) -> Discriminant:
    """LDA that takes the kinds to be independent, and so adds their log-odds."""
    parts = [(learner or Lda()).learn(block, labels) for block in blocks]
    return _joined(parts, np.ones(len(parts)))


def meta(
    blocks: Sequence[Floats],
    labels: Integers,
    learner: Lda | None = None,
    relearn: Callable[[Integers], Sequence[Floats]] | None = None,
    trust: Sequence[float] | float = 1.0,
) -> Discriminant:
    """An LDA for each kind, weighted by how well it does on trials that it has not seen.

    Filters that were learned from labels flatter their own trials, noise as much as signal. So
    `relearn(trials)` gives the blocks of all trials through filters that were learned from just those.
    """
    learner = learner or Lda()
    parts = [learner.learn(block, labels) for block in blocks]
    if len(blocks) == 1 or np.bincount(labels).min() < 2:
        return _joined(parts, np.ones(len(parts)))
    held_out = np.empty((*blocks[0].shape[:2], len(blocks)))
    for learned, tested in chronological_folds(labels, META_FOLDS):
        for kind, block in enumerate(relearn(learned) if relearn else blocks):
            scores = learner.learn(block[learned], labels[learned]).score(block)
            held_out[tested, :, kind] = scores[tested] / (scores[learned].std() or 1.0)
    spreads = [part.score(block).std() or 1.0 for part, block in zip(parts, blocks, strict=True)]
    # An LDA's output is its log-odds over half its squared separation, and the latter is 4 / wᵀΣw.
    odds_per_output = [2 / (part.weights @ part.covariance @ part.weights or np.inf) or 1.0 for part in parts]
    weights = _meta_weights(held_out, labels) * np.asarray(trust) / spreads / odds_per_output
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
        found = svm(penalty=1.0, standardize=False).learn((vectors - mean) * scale, labels)
        assert isinstance(found, Linear)
        weights = found.weights * scale
        norms = np.sqrt(shares * np.bincount(kinds, found.weights**2))
        shares = norms / norms.sum() if norms.any() else shares
    return to_unit_means(weights, vectors, labels)


def _meta_weights(scores: Floats, labels: Integers) -> Floats:
    """LDA on (trials, windows, kinds), with separations drawn to a prior and no weight below zero."""
    means = class_means(scores, labels)
    residuals = scores - means[labels, None]
    deviations = np.maximum(residuals.std(axis=(0, 1)), 1e-9)
    residuals /= deviations
    # Twice the usual variance, since each trial also trains the other folds.
    doubt = 2 * residuals.mean(axis=1).var(axis=0) * np.sum(1 / np.bincount(labels))
    seen = (means[1] - means[0]) / deviations
    separations = (seen * PRIOR_SPREAD**2 + PRIOR_SEPARATION * doubt) / (PRIOR_SPREAD**2 + doubt)
    flat = residuals.reshape(-1, len(seen))
    correlation = _CORRELATION_KEPT * flat.T @ flat / len(flat) + (1 - _CORRELATION_KEPT) * np.eye(len(seen))
    root = np.linalg.cholesky(correlation)
    weights: Floats = nnls(root.T, np.linalg.solve(root, np.maximum(separations, 0.02)))[0] / deviations
    return weights


def _joined(parts: Sequence[Discriminant], trust: Floats) -> Discriminant:
    """The sum of the parts' log-odds, each times its `trust`, as one LDA that adaptation can go on from."""
    covariance = block_diag(*(part.covariance / each for part, each in zip(parts, trust, strict=True)))
    return Discriminant.of(np.concatenate([part.means for part in parts], axis=1), covariance)
