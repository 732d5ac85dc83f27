"""Slow features as weights over the samples of a window, which is how `Potentials` applies them."""

import numpy as np

from bbci_online.eeg.arrays import Floats

LRP_WINDOW_MS = 1280.0
LRP_BAND_HZ = (0.8, 5.0)
LRP_LAST_MS = 150.0
LRP_MEANS = 3

SLOW_WINDOW_MS = 2500.0
SLOW_BASELINE = (0.0, 300 / SLOW_WINDOW_MS)  # as shares of the window
SLOW_INTERVAL = (500 / SLOW_WINDOW_MS, 1.0)
SLOW_MEANS = 4


def jumping_means(samples: int, start: float, stop: float, count: int) -> Floats:
    """(count, samples) weights that average `count` equal intervals from sample `start` to `stop`.

    A sample that an edge cuts counts in part, so the intervals are the same at any sampling rate.
    """
    edges = np.linspace(start, stop, count + 1)[:, None]
    shares: Floats = np.diff(np.clip(edges - np.arange(samples), 0, 1), axis=0)
    shares /= shares.sum(axis=1, keepdims=True)
    return shares


def lrp_weights(samples: int, rate_hz: float) -> Floats:
    """The readiness potential at the end of a window, as (3, samples) (Dornhege 2006, section 4.1.1).

    A cosine that rises to the newest sample tapers the window, an FFT keeps 0.8 to 5 Hz, and the last
    150 ms give three means. All of that is linear. A window under 1280 ms is padded with zeros.
    """
    length = max(samples, round(LRP_WINDOW_MS * rate_hz / 1000))
    means = jumping_means(length, length - LRP_LAST_MS * rate_hz / 1000, length, LRP_MEANS)
    bins = np.arange(length // 2 + 1)
    low, high = (round(edge_hz * length / rate_hz) for edge_hz in LRP_BAND_HZ)
    # The band-pass is a symmetric matrix, so it may act on the means instead of on the signal.
    passed = np.fft.irfft(np.fft.rfft(means) * ((low <= bins) & (bins <= high)), length)
    taper = 1 - np.cos(np.pi * np.arange(1, samples + 1) / samples)
    weights: Floats = passed[:, -samples:] * taper
    return weights


def slow_weights(samples: int) -> Floats:
    """The slow potential of imagery, as (4, samples) (Dornhege 2006, section 4.1.2).

    In a window of 2500 ms from the cue, these are four means over 500 to 2500 ms, less the mean of the
    first 300 ms. A window of another length keeps those proportions.
    """
    baseline = jumping_means(samples, SLOW_BASELINE[0] * samples, SLOW_BASELINE[1] * samples, 1)
    return (
        jumping_means(samples, SLOW_INTERVAL[0] * samples, SLOW_INTERVAL[1] * samples, SLOW_MEANS) - baseline
    )
