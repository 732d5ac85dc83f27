"""What the loop's threads share: the current run, and the ways out."""

import os
import threading
from collections.abc import Mapping, Sequence
from pathlib import Path
from secrets import token_hex
from time import perf_counter
from typing import Any

import numpy as np

from bbci_online.acquisition import lsl
from bbci_online.acquisition.amplifier import Block
from bbci_online.decoding.model import Model
from bbci_online.decoding.results import Result, Step
from bbci_online.eeg.arrays import Samples
from bbci_online.eeg.markers import MAX_LABEL
from bbci_online.eeg.source import Source
from bbci_online.errors import BbciError
from bbci_online.runtime.delays import Delays
from bbci_online.runtime.health import Health
from bbci_online.runtime.outputs import Destination
from bbci_online.runtime.run import Run
from bbci_online.wire.bus import Bus
from bbci_online.wire.datagrams import encode
from bbci_online.wire.messages import result_json

EEG_BATCH_S = 0.1  # of signal in each `eeg` message


class Station:
    """Whoever touches it holds `lock`, and holds it briefly."""

    def __init__(self, bus: Bus, destinations: Sequence[Destination]) -> None:
        self.lock = threading.RLock()
        self.stopping = threading.Event()
        self.identity = token_hex(6)
        self.bus = bus
        self.now = lsl.clock()
        self.run = Run(None)
        self.run_number = 0
        self.model_path: Path | None = None
        self.delays = Delays(None)
        self.health: Health | None = None  # of the stream last connected
        self.stream_state = "searching"  # or connected, receiving, silent, lost
        self.alarms: dict[str, str] = {}
        self.remarks: dict[str, str] = {}  # warnings that hold for a whole connection
        self._destinations = destinations
        self._sent, self._has_time = 0.0, False
        self._eeg: list[Samples] = []
        self._eeg_samples = 0

    def start_run(
        self, model: Model | None, model_path: Path | None, record: Path | None, params: Mapping[str, object]
    ) -> None:
        """Let a new run take over at the next sample. If it cannot, the old one goes on."""
        run = Run(model, record, params, self._emit)
        with self.lock:
            try:
                if self.health:
                    run.connect(self.health.source)
            except BbciError:
                run.close()
                raise
            run.clock(self.run.timeline.offset_s)
            for destination in self._destinations:
                destination.begin(model)
            finished, self.run, self.model_path = self.run, run, model_path and model_path.absolute()
            self.run_number += 1
            self.delays = Delays(run.recorder)
            self.alarms.pop("model", None)
        try:
            finished.close()
        except BbciError as error:
            self.alarms["last recording"] = str(error)

    def connect(self, source: Source) -> None:
        self.health, self.stream_state = Health(source), "connected"
        self._eeg, self._eeg_samples = [], 0
        self.remarks.clear()
        self.alarms.pop("model", None)
        self.run.connect(source)

    def take(self, block: Block, arrived: float, has_time: bool = False) -> None:
        """Decode and send first; count and show afterwards. `arrived` is a `perf_counter()`."""
        run, self._has_time = self.run, has_time
        leaps = run.gaps + run.jumps
        results = run.push(block.samples, block.stamps, block.follows_loss)
        self._has_time = False
        for stamp, label in block.markers:
            self.mark(label, stamp + run.timeline.offset_s)
        assert self.health
        to_our_clock = self.now() - perf_counter()
        arrived_s, sent_s = arrived + to_our_clock, self._sent + to_our_clock
        for result in results:
            if isinstance(result, Step):
                self.delays.sent(result.step, arrived_s, sent_s)
                self.health.latencies_s.append(sent_s - arrived_s)
        if run.gaps + run.jumps != leaps:
            self.health.forget_rate()
        self.health.observe(block.samples, block.stamps, arrived_s)
        self._show(block.samples, self.health.source)
        self.stream_state = "receiving"
        if run.engine:
            run.engine.prepare()

    def mark(self, label: str, time_s: float) -> None:
        """Any thread may call this."""
        with self.lock:
            self.run.mark(label, time_s)
            self.publish("marker", {"label": label[:MAX_LABEL], "time": time_s})

    def stall(self) -> None:
        """Tell everyone that there is no output, under the number of the step that has yet to come."""
        if model := self.run.model:
            zeros = [0.0] * len(model.continuous)
            step = Step(self.run.step, (self.run.step + 1) * model.step_s, zeros, zeros, False)
            self._send(step, encode(step._asdict() | {"stalled": True}))

    def publish(self, topic: str, message: Mapping[str, Any]) -> None:
        self.bus.publish(topic, encode(message))

    def _emit(self, result: Result) -> None:
        self._send(result, result_json(result, self.run.step - 1))

    def _send(self, result: Result, as_json: bytes) -> None:
        for destination in self._destinations:
            destination.send(result, as_json)
        if self._destinations:
            self._step_aside()
        self.bus.publish("step" if isinstance(result, Step) else "decision", as_json)
        self._step_aside()

    def _step_aside(self) -> None:
        """Note the time of sending, and let the receiver run: it is often woken on this very core."""
        self._sent = perf_counter()
        if self._has_time and hasattr(os, "sched_yield"):
            os.sched_yield()

    def _show(self, samples: Samples, source: Source) -> None:
        self._eeg.append(samples)
        self._eeg_samples += len(samples)
        if self._eeg_samples >= EEG_BATCH_S * source.rate_hz:
            if self.bus.is_wanted("eeg"):
                microvolts = np.concatenate(self._eeg) * [channel.gain for channel in source.channels]
                body = len(source.channels).to_bytes(4, "little") + microvolts.astype("<f4").tobytes()
                self.bus.publish("eeg", body)
            self._eeg, self._eeg_samples = [], 0
