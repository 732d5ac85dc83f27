"""Small models with random weights, for tests that need a decoder but no training."""

import numpy as np
from scipy.signal import butter

from bbci_online.decoding.classifiers import Linear
from bbci_online.decoding.features import BandPower, Potentials
from bbci_online.decoding.filters import FilterBank
from bbci_online.decoding.model import Model, Output, Trigger, default_step

CHANNELS = ("FC3", "FC4", "C3", "Cz", "C4", "CP3", "CP4", "Pz")
CLASSES = {"left": ("left",), "right": ("right",)}


def filter_bank(channels, rate_hz, bands=((8, 30),), signals=3, seed=0, **more):
    spatial = np.random.default_rng(seed).normal(size=(len(bands), channels, signals))
    sos = np.stack([butter(5, band, "bandpass", fs=rate_hz, output="sos") for band in bands])
    return FilterBank(spatial, sos, **more)


def power_model(channels=CHANNELS, rate_hz=100.0, window_ms=400.0, step=None, triggered=False, **bank):
    """A continuous band-power output; with `triggered`, also one that answers the marker `key`."""
    filters = filter_bank(len(channels), rate_hz, **bank)
    weights = np.random.default_rng(1).normal(size=np.prod(filters.shape))
    features = {"power": BandPower(filters, window_ms)}
    outputs = [Output("control", ("left", "right"), ("power",), Linear(weights - weights.mean(), 0.1))]
    if triggered:
        samples = round(0.3 * rate_hz)
        slow = filter_bank(len(channels), rate_hz, bands=((0.5, 5),), signals=2)
        features["slow"] = Potentials(slow, 300.0, np.full((1, samples), 1 / samples))
        classifier = Linear(np.array([1.0, -1.0]), 0.0)
        outputs.append(Output("side", ("left", "right"), ("slow",), classifier, Trigger(("key",), -50.0)))
    return Model(tuple(channels), rate_hz, step or default_step(rate_hz), CLASSES, features, tuple(outputs))


def noise(samples, channels=8, seed=0):
    return (10 * np.random.default_rng(seed).normal(size=(samples, channels))).astype(np.float32)
