"""The loop itself: connect, read, decode, and connect again when the amplifier is lost."""

import math
from collections.abc import Mapping, Sequence
from contextlib import closing
from time import perf_counter
from typing import NamedTuple

from bbci_online.acquisition.amplifier import Absent, Amplifier
from bbci_online.acquisition.discovery import choose_stream, find_streams
from bbci_online.acquisition.epochs import Epoch
from bbci_online.acquisition.lsl_amplifier import LslAmplifier
from bbci_online.acquisition.lsl_markers import LslMarkers
from bbci_online.acquisition.rda import RdaAmplifier
from bbci_online.decoding.model import default_step
from bbci_online.errors import BbciError
from bbci_online.runtime.station import Station

READ_S = 0.1
SILENT_S = 0.7  # longer than the bursts of any amplifier
IDLE_S = 0.01  # a read that waited this long shows that the loop has time to spare
OFFSET_S = 5.0
RETRY_S = 0.2


class StreamChoice(NamedTuple):
    """Which amplifier to read."""

    name: str | None = None  # of an LSL stream, or rda://HOST:PORT; None is the only one of type EEG
    channels: Sequence[str] | Mapping[str, str] | None = None  # names in place of the stream's own


class Acquirer:
    """Until the first connection, `wait_s` after the start, a problem ends the loop. Later ones never do."""

    def __init__(self, station: Station, markers: LslMarkers, choice: StreamChoice, wait_s: float) -> None:
        self.choice = choice  # another thread may replace it
        self._station, self._markers = station, markers
        self._gives_up_s = station.now() + wait_s
        self._ends_s = math.inf
        self._found: tuple[StreamChoice, str] | None = None  # the name that a choice led to

    def acquire(self, duration_s: float) -> None:
        """Run until stopped, or for `duration_s` from the first connection."""
        station = self._station
        while not self._is_over():
            choice = self.choice
            try:
                with closing(self._connect(choice)) as amplifier:
                    self._gives_up_s = math.inf
                    self._ends_s = min(self._ends_s, station.now() + duration_s)
                    self._read(amplifier, choice)
            except BbciError as error:
                if station.now() > self._gives_up_s or (self._is_impatient and not isinstance(error, Absent)):
                    raise
                self._lose(error)

    @property
    def _is_impatient(self) -> bool:
        return self._gives_up_s < math.inf

    def _is_over(self) -> bool:
        return self._station.stopping.is_set() or self._station.now() >= self._ends_s

    def _connect(self, choice: StreamChoice) -> Amplifier:
        station = self._station
        name = choice.name or (self._found[1] if self._found and self._found[0] is choice else None)
        amplifier: Amplifier
        if name and name.startswith("rda://"):
            amplifier = RdaAmplifier(name)
            self._markers.follow(amplifier.source.name, [])
        else:
            streams = find_streams()
            amplifier = LslAmplifier(choose_stream(streams, name))
            self._markers.follow(amplifier.source.name, streams)
        try:
            source = amplifier.source.rename(choice.channels) if choice.channels else amplifier.source
            with station.lock:
                try:
                    station.connect(source)
                except BbciError as error:
                    if self._is_impatient:
                        raise
                    station.alarms["model"] = f"{error} Recording goes on, with no output."
                station.alarms.pop("stream", None)
            if isinstance(amplifier, LslAmplifier):
                amplifier.start()
        except BbciError:
            amplifier.close()
            raise
        self._found = choice, source.name  # after a loss, no other stream may step in
        return amplifier

    def _read(self, amplifier: Amplifier, choice: StreamChoice) -> None:
        station = self._station
        idle_step = default_step(amplifier.source.rate_hz)
        silent_s, offset_due, returned = 0.0, 0.0, perf_counter()
        while self.choice is choice and not self._is_over():
            engine = station.run.engine
            step = engine.model.step if engine else idle_step
            asked = perf_counter()
            block = amplifier.read(step - engine.samples % step if engine else step, READ_S)
            arrived = perf_counter()
            with station.lock:
                if len(block.stamps):
                    if not offset_due:
                        self._begin(amplifier)
                    station.take(block, arrived, arrived - asked > IDLE_S)
                    if silent_s >= SILENT_S:
                        station.alarms.pop("stream", None)
                    silent_s = 0.0
                    if arrived > offset_due:
                        station.run.clock(amplifier.clock_offset())
                        offset_due = arrived + OFFSET_S
                else:
                    silent_s += READ_S
                    self._wait(silent_s, has_begun=bool(offset_due))
                # A step is late if the loop was busy or held up for a step's length when it should have read.
                held_s = max(asked - returned, arrived - asked - READ_S)
                assert station.health
                station.health.late_steps += int(held_s * amplifier.source.rate_hz / step)
            returned = arrived
        self._drain(amplifier, idle_step if offset_due else 0)

    def _begin(self, amplifier: Amplifier) -> None:
        """The first samples have come, and with them the knowledge of their clock."""
        epoch = (amplifier.epoch if isinstance(amplifier, LslAmplifier) else None) or Epoch()
        self._station.run.clock(amplifier.clock_offset())
        self._markers.signal_began(epoch)
        if epoch.remark:
            self._station.remarks["clock"] = f"{amplifier.source.title} {epoch.remark}."
            self._station.run.log("clock", unit_s=epoch.unit_s, offset_s=epoch.offset_s)

    def _wait(self, silent_s: float, has_begun: bool) -> None:
        station = self._station
        if silent_s >= SILENT_S and station.health:
            title = station.health.source.title
            station.stream_state = "silent" if has_begun else "connected"
            what = "has stopped sending" if has_begun else "is connected, no samples"
            station.alarms["stream"] = f"{title} {what}. Check that the amplifier is on and acquiring."

    def _drain(self, amplifier: Amplifier, step: int) -> None:
        """Record what has been received but not read, before the end."""
        until_s = self._station.now() + 1.0
        while step and self._station.now() < until_s:
            block = amplifier.read(step, 0.0)
            if not len(block.stamps):
                return
            with self._station.lock:
                self._station.take(block, perf_counter())

    def _lose(self, error: BbciError) -> None:
        station = self._station
        with station.lock:
            station.stream_state = "lost" if station.health else "searching"
            station.alarms["stream"] = str(error)
        station.stopping.wait(RETRY_S)
