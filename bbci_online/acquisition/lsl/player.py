"""A recording as an amplifier: its EEG and markers on LSL, at their own pace."""

import time
from collections import deque
from collections.abc import Iterator

import numpy as np

from bbci_online.acquisition import lsl
from bbci_online.acquisition.lsl.outlets import marker_outlet, signal_outlet
from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.channels import Channel
from bbci_online.eeg.clock.fit import LEAP_S
from bbci_online.eeg.source import Source
from bbci_online.io.contents import Contents

CHUNK_S = 0.02  # of real time
BREAK_S = 2 * LEAP_S  # whatever its length in the file, a break is just long enough to be noticed
_MARKER_WAIT_S = 0.5
_LINGER_S = 1.0  # LSL has no receipt, and a closing outlet drops what it has not sent
_POLL_S = 0.1


class FilePlayer:
    """Stamps advance at the file's rate at any `speed`, so a recording of the stream equals the file."""

    def __init__(self, contents: Contents, name: str, speed: float = 1.0) -> None:
        contents.check_has_samples()
        self._contents, self._speed, self._now = contents, speed, lsl.clock()
        channels = tuple(map(Channel, contents.channels, contents.kinds))
        self._markers = marker_outlet(name)  # first, so that whoever finds the EEG finds the markers too
        self._signal = signal_outlet(Source(name, channels, contents.rate_hz))
        self._start_s: float | None = None
        self._elapsed_s = 0.0  # of signal, before this pass
        self.sent = 0  # samples

    def wait_for_consumer(self) -> None:
        while not self._signal.wait_for_consumers(_POLL_S):  # in short waits, so that Ctrl-C works
            pass
        self._markers.wait_for_consumers(_MARKER_WAIT_S)

    def play(self) -> None:
        """Send the file once. A further call follows on after a break."""
        self._start_s = self._now() if self._start_s is None else self._start_s
        markers = deque(marker for marker in self._contents.markers if marker.sample >= 0)
        breaks = np.array([gap.sample for gap in self._contents.gaps if gap.is_break])
        first, elapsed_s = 0, 0.0
        for chunk in self._chunks():
            indices = first + np.arange(len(chunk))
            times = indices / self._contents.rate_hz + BREAK_S * np.searchsorted(breaks, indices, "right")
            elapsed_s = self._elapsed_s + float(times[-1])
            time.sleep(max(0.0, self._start_s + elapsed_s / self._speed - self._now()))
            stamps = (self._start_s + self._elapsed_s + times).tolist()
            while markers and markers[0].sample <= indices[-1]:
                sample, label = markers.popleft()
                self._markers.push_sample([label], stamps[sample - first])
            self._signal.push_chunk(chunk, stamps)
            first += len(chunk)
            self.sent += len(chunk)
        self._elapsed_s = elapsed_s + 1 / self._contents.rate_hz + BREAK_S

    def finish(self) -> None:
        """Let the last samples reach whoever listens."""
        if self._signal.have_consumers() or self._markers.have_consumers():
            time.sleep(_LINGER_S)

    def _chunks(self) -> Iterator[Floats]:
        size = max(1, round(CHUNK_S * self._speed * self._contents.rate_hz))
        for block in self._contents.blocks():
            for start in range(0, len(block), size):
                with np.errstate(over="ignore", invalid="ignore"):
                    chunk = np.array(block[start : start + size], np.float32, order="C")
                yield chunk
