"""What a lab would write in an afternoon: filter every channel with SciPy, then project."""

import numpy as np
import pylsl
from scipy.signal import sosfilt
from work import CHANNELS, SOS, SPATIAL, STEP, STREAM, LogVariance

inlet, output = pylsl.StreamInlet(pylsl.resolve_byprop("name", STREAM)[0], as_numpy=True), LogVariance()
state = np.zeros((len(SOS), 2, CHANNELS))
while True:
    samples, _ = inlet.pull_chunk(pylsl.FOREVER, STEP)
    filtered, state = sosfilt(SOS, samples, axis=0, zi=state)
    output.push(filtered @ SPATIAL)
