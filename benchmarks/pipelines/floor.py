"""The floor: pull the chunk, send a datagram."""

import pylsl
from work import STEP, STREAM, Sender

inlet, sender = pylsl.StreamInlet(pylsl.resolve_byprop("name", STREAM)[0], as_numpy=True), Sender()
while True:
    inlet.pull_chunk(pylsl.FOREVER, STEP)
    sender.send(0.0)
