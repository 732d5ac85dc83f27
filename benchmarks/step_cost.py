"""How the cost of one engine step grows with channels, rate and window. Caches are warm, unlike live.

python benchmarks/step_cost.py
"""

import time

import numpy as np
from scipy.signal import butter

from bbci_online import Engine, FilterBank, Model
from bbci_online.decoding.classifiers import Linear
from bbci_online.decoding.features import BandPower
from bbci_online.decoding.model import Output, default_step

BANDS_HZ = ((8, 12), (12, 16), (16, 22), (22, 30))
SIGNALS = 4
USUAL = {"channels": 128, "rate_hz": 1000, "window_ms": 1000}
VARIED = {
    "channels": (8, 32, 128, 256),
    "rate_hz": (100, 250, 1000, 2000),
    "window_ms": (250, 1000, 2500, 5000),
}


def step_microseconds(channels: int, rate_hz: float, window_ms: float) -> float:
    """The mean over 500 steps, so that work done once a window counts; the best of five such."""
    random = np.random.default_rng(0)
    sos = np.stack([butter(5, band, "bandpass", fs=rate_hz, output="sos") for band in BANDS_HZ])
    feature = BandPower(FilterBank(random.normal(size=(len(sos), channels, SIGNALS)), sos), window_ms)
    output = Output("control", ("a", "b"), ("power",), Linear(np.ones(len(sos) * SIGNALS), 0.0))
    names = tuple(map(str, range(channels)))
    engine = Engine(Model(names, rate_hz, default_step(rate_hz), {}, {"power": feature}, (output,)))
    blocks = list(random.normal(size=(10, engine.model.step, channels)).astype(np.float32)) * 50
    times = []
    for _ in range(6):
        start = time.perf_counter()
        for block in blocks:
            engine.push(block)
        times.append((time.perf_counter() - start) / len(blocks))
    return 1e6 * min(times[1:])  # the first turn includes the warm-up


if __name__ == "__main__":
    print(f"µs a step for {len(BANDS_HZ)} bands of {SIGNALS} filters; otherwise {USUAL}")
    for name, values in VARIED.items():
        costs = (f"{value}: {step_microseconds(**USUAL | {name: value}):.0f}" for value in values)
        print(f"{name:<10}", "  ".join(costs))
