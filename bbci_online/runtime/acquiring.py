"""The loop itself: connect, read, decode, and connect again when the amplifier is lost."""

import math
from collections.abc import Mapping, Sequence
from contextlib import closing
from time import perf_counter
from typing import NamedTuple

from bbci_online.acquisition.amplifier import Absent, Amplifier
from bbci_online.acquisition.device_amplifier import DeviceAmplifier
from bbci_online.acquisition.lsl.amplifier import LslAmplifier
from bbci_online.acquisition.lsl.discovery import choose_stream, find_streams
from bbci_online.acquisition.lsl.markers import LslMarkers
from bbci_online.acquisition.lsl.time_base import TimeBase
from bbci_online.acquisition.schemes import RETRY_S, find_opener
from bbci_online.decoding.model import default_step
from bbci_online.errors import BbciError
from bbci_online.runtime.loop import LiveLoop

READ_S = 0.1
SILENT_S = 0.7  # longer than the bursts of any amplifier
IDLE_S = 0.01  # a read that waited this long shows that the loop has time to spare
OFFSET_S = 5.0


class StreamChoice(NamedTuple):
    """Which amplifier to read."""

    name: str | None = None  # of an LSL stream, or a URL; None is the only one of type EEG
    channels: Sequence[str] | Mapping[str, str] | None = None  # names in place of the stream's own


class Acquirer:
    """Until the first connection, `wait_s` after the start, a problem ends the loop. Later ones never do."""

    def __init__(self, loop: LiveLoop, markers: LslMarkers, choice: StreamChoice, wait_s: float) -> None:
        self.choice = choice  # another thread may replace it
        self._loop, self._markers = loop, markers
        self._gives_up_s = loop.now() + wait_s
        self._ends_s = math.inf
        self._found: tuple[StreamChoice, str] | None = None  # the name that a choice led to

    def acquire(self, duration_s: float) -> None:
        """Run until stopped, or for `duration_s` from the first connection."""
        loop = self._loop
        while not self._is_over():
            choice = self.choice
            try:
                with closing(self._connect(choice)) as amplifier:
                    self._gives_up_s = math.inf
                    self._ends_s = min(self._ends_s, loop.now() + duration_s)
                    self._read(amplifier, choice)
            except BbciError as error:
                if loop.now() > self._gives_up_s or (self._is_impatient and not isinstance(error, Absent)):
                    raise
                self._lose(error)

    @property
    def _is_impatient(self) -> bool:
        return self._gives_up_s < math.inf

    def _is_over(self) -> bool:
        return self._loop.stopping.is_set() or self._loop.now() >= self._ends_s

    def _connect(self, choice: StreamChoice) -> Amplifier:
        loop = self._loop
        name = choice.name or (self._found[1] if self._found and self._found[0] is choice else None)
        amplifier: Amplifier
        if open_amplifier := find_opener(name):
            amplifier = open_amplifier()
            self._markers.follow(amplifier.source, None, [])
        else:
            streams = find_streams()
            chosen = choose_stream(streams, name)
            amplifier = LslAmplifier(chosen)
            self._markers.follow(amplifier.source, chosen, streams)
        try:
            source = amplifier.source.rename(choice.channels) if choice.channels else amplifier.source
            with loop.lock:
                try:
                    loop.connect(source)
                except BbciError as error:
                    if self._is_impatient:
                        raise
                    loop.alarms["model"] = f"{error} Recording goes on, with no output."
                loop.alarms.pop("stream", None)
            if isinstance(amplifier, LslAmplifier):
                amplifier.start()
        except BbciError:
            amplifier.close()
            raise
        self._found = choice, source.name  # after a loss, no other stream may step in
        return amplifier

    def _read(self, amplifier: Amplifier, choice: StreamChoice) -> None:
        loop = self._loop
        idle_step = default_step(amplifier.source.rate_hz)
        silent_s, offset_due, returned = 0.0, 0.0, perf_counter()
        while self.choice is choice and not self._is_over():
            engine = loop.run.engine
            step_s = engine.model.step_s if engine else idle_step / amplifier.source.rate_hz
            wanted = engine.samples_for(engine.step) - engine.samples if engine else idle_step
            asked = perf_counter()
            block = amplifier.read(wanted, READ_S)
            arrived = perf_counter()
            with loop.lock:
                if len(block.stamps):
                    if not offset_due:
                        self._begin(amplifier)
                    loop.take(block, arrived, arrived - asked > IDLE_S)
                    if silent_s >= SILENT_S:
                        loop.alarms.pop("stream", None)
                    silent_s = 0.0
                    if arrived > offset_due:
                        loop.run.clock(amplifier.clock_offset())
                        offset_due = arrived + OFFSET_S
                        if isinstance(amplifier, DeviceAmplifier):
                            loop.remarks |= amplifier.warnings(is_renamed=bool(choice.channels))
                else:
                    silent_s += READ_S
                    self._wait(silent_s, has_begun=bool(offset_due))
                # A step is late if the loop was busy or held up for a step's length when it should have read.
                held_s = max(asked - returned, arrived - asked - READ_S)
                assert loop.health
                loop.health.late_steps += int(held_s / step_s)
            returned = arrived
        self._drain(amplifier, idle_step if offset_due else 0)

    def _begin(self, amplifier: Amplifier) -> None:
        """The first samples have come, and with them the knowledge of their clock."""
        time_base = (amplifier.time_base if isinstance(amplifier, LslAmplifier) else None) or TimeBase()
        self._loop.run.clock(amplifier.clock_offset())
        self._markers.signal_began(time_base)
        if time_base.remark:
            self._loop.remarks["clock"] = f"{amplifier.source.title} {time_base.remark}."
            self._loop.run.log("clock", unit_s=time_base.unit_s, offset_s=time_base.offset_s)

    def _wait(self, silent_s: float, has_begun: bool) -> None:
        loop = self._loop
        if silent_s >= SILENT_S and loop.health:
            title = loop.health.source.title
            loop.stream_state = "silent" if has_begun else "connected"
            what = "has stopped sending" if has_begun else "is connected, no samples"
            loop.alarms["stream"] = f"{title} {what}. Check that the amplifier is on and acquiring."

    def _drain(self, amplifier: Amplifier, step: int) -> None:
        """Record what has been received but not read, before the end."""
        until_s = self._loop.now() + 1.0
        while step and self._loop.now() < until_s:
            block = amplifier.read(step, 0.0)
            if not len(block.stamps):
                return
            with self._loop.lock:
                self._loop.take(block, perf_counter())

    def _lose(self, error: BbciError) -> None:
        loop = self._loop
        with loop.lock:
            loop.stream_state = "lost" if loop.health else "searching"
            loop.alarms["stream"] = str(error)
        loop.stopping.wait(RETRY_S)
