"""How late stamps are against a steady pace, and what that says of the clock.

A sample can arrive late but never early. So the least late stamps, the *floor*, show the amplifier's clock.
Lateness that passes is jitter or a stall. Lateness that stays is a loss.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bbci_online.eeg.arrays import Floats, Integers

CATCH_UP_BLOCKS = 12  # a stall has caught up within this many blocks, of about a second each
_LEVEL_BLOCKS = 21  # the floor at any time is judged from this many
_USUAL_DRIFT = 3e-4  # of an amplifier's crystal against a computer's
_MAD_TO_SD = 1.4826


class Pace(NamedTuple):
    """How a stream's stamps usually behave."""

    period_s: float  # between two samples
    block: int  # samples; enough to hold the end of a burst
    jitter_s: float  # how far above the floor its stamps reach
    noise_s: float  # the standard deviation of the floor, from block to block


def lateness(stamps: Floats, period_s: float) -> Floats:
    """(samples,) seconds by which each stamp lies after a steady clock that starts with the first."""
    late: Floats = np.arange(len(stamps), dtype=float)
    late *= -period_s
    late += stamps
    late -= stamps[0]
    return late


def block_floors(late: Floats, block: int) -> tuple[Integers, Floats]:
    """The index and the lateness of the least late sample in each block. A remainder joins the last."""
    count = max(1, len(late) // block)
    last = (count - 1) * block
    starts = np.arange(count - 1) * block
    indices = np.append(starts + late[:last].reshape(-1, block).argmin(axis=1), last + late[last:].argmin())
    return indices, late[indices]


def floor_ahead(late: Floats, block: int) -> Floats:
    """(samples,) the least lateness from each sample on, as far as a stall may last."""
    blocks = np.append(late, np.full(-len(late) % block, np.inf)).reshape(-1, block)
    np.minimum.accumulate(blocks[:, ::-1], axis=1, out=blocks[:, ::-1])
    later = np.append(blocks[1:, 0], np.full(CATCH_UP_BLOCKS, np.inf))
    np.minimum(blocks, sliding_window_view(later, CATCH_UP_BLOCKS).min(axis=1)[:, None], out=blocks)
    return blocks.ravel()[: len(late)]


def floor_level(late: Floats, block: int) -> Floats:
    """(samples,) the floor of a stretch without losses. A low quantile heeds neither stalls nor strays."""
    indices, floors = block_floors(late, block)
    width = min(_LEVEL_BLOCKS, len(floors))
    levels = np.sort(sliding_window_view(floors, width), axis=1)[:, width // 5]
    return np.interp(np.arange(len(late)), indices[width // 2 :][: len(levels)], levels)


def measure_pace(stamps: Floats, rate_hz: float) -> Pace:
    """A first estimate, which losses, jumps and stalls do not disturb."""
    period_s, block = 1 / rate_hz, max(2, round(rate_hz))
    for _ in range(2):  # a wrong rate or long bursts show only in the first round
        period_s += _steady_slope(*block_floors(lateness(stamps, period_s), block), period_s)
        late = lateness(stamps, period_s)
        jitter_s = _jitter(late, block)
        wanted = round(min(2 * jitter_s / period_s, 5 * rate_hz))
        if wanted <= block and abs(period_s * rate_hz - 1) < 0.01:
            break
        block = max(block, wanted)
    # Losses only raise the floor, so its falls tell its noise. While they are few, so does the jitter.
    rises = np.diff(block_floors(late, block)[1])
    falls = -rises[rises <= 0]
    measured_s = _MAD_TO_SD * float(np.median(falls)) / np.sqrt(2) if len(falls) > 1 else 0.0
    prior = 2 / (2 + len(falls))
    noise_s = (1 - prior) * min(measured_s, jitter_s / 4) + prior * jitter_s / 10
    return Pace(period_s, block, jitter_s, float(noise_s))


def _steady_slope(indices: Integers, floors: Floats, period_s: float) -> float:
    """The floor's rise for each sample, if it is steady. Losses make it rise by fits and starts."""
    for lag in (1, 4, 16):
        if len(floors) >= max(4, 3 * lag):
            slopes = (floors[lag:] - floors[:-lag]) / (indices[lag:] - indices[:-lag])
            low, slope, high = np.quantile(slopes, (0.2, 0.5, 0.8))
            if abs(slope) > (high - low) * (1 + 12 / len(slopes)) and slope > -0.99 * period_s:
                return float(slope)
    return 0.0


def refined_period(stretches: list[Floats], pace: Pace) -> float:
    """The period from stretches of stamps without losses. While they say little, it stays as it is."""
    slopes, weights = [], []
    for stamps in stretches:
        if len(stamps) >= 4 * pace.block:
            indices, floors = block_floors(lateness(stamps, pace.period_s), pace.block)
            lag = len(floors) // 2
            slope = np.median((floors[lag:] - floors[:-lag]) / (indices[lag:] - indices[:-lag]))
            residuals = floors - slope * indices
            # Losses too short to be seen bend the floor, and would pass for a slow clock.
            if np.median(np.abs(residuals - np.median(residuals))) < 2 * pace.noise_s + pace.period_s:
                slopes.append(slope)
                weights.append(float(len(floors)) ** 3)
    if not slopes:
        return pace.period_s
    middle = np.quantile(slopes, 0.5, weights=weights, method="inverted_cdf")
    error_s, usual_s = 5 * pace.noise_s / pace.block / np.sqrt(sum(weights)), _USUAL_DRIFT * pace.period_s
    slope = np.clip(middle, -5 * usual_s, 5 * usual_s) * usual_s**2 / (usual_s**2 + error_s**2)
    return pace.period_s + float(slope)


def _jitter(late: Floats, block: int) -> float:
    """How far the lateness falls within a usual block. A loss only raises it, and so does not count."""
    count = max(1, len(late) // block)
    blocks = late[: count * block].reshape(count, -1)[:: 1 + count // 100]
    return float(np.median((np.maximum.accumulate(blocks, axis=1) - blocks).max(axis=1)))
