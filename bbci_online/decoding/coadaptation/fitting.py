"""Fitting to the remembered trials, in slices of about a millisecond that fit between the loop's steps.

Each band gets spatial filters and an LDA of its own, as in the method `focal`. One more classifier reads
the fixed areas in all bands, and starts from the prior. Each counts by how it does on trials left out.
"""

from collections.abc import Generator
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from bbci_online.decoding.coadaptation.memory import TrialMemory
from bbci_online.decoding.coadaptation.parts import WINDOWS, MotorPrior, PowerWeights
from bbci_online.decoding.matrices import shrunk
from bbci_online.decoding.stacking import PRIOR_SEPARATION, stacking_weights
from bbci_online.eeg.arrays import Floats, Integers

T = TypeVar("T")
Sliced: TypeAlias = Generator[None, None, T]  # work that yields after each slice, and returns its result

LEAST_TRIALS = 3  # of each class
_FOLDS = 5
_PER_CLASS = 2  # filters
# What is expected is worth this many trials:
_FILTER_PRIOR, _AREA_PRIOR, _SPHERE_PRIOR = 10, 40, 10
CORRELATION_PRIOR = 20
_AREA_SEPARATION = 0.8  # that the prior is expected to give, in standard deviations
_LEAST_SHRINKAGE = 0.1


class _Fold(NamedTuple):
    weights: PowerWeights  # each band's, and the areas', give outputs of unit variance
    outputs: Floats  # (trials, windows, bands + 1) of all trials, about their mean
    means: Floats  # (bands + 1,)


def fit(prior: MotorPrior, memory: TrialMemory) -> Sliced[PowerWeights | None]:
    """None while there are too few trials."""
    sides = memory.sides
    if np.bincount(sides, minlength=2).min() < LEAST_TRIALS:
        return None
    area_forms = prior.areas[:, None] * np.eye(len(prior.nearness))
    by_band = []
    for band in range(len(prior.weights)):
        by_band.append(memory.log_powers(band, area_forms))
        yield
    areas = np.concatenate(by_band, axis=-1)
    folds = np.where(sides, np.cumsum(sides), np.cumsum(1 - sides)) % _FOLDS
    held_out = np.zeros((len(sides), WINDOWS, len(by_band) + 1))
    for number in np.unique(folds):
        fold = yield from _fit_fold(prior, memory, areas, folds != number)
        held_out[folds == number] = fold.outputs[folds == number]
    whole = yield from _fit_fold(prior, memory, areas, np.ones(len(sides), bool))
    expected = np.full(held_out.shape[-1], PRIOR_SEPARATION)
    expected[-1] = _AREA_SEPARATION if prior.weights.any() else PRIOR_SEPARATION
    shares = stacking_weights(held_out, sides, expected)
    shares /= (held_out @ shares).std() or 1.0
    first, second = _class_means(held_out, sides) @ shares
    return PowerWeights(
        whole.weights.areas * shares[-1],
        whole.weights.filters,
        whole.weights.weights * shares[:-1, None],
        centre=float((whole.means + _class_means(whole.outputs, sides).mean(axis=0)) @ shares),
        correlation=max(0.0, float(second - first) / 2) * len(sides) / (len(sides) + CORRELATION_PRIOR),
    )


def _fit_fold(
    prior: MotorPrior, memory: TrialMemory, areas: Floats, used: NDArray[np.bool_]
) -> Sliced[_Fold]:
    sides, count = memory.sides, int(used.sum())
    contrast = used * (2 * sides - 1) / np.bincount(sides[used])[sides]
    expected = prior.weights @ prior.areas
    expected *= _FILTER_PRIOR / count / (np.linalg.norm(expected) or 1.0)
    filters, weights, outputs = [], [], []
    for band, diagonal in enumerate(expected):
        difference = memory.weighted_logarithm(band, contrast) * prior.nearness + np.diag(diagonal)
        axes = np.linalg.eigh(difference).eigenvectors
        own = axes if len(axes) <= 2 * _PER_CLASS else axes[:, np.r_[:_PER_CLASS, -_PER_CLASS:0]]
        powers = memory.log_powers(band, own.T[:, None] * own.T[..., None])
        filters.append(own)
        weights.append(_lda(powers[used], sides[used]))
        outputs.append(powers @ weights[-1])
        yield
    of_areas = _ridge(areas[used], sides[used], prior.weights.ravel())
    joined = np.stack([*outputs, areas @ of_areas], axis=-1)
    spreads = np.maximum(joined[used].std(axis=(0, 1)), 1e-9)
    means = joined[used].mean(axis=(0, 1)) / spreads
    found = PowerWeights(
        of_areas.reshape(prior.weights.shape) / spreads[-1],
        np.stack(filters),
        np.stack(weights) / spreads[:-1, None],
    )
    yield
    return _Fold(found, joined / spreads - means, means)


def _class_means(values: Floats, sides: Integers) -> Floats:
    """(2, size), of (trials, windows, size)."""
    shares = np.stack((1 - sides, sides)) / np.bincount(sides)[:, None]
    means: Floats = (shares @ values.reshape(len(sides), -1)).reshape(2, WINDOWS, -1).mean(axis=1)
    return means


def _lda(powers: Floats, sides: Integers) -> Floats:
    means = _class_means(powers, sides)
    residuals = (powers - means[sides, None]).reshape(-1, powers.shape[-1])
    shrinkage = min(1.0, _LEAST_SHRINKAGE + _SPHERE_PRIOR / (len(sides) + _SPHERE_PRIOR))
    covariance = shrunk(residuals.T @ residuals / len(residuals), shrinkage)
    return np.linalg.solve(covariance + 1e-9 * np.eye(len(covariance)), means[1] - means[0])


def _ridge(powers: Floats, sides: Integers, expected: Floats) -> Floats:
    """Regression on the class, drawn towards the `expected` weights and not towards zero."""
    centred = powers - powers.mean(axis=(0, 1))
    flat = centred.reshape(-1, len(expected))
    scatter = flat.T @ flat / WINDOWS
    start = expected * _AREA_SEPARATION / 2 / max(float((flat @ expected).std()), 1e-9)
    penalty = _AREA_PRIOR * np.trace(scatter) / len(scatter) / len(sides) + 1e-9
    pull = centred.mean(axis=1).T @ (2 * sides - 1) + penalty * start
    return np.linalg.solve(scatter + penalty * np.eye(len(scatter)), pull)
