"""An amplifier on LSL."""

from contextlib import suppress
from typing import Any

from bbci_online.acquisition import lsl
from bbci_online.acquisition.amplifier import Absent, Block
from bbci_online.acquisition.lsl.clock_offset import ClockOffset
from bbci_online.acquisition.lsl.inlets import open_inlet, pull_samples
from bbci_online.acquisition.lsl.time_base import TimeBase, find_time_base
from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.header import parse_header, source_of

CONNECT_S = 5.0
FOREIGN_CLOCK_S = 5.0  # no first sample is this old or this early
_SUSPECT_SILENCE_S = 0.5  # liblsl takes longer than this to swap in a new stream


class LslAmplifier:
    """Keeps the sender's stamps: liblsl's own processing would smear gaps.

    Recovery is left on, because without it liblsl discards the samples that it holds when a sender
    closes. It would also hide a new stream behind the old description, so each silence is looked into.
    """

    def __init__(self, info: Any) -> None:
        pylsl = lsl.library()
        self._failures = pylsl.util.LostError, pylsl.util.TimeoutError
        self._inlet = open_inlet(info)
        self._name, self._uid = info.name(), info.uid()
        self._offset = ClockOffset()
        try:
            self.source = source_of(parse_header(self._inlet.info(CONNECT_S).as_xml()))
            self._offset.measure(self._inlet, CONNECT_S)
        except self._failures as error:
            raise self._absent() from error
        self.time_base: TimeBase | None = None  # known with the first samples
        self._is_in_seconds, self._silent_s = True, 0.0
        self._watch: Any = None

    def start(self) -> None:
        """Subscribe. A sender that waits for a listener begins now."""
        try:
            self._inlet.open_stream(CONNECT_S)
        except self._failures as error:
            raise self._absent() from error

    def read(self, wanted: int, timeout_s: float) -> Block:
        try:
            samples, stamps = pull_samples(self._inlet, wanted, timeout_s)
        except self._failures as error:
            raise self._absent() from error
        if self._silent_s or not len(stamps):
            self._follow_silence(len(stamps), timeout_s)
        if self.time_base is None and len(stamps):
            self.time_base = self._find_time_base(stamps)
            self._is_in_seconds = self.time_base.unit_s == 1
        if not self._is_in_seconds and self.time_base:
            stamps = stamps * self.time_base.unit_s
        return Block(samples, stamps)

    def clock_offset(self) -> float:
        with suppress(*self._failures):
            self._offset.measure(self._inlet, 0.0)
        return (self.time_base or TimeBase()).offset(self._offset.seconds)

    def close(self) -> None:
        self._inlet = self._watch = None  # pylsl destroys them with the last reference

    def _find_time_base(self, stamps: Floats) -> TimeBase:
        return find_time_base(stamps.item(-1), self._offset.seconds, lsl.now(), FOREIGN_CLOCK_S)

    def _follow_silence(self, count: int, timeout_s: float) -> None:
        if self._silent_s >= _SUSPECT_SILENCE_S:
            self._watch = self._watch or lsl.library().ContinuousResolver(forget_after=2.0)
            uids = {info.uid() for info in self._watch.results() if info.name() == self._name}
            if self._inlet.was_clock_reset() or (uids and self._uid not in uids):
                raise self._absent()
        if count:
            self._silent_s, self._watch = 0.0, None
        else:
            self._silent_s += timeout_s

    def _absent(self) -> Absent:
        return Absent(
            f"The stream {self._name!r} does not answer. Check its program, the cable and the firewall."
        )
