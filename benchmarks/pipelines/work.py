"""The work that every pipeline is given: 6 spatial filters, a band-pass, 1 s of log-variance, a datagram.

A pipeline runs as `python SCRIPT`, with its stream and port in BENCH_STREAM and BENCH_PORT.
"""

import json
import os
import socket
from collections import deque

import numpy as np
from scipy.signal import butter

CHANNELS, RATE_HZ, STEP, WINDOW_STEPS = 128, 1000, 40, 25
BAND_HZ, ORDER = (8, 30), 5
SOS = butter(ORDER, BAND_HZ, "bandpass", fs=RATE_HZ, output="sos")
SPATIAL = np.sin(np.arange(1, CHANNELS + 1)[:, None] * np.arange(1, 7))
WEIGHTS = np.array([1.0, 0.5, 0.25, -0.25, -0.5, -1.0])
STREAM = os.environ.get("BENCH_STREAM", "")


class Sender:
    def __init__(self) -> None:
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.bind(("127.0.0.1", 0))
        self._address = "127.0.0.1", int(os.environ["BENCH_PORT"])
        self._step = 0

    def send(self, raw: float) -> None:
        self._socket.sendto(json.dumps({"step": self._step, "raw": [raw]}).encode(), self._address)
        self._step += 1


class LogVariance:
    """Takes filtered, projected samples in any chunks, and sends an output for each whole step."""

    def __init__(self) -> None:
        self._sender = Sender()
        self._rest = np.empty((0, len(WEIGHTS)))
        self._sums = deque([0.0] * WINDOW_STEPS)
        self._total = 1e-12

    def push(self, signals: np.ndarray) -> None:
        signals = np.concatenate((self._rest, signals)) if len(self._rest) else signals
        while len(signals) >= STEP:
            self._sums.append((signals[:STEP] ** 2).sum(axis=0))
            self._total = self._total + self._sums[-1] - self._sums.popleft()
            self._sender.send(float(np.log(self._total / (STEP * WINDOW_STEPS)) @ WEIGHTS))
            signals = signals[STEP:]
        self._rest = signals
