"""The artificial data of Lemm 2007, and trials with a planted source."""

import numpy as np
from scipy.signal import butter, sosfilt

ERD_TIMES = np.linspace(-np.pi, np.pi, 100)
LEMM_MIXING = np.array([[0.5, 1, 1, -0.1], [1, 0.1, 1, 1], [0.5, 1, 1, 1]])


def damping(s):
    """The planted ERD plus one (eq. 3.31), (len(s), times)."""
    offset = ERD_TIMES - s[:, None]
    return 1 + (3 - s[:, None]) / 4 * (offset**2 - 1) * (np.abs(offset) <= 1)


def erd_surrogate(number, seed=0, trials=500):
    """Data set 1, 2 or 3 of section 3.4.1: (power, states) with an event, and the same at rest."""
    random = np.random.default_rng(seed)
    conditions = []
    for has_event in (True, False):
        z = random.uniform(size=trials)
        phase = 2 * np.pi * (random.uniform(size=trials) if number == 1 else z)
        trend = -ERD_TIMES / (3 * np.pi) if number == 1 else 0
        ongoing = 1.5 + np.sin(ERD_TIMES + phase[:, None]) + trend
        conditions.append((ongoing * true_erd(number, z) + ongoing if has_event else ongoing, z))
    return conditions


def true_erd(number, states):
    return damping(0 * states if number == 2 else states) - 1


def erp_mixture(size=0.8, seed=0, trials=100, rate_hz=200):
    """Section 5.3.1: an ERP, a 10 Hz rhythm, white and 1/f noise in three channels. Trials last 1 s."""
    random = np.random.default_rng(seed)
    time = np.arange(rate_hz) / rate_hz
    erp = np.exp(-(((time - 0.3) / 0.04) ** 2)) - 0.6 * np.exp(-(((time - 0.18) / 0.025) ** 2))
    noise = random.normal(size=(3, trials * rate_hz))
    rhythm = sosfilt(butter(2, (9, 11), "bandpass", fs=rate_hz, output="sos"), noise[0])
    spectrum = np.fft.rfft(noise[2])
    pink = np.fft.irfft(spectrum / np.sqrt(1 + np.arange(len(spectrum))))
    sources = np.array([np.tile(erp, trials), rhythm, noise[1], pink])
    sources = (sources - sources.mean(axis=1, keepdims=True)) / sources.std(axis=1, keepdims=True)
    sources[0] *= size
    mixed = LEMM_MIXING / np.linalg.norm(LEMM_MIXING, axis=0) @ sources
    return mixed.reshape(3, trials, rate_hz).transpose(1, 0, 2)


def planted(source, channels=8, seed=0, noise=1.0):
    """(trials, samples) of one source, mixed with spatially correlated noise; and its pattern."""
    random = np.random.default_rng(seed)
    pattern = random.normal(size=channels)
    mixing = random.normal(size=(channels, channels)) / np.sqrt(channels)
    background = mixing @ random.normal(size=(len(source), channels, source.shape[1]))
    return pattern[:, None] * source[:, None] + noise * background, pattern


def alignment(first, second):
    """The cosine of the angle between two patterns, whatever their signs."""
    return abs(first @ second) / np.linalg.norm(first) / np.linalg.norm(second)
