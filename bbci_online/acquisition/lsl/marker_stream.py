"""One LSL marker stream, read in a thread of its own."""

import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from bbci_online.acquisition import lsl
from bbci_online.acquisition.lsl.amplifier import CONNECT_S
from bbci_online.acquisition.lsl.clock_offset import ClockOffset
from bbci_online.acquisition.lsl.inlets import open_inlet
from bbci_online.acquisition.lsl.time_base import TimeBase, find_time_base
from bbci_online.eeg.events.streams import MarkerStreamDecoder, TimedLabel
from bbci_online.eeg.header import channel_labels, parse_header

FOREIGN_CLOCK_S = 300.0  # markers may be minutes early or late, and mean it
_PULL_S = 0.1
_MOST_PULLED = 64
_MOST_WAITING = 10_000

Deliver = Callable[[str, float, str], None]  # takes a label, its time on LSL's clock here, and its source


class MarkerStream:
    """It subscribes at once, and pulls from then on: liblsl forgets what a closed sender had sent.

    Parameters
    ----------
    info
        The `pylsl.StreamInfo`.
    name
        What the recording calls it.
    deliver
        Gets each marker.
    eeg_time_base
        Gives that of the EEG once its samples have begun. Markers wait until then.
    """

    def __init__(self, info: Any, name: str, deliver: Deliver, eeg_time_base: Callable[[], TimeBase | None]):
        self.info, self.name = info, name
        self.began_s = self.heard_s = lsl.now()
        self.samples = 0
        self.failure = ""  # why it cannot be read
        self.time_base: TimeBase | None = None  # known with the first marker
        self._deliver, self._eeg_time_base = deliver, eeg_time_base
        self._errors = lsl.library().util
        self._decoder = MarkerStreamDecoder(parse_header(info.as_xml()))
        self._offset, self._has_offset = ClockOffset(), False
        self._waiting: deque[TimedLabel] = deque(maxlen=_MOST_WAITING)
        self._stop = threading.Event()
        self._inlet = open_inlet(info)
        self._inlet.open_stream(1.0)
        self._thread = threading.Thread(target=self._listen, name=f"markers of {name}", daemon=True)
        self._thread.start()

    @property
    def is_open(self) -> bool:
        return self._thread.is_alive()

    @property
    def is_sampled(self) -> bool:
        """Whether it sends all the time, and not only at events."""
        return self._decoder.is_sampled

    def stop(self) -> None:
        self._stop.set()

    def close(self) -> None:
        """Deliver what has come, and end."""
        self.stop()
        self._thread.join(1.0)

    def _listen(self) -> None:
        try:
            with suppress(self._errors.LostError):
                self._name_channels()
                while not self._stop.is_set():
                    self._pull(_PULL_S)
                    self._pass_on(must=lsl.now() - self.began_s > CONNECT_S)
                self._pull(0.0)
            self._waiting += self._decoder.flush()
            self._pass_on(must=True)
        except Exception as error:  # a foreign program may send anything
            self.failure = f"{type(error).__name__}: {error}"
        self._inlet = None

    def _name_channels(self) -> None:
        """Only the full header has their names, which tell a code from a time or a counter."""
        if self.info.channel_count() > 1:
            with suppress(self._errors.TimeoutError):
                header = parse_header(self._inlet.info(1.0).as_xml())
                self._decoder = MarkerStreamDecoder(header, channel_labels(header))

    def _pull(self, timeout_s: float) -> None:
        rows, stamps = self._inlet.pull_chunk(timeout_s, _MOST_PULLED, min_samples=1)
        if len(stamps):
            self.samples, self.heard_s = self.samples + len(stamps), lsl.now()
            self._waiting += self._decoder.push(rows.tolist(), stamps.tolist())
        else:
            self._waiting += self._decoder.flush()
        if self._waiting or not self._has_offset:
            with suppress(self._errors.TimeoutError):
                self._offset.measure(self._inlet, 0.0)
                self._has_offset = True
        if self.is_sampled and len(stamps) < _MOST_PULLED:  # do not wake for each of its samples
            self._stop.wait(0.01)

    def _pass_on(self, must: bool) -> None:
        """With `must`, also if the sender's clock could not be measured."""
        eeg = self._eeg_time_base()
        while self._waiting and eeg and (self._has_offset or must):
            stamp, label = self._waiting.popleft()
            self.time_base = self.time_base or self._find_time_base(stamp, eeg)
            self._deliver(label, float(self.time_base.time(stamp, self._offset.seconds)), self.name)

    def _find_time_base(self, stamp: float, eeg: TimeBase) -> TimeBase:
        """A sender that shares the EEG's odd clock gets the very same correction."""
        now_s, measured_s = lsl.now(), self._offset.seconds
        shared, plain = (abs(base.time(stamp, measured_s) - now_s) for base in (eeg, TimeBase()))
        if shared < min(plain, FOREIGN_CLOCK_S):
            return eeg
        return find_time_base(
            stamp, measured_s, now_s, FOREIGN_CLOCK_S if self._has_offset else 2 * CONNECT_S
        )
