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
from bbci_online.eeg.markers import MAX_LABEL, marker_labels
from bbci_online.eeg.source import Source
from bbci_online.errors import BbciError
from bbci_online.network.bus import Bus
from bbci_online.network.datagrams import encode
from bbci_online.network.messages import ResultFormatter
from bbci_online.network.outputs import Destination
from bbci_online.runtime.delays import Delays
from bbci_online.runtime.health import Health
from bbci_online.runtime.run import Run

EEG_BATCH_S = 0.1  # of signal in each `eeg` message


class LiveLoop:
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
        self.stream_warnings: dict[str, str] = {}  # about the marker streams
        self.stream_notices: dict[str, str] = {}  # about streams that are idle or not used
        self._destinations, self._formatter = destinations, ResultFormatter()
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
                    run.connect(self.health.source, self.run.timeline.clock)
            except BbciError:
                run.close()
                raise
            self.run.finish()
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
            with self.lock:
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
        if block.lost:
            run.count_loss(block.lost)
        results = run.push(block.samples, block.stamps, block.follows_loss)
        self._has_time = False
        assert self.health
        for stamp, text in block.markers:
            self.mark_text(text, stamp + run.timeline.offset_s, self.health.source.name)
        to_our_clock = self.now() - perf_counter()
        arrived_s, sent_s = arrived + to_our_clock, self._sent + to_our_clock
        for result in results:
            if isinstance(result, Step):
                self.delays.sent(result.step, arrived_s, sent_s)
                self.health.latencies_s.append(sent_s - arrived_s)
        self.health.observe(block.samples)
        self._show(block.samples, self.health.source)
        self.stream_state = "receiving"
        if run.engine:
            run.engine.prepare()
            self._formatter.prepare(run.step, run.engine.model.end_of(run.step))

    def mark(self, label: str, time_s: float, source: str) -> None:
        """Take a marker from the stream or program called `source`. Any thread may call this."""
        with self.lock:
            self.run.mark(label, time_s, source)
            self.publish("marker", {"label": label[:MAX_LABEL], "time": time_s})

    def mark_feedback(self, label: str, time_s: float) -> None:
        """Take a marker of the application, and pass it on to other programs."""
        with self.lock:
            self.mark(label, time_s, "feedback")
            for destination in self._destinations:
                destination.mark(label[:MAX_LABEL], time_s)

    def mark_text(self, text: str, time_s: float, source: str) -> None:
        """As `mark`, for what another maker's program sent: it may hold several labels, or none."""
        for label in marker_labels(text):
            self.mark(label, time_s, source)

    def report_streams(self, warnings: dict[str, str], notices: dict[str, str]) -> None:
        """Replace what is known of the streams beside the EEG. Any thread may call this."""
        with self.lock:
            self.stream_warnings, self.stream_notices = warnings, notices

    def fail(self, part: str, error: Exception) -> None:
        """Raise the alarm for a part of the loop that met a fault. Any thread may call this."""
        with self.lock:
            self.alarms[part] = (
                f"The loop's {part} failed ({type(error).__name__}: {error}) and began again. "
                "Decoding and recording go on. Please report this."
            )

    def stall(self) -> None:
        """Tell everyone that there is no output, under the number of the step that has yet to come."""
        if model := self.run.model:
            zeros = [0.0] * len(model.continuous)
            step = Step(self.run.step, model.end_of(self.run.step), zeros, zeros, False)
            self._send(step, encode(step._asdict() | {"stalled": True}))

    def publish(self, topic: str, message: Mapping[str, Any]) -> None:
        self.bus.publish(topic, encode(message))

    def _emit(self, result: Result) -> None:
        if isinstance(result, Step):
            self._send(result, self._formatter.step_json(result))
        else:
            self._send(result, self._formatter.decision_json(result, self.run.step - 1))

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
