"""How long filter, window, step and integration take to pass half of a change in a rhythm. No clock is read.

python benchmarks/delay.py
"""

import numpy as np

from bbci_calibration.data.epochs import ORDER, QUICK_ORDER, band_pass
from bbci_online import Engine, FilterBank, Model
from bbci_online.decoding.classifiers import Linear
from bbci_online.decoding.features import BandAmplitude, BandPower
from bbci_online.decoding.model import Output

RATE_HZ, RHYTHM_HZ, CHANGE_S = 1000, 12, 5
USUAL = {"method": "auto", "band_hz": (10, 14), "window_ms": 1000, "step_ms": 40, "integration": 1}
CHANGES = [
    {},
    {"band_hz": (8, 30)},
    {"window_ms": 520},
    {"window_ms": 1520},
    {"step_ms": 4},
    {"integration": 8},
    {"integration": 25},
    {"method": "csp", "window_ms": 720},
]


def delay_ms(
    before: float, after: float, method: str, band_hz: tuple, window_ms: int, step_ms: int, integration: int
) -> float:
    """The mean over changes of amplitude that fall all through a step and a cycle."""
    kind, order = (BandAmplitude, QUICK_ORDER) if method == "auto" else (BandPower, ORDER)
    feature = kind(FilterBank(np.ones((1, 1, 1)), band_pass(band_hz, RATE_HZ, order)[None]), window_ms)
    output = Output("control", ("a", "b"), ("power",), Linear(np.ones(1), 0.0))
    model = Model(("C3",), RATE_HZ, step_ms * RATE_HZ // 1000, {}, {"power": feature}, (output,))
    times, delays = np.arange(2 * CHANGE_S * RATE_HZ) / RATE_HZ, []
    for change_s in CHANGE_S + np.arange(40) * 0.003:
        signal = np.where(times < change_s, before, after) * np.sin(2 * np.pi * RHYTHM_HZ * times)
        steps = Engine(model, {"integration": integration}).push(signal[:, None])
        ends, control = np.array([(step.time, step.control[0]) for step in steps]).T
        start = control[ends < CHANGE_S][-1]
        is_half_way = (ends > change_s) & ((control - start) / (control[-1] - start) > 0.5)
        delays.append(ends[is_half_way][0] - change_s)
    return 1000 * float(np.mean(delays))


if __name__ == "__main__":
    print(f"From {USUAL}:\n\n| change | rhythm halves, ms | rhythm doubles, ms |\n| --- | --- | --- |")
    for change in CHANGES:
        falls, rises = (delay_ms(*sizes, **USUAL | change) for sizes in ((2, 1), (1, 2)))
        print(f"| {change or 'none'} | {falls:.0f} | {rises:.0f} |")
