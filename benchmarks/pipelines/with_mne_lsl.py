"""MNE-LSL: acquiring every millisecond into a short buffer, with its own filter and a callback."""

import threading

from mne_lsl.stream import StreamLSL
from work import BAND_HZ, ORDER, SPATIAL, STREAM, LogVariance

output = LogVariance()


def decode(data, timestamps, info):
    output.push(data @ SPATIAL)
    return data, timestamps


stream = StreamLSL(0.2, name=STREAM).connect(acquisition_delay=0.001, timeout=30)
stream.filter(*BAND_HZ, iir_params={"order": ORDER, "ftype": "butter", "output": "sos"}, verbose="error")
stream.add_callback(decode)
threading.Event().wait()
