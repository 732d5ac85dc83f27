"""An amplifier on LSL: a brain's EEG in real time, with faults on request."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from threading import Event, Thread
from typing import Any

import numpy as np

from bbci_online.acquisition import lsl
from bbci_online.acquisition.lsl.outlets import marker_outlet
from bbci_online.arguments import check_type, name_list
from bbci_online.eeg.header import printable
from bbci_simulators.live.faults import (
    CODE_EVERY_S,
    DeclaredHeader,
    Packet,
    code_at,
    find_faults,
    with_faults,
)
from bbci_simulators.signal.brain import Brain

PACKET_S = 0.01
STRIKE_S, STRIKE_EVERY_S = 5.0, 30.0
_CATCH_UP_S = 10.0  # the most that is made at once after the process was held up


class SimulatedAmplifier:
    """Call `pump` often. Faults that strike do so `strike_s` after a reader has come, then every 30 s."""

    def __init__(
        self, brain: Brain, name: str, faults: Iterable[str] = (), strike_s: float = STRIKE_S
    ) -> None:
        check_type("brain", brain, Brain, "a user's brain, as simulated_user().brain is")
        self.brain, self.name = brain, printable(name)
        self._names = set(name_list(faults))
        self._faults = find_faults(self._names)
        self._pace = math.prod(fault.pace for fault in self._faults)
        self._strike_s, self._next_strike_s = strike_s, math.inf
        self._strikes, self._struck_s = 0, -math.inf
        self._codes = 0  # sent as markers
        delays = [fault.marker_delay_s for fault in self._faults if fault.marker_delay_s is not None]
        self._marker_delay_s, self._markers = sum(delays), marker_outlet(self.name) if delays else None
        self._outlets: list[Any] = []
        self._open()
        self._start_s = lsl.now() - brain.samples / brain.rate_hz / self._pace

    @property
    def now_s(self) -> float:
        """On the brain's clock, which counts samples."""
        return (lsl.now() - self._start_s) * self._pace

    def stamp(self, time_s: float) -> float:
        """The true time on LSL's clock of a moment on the brain's."""
        return self._start_s + time_s / self._pace

    def strike(self) -> None:
        """Let the faults strike at the next `pump`."""
        self._next_strike_s = 0.0

    def pump(self) -> None:
        """Send what is due."""
        now_s = self.now_s
        if math.isinf(self._next_strike_s) and any(outlet.have_consumers() for outlet in self._outlets):
            self._next_strike_s = now_s + self._strike_s
        if now_s >= self._next_strike_s:
            self._strikes, self._struck_s = self._strikes + 1, self.brain.samples / self.brain.rate_hz
            self._next_strike_s = now_s + STRIKE_EVERY_S if math.isfinite(self._strike_s) else math.inf
        self._open_or_drop(now_s - self._struck_s)
        self._mark(now_s)
        rate_hz = self.brain.rate_hz
        count = min(int(now_s * rate_hz) + 1 - self.brain.samples, round(_CATCH_UP_S * rate_hz))
        is_held = any(now_s - self._struck_s < fault.held_s for fault in self._faults)
        if not is_held and count >= max([PACKET_S, *(fault.packet_s for fault in self._faults)]) * rate_hz:
            self._send(count)

    def close(self) -> None:
        self._outlets, self._markers = [], None

    def _open(self) -> None:
        self._header = DeclaredHeader(self.brain.channels, self.brain.rate_hz)
        for fault in self._faults:
            self._header = fault.header(self._header)
        streams = max((fault.streams for fault in self._faults), default=1)
        self._outlets = [_outlet(self.name, self._header, copy) for copy in range(streams)]

    def _open_or_drop(self, since_strike_s: float) -> None:
        if any(since_strike_s < fault.dead_s for fault in self._faults):
            self._outlets = []
        elif not self._outlets:
            self._names |= {name for fault in self._faults for name in fault.returns_with}
            self._faults = find_faults(self._names)
            self._open()

    def _mark(self, now_s: float) -> None:
        while self._markers and (time_s := (self._codes + 1) * CODE_EVERY_S) + self._marker_delay_s <= now_s:
            spellings = max((fault.spellings for fault in self._faults), key=len)
            label = spellings[self._codes % len(spellings)].format(int(code_at(np.array(time_s))))
            self._markers.push_sample([label], self.stamp(time_s))
            self._codes += 1

    def _send(self, count: int) -> None:
        times_s = (self.brain.samples + np.arange(count)) / self.brain.rate_hz
        stamps, struck_s = self._start_s + times_s / self._pace, times_s - self._struck_s
        packet = with_faults(
            Packet(self.brain.read(count), stamps, times_s, struck_s, self._strikes), self._faults
        )
        kept = struck_s >= max((fault.lost_s for fault in self._faults), default=0)
        if kept.any() and not any(fault.is_silent for fault in self._faults):
            samples = np.ascontiguousarray(packet.samples[kept], self._header.dtype)
            for outlet in self._outlets:
                outlet.push_chunk(samples, packet.stamps[kept].tolist())


@contextmanager
def serving(
    brain: Brain, name: str, faults: Iterable[str] = (), *, strike_s: float = STRIKE_S
) -> Iterator[SimulatedAmplifier]:
    """Stream a simulated amplifier on LSL, from a thread of its own, while the `with` block lasts.

    Parameters
    ----------
    brain
        What makes the EEG, such as `simulated_user().brain`.
    name
        Of the stream.
    faults
        Names that `bbci simulate --fault` takes.
    strike_s
        Seconds from the first reader to the first fault. With infinity, only `strike()` makes them.
    """
    amplifier, stop = SimulatedAmplifier(brain, name, faults, strike_s), Event()

    def pump() -> None:
        while not stop.wait(PACKET_S):
            amplifier.pump()

    thread = Thread(target=pump, name="amplifier", daemon=True)
    thread.start()
    try:
        yield amplifier
    finally:
        stop.set()
        thread.join()
        amplifier.close()


def _outlet(name: str, header: DeclaredHeader, copy: int) -> Any:
    """Unlike `signal_outlet`, this writes whatever header it is given, however wrong."""
    pylsl = lsl.library()
    identity = f"bbci:{name}:{copy}" if copy else f"bbci:{name}"
    info = pylsl.StreamInfo(name, "EEG", len(header.labels), header.rate_hz, header.dtype, identity)
    entries = info.desc().append_child("channels")
    for label in filter(None, header.labels):
        entry = entries.append_child("channel")
        for tag, text in {header.label_tag: printable(label), "type": "EEG", "unit": header.unit}.items():
            entry.append_child_value(tag, text)
        if header.scaling_factor != 1:
            entry.append_child_value("scaling_factor", str(header.scaling_factor))
    return pylsl.StreamOutlet(info)
