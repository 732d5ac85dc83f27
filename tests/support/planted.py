"""Imagery trials with known sources."""

import numpy as np
from scipy.signal import butter, sosfilt

from bbci_calibration import Decoder
from bbci_online import Marker, Recording

RATE_HZ = 100.0
CHANNELS = ("FC3", "FCz", "FC4", "C3", "Cz", "C4", "CP3", "CPz", "CP4")
LEAD, SAMPLES = 150, 448  # before the cue, and in all: a whole number of steps
LEFT_HEMISPHERE, VERTEX, RIGHT_HEMISPHERE = np.kron([0.4, 1, 0.4], np.eye(3))


def labelled(trials, classes=2):
    return np.arange(trials) % classes


def rhythm(random, trials, hz, width_hz=2.0):
    """(trials, samples) of unit variance."""
    sos = butter(3, (hz - width_hz / 2, hz + width_hz / 2), "bandpass", fs=RATE_HZ, output="sos")
    signal = sosfilt(sos, random.normal(size=(trials, 2 * SAMPLES)))[:, SAMPLES:]
    return signal / signal.std()


def spread(pattern, source, gains=1.0):
    """A source on the scalp, with a gain for each trial."""
    return pattern[:, None] * (source * np.reshape(gains, (-1, 1)))[:, None]


def imagery(trials=40, classes=2, depth=0.6, seed=0):
    """Each class damps the mu rhythm of its own area. In microvolts."""
    random, labels = np.random.default_rng(seed), labelled(trials, classes)
    signal = random.normal(size=(trials, len(CHANNELS), SAMPLES))
    for label, pattern in enumerate((RIGHT_HEMISPHERE, LEFT_HEMISPHERE, VERTEX)):
        signal += spread(pattern, rhythm(random, trials, 11, 4), 2 * (1 - depth * (labels == label)))
    return 5 * signal, labels


def decoder(method, **more):
    return Decoder(method, **{"rate_hz": RATE_HZ, "channels": CHANNELS, "tmin_s": -LEAD / RATE_HZ} | more)


def window_accuracy(fitted, signal, labels):
    return np.mean((fitted.window_scores(signal)[..., 0] > 0) == labels[:, None])


def joined(signal, labels, names=("left", "right", "foot"), channels=CHANNELS):
    """The trials end to end, each cued by its class's name."""
    markers = []
    for trial, label in enumerate(labels):
        markers += [Marker(trial * SAMPLES + LEAD, names[label]), Marker((trial + 1) * SAMPLES, "cue-end")]
    return Recording(np.concatenate(signal, axis=1).T.astype(np.float32), channels, RATE_HZ, tuple(markers))
