"""The floor: pull the chunk into a ready buffer, and send a datagram."""

import numpy as np
import pylsl
from work import CHANNELS, STEP, STREAM, Sender

inlet, sender = pylsl.StreamInlet(pylsl.resolve_byprop("name", STREAM)[0], as_numpy=True), Sender()
buffer = np.empty((STEP, CHANNELS), np.float32)
while True:
    inlet.pull_chunk(pylsl.FOREVER, STEP, dest_obj=buffer)
    sender.send(0.0)
