"""Draws docs/images/simulator.png."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from scipy.signal import butter, hilbert, sosfiltfilt, welch

from bbci_simulators import simulated_calibration

RATE_HZ = 250
CAP = ("Fp1", "Fz", "C3", "Cz", "C4", "Pz", "Oz")
COLORS = {"left": "#0072b2", "right": "#d55e00"}

recording = simulated_calibration("strong", trials=120, channels=CAP, rate_hz=RATE_HZ)
figure, (traces, spectrum, course) = plt.subplots(
    1, 3, figsize=(12, 3.4), width_ratios=(1.6, 1, 1), layout="constrained"
)
cues = {name: np.array([at for at, label in recording.markers if label == name]) for name in COLORS}

around = np.arange(-2 * RATE_HZ, 5 * RATE_HZ)
shown = recording.signal[cues["left"][2] + around]
offsets = -90 * np.arange(len(CAP))
traces.plot(around / RATE_HZ, shown - shown.mean(axis=0) + offsets, color="0.15", linewidth=0.5)
traces.set_yticks(offsets, CAP)
traces.set(title="One trial of left-hand imagery; rows are 90 µV apart", xlabel="s from the cue")

c4 = recording.signal[:, CAP.index("C4")]
mu = np.abs(hilbert(sosfiltfilt(butter(3, (9, 14), "bandpass", fs=RATE_HZ, output="sos"), c4))) ** 2
for name, color in COLORS.items():
    hz, density = welch(c4[cues[name][:, None] + np.arange(RATE_HZ, 3 * RATE_HZ)], RATE_HZ, nperseg=RATE_HZ)
    spectrum.semilogy(hz[1:60], density.mean(axis=0)[1:60], color=color, label=name)
    course.plot(around / RATE_HZ, mu[cues[name][1:-1, None] + around].mean(axis=0) / 2, color=color)
spectrum.set(title="Spectrum at C4", xlabel="Hz", ylabel="µV²/Hz")
spectrum.legend(title="imagery", frameon=False)
course.set(title="Mean power of 9-14 Hz at C4", xlabel="s from the cue", ylabel="µV²", ylim=0)

for axes in (traces, course):
    axes.axvspan(0, 3.5, color="0.92", zorder=0)
    axes.margins(x=0)
for axes in figure.axes:
    axes.spines[["top", "right"]].set_visible(False)
figure.savefig(Path(__file__).parents[1] / "images" / "simulator.png", dpi=88)
