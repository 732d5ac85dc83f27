"""A run: one engine and one recording. It has no clock or socket, so it serves live and virtual time."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Self

from bbci_online.decoding.engine import Engine
from bbci_online.decoding.model import Model
from bbci_online.decoding.model_input import ModelInput
from bbci_online.decoding.parameters import BAD, channel_names
from bbci_online.decoding.results import Decision, Result, Step
from bbci_online.eeg.arrays import Floats, Samples
from bbci_online.eeg.channels import normal_name
from bbci_online.eeg.clock.fit import Gap
from bbci_online.eeg.clock.live import LiveClock
from bbci_online.eeg.markers import MAX_LABEL, Marker
from bbci_online.eeg.source import Source
from bbci_online.errors import BbciError, unknown
from bbci_online.io.xdf.run_streams import MARKERS
from bbci_online.recording.recorder import Recorder
from bbci_online.runtime.run_markers import RunMarkers
from bbci_online.runtime.timeline import TimedMarker, Timeline
from bbci_online.settings import Value

FLUSH_S = 0.25  # of signal
_FELT_S = 1.0  # a loss that proves certain later than this has passed through the filters and windows


class Run:
    """Whatever reaches the engine is journalled with its place among the samples, for exact replay.

    Without a model it only records. `emit` gets each result before anything is written.
    """

    def __init__(
        self,
        model: Model | None,
        record: Path | None = None,
        params: Mapping[str, object] | None = None,
        emit: Callable[[Result], None] = lambda result: None,
    ) -> None:
        self.model, self.record = model, record
        self.engine = Engine(model) if model else None
        self.params: dict[str, Value] = self.engine.params if self.engine else {}
        self.timeline = Timeline()
        self.markers = RunMarkers(self.timeline, model.classes if model else {})
        self.source: Source | None = None
        self.recorder: Recorder | None = None
        self.gaps = self.jumps = self._judged = 0
        self._emit = emit
        self._model_input: ModelInput | None = None
        self._needs_offset = self._is_finished = False
        self.flushed = 0  # samples handed to the disk
        if params:
            self.set(params)
        self.recorder = Recorder(record, model, self.params) if record else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def step(self) -> int:
        """The first step that a change made now affects."""
        return self.engine.step if self.engine else 0

    def connect(self, source: Source, clock: LiveClock | None = None) -> None:
        """Begin, or go on after a break, with this source, and with its `clock` if an earlier run has one.

        If the model does not fit it, the error is raised last: the samples can still be recorded.
        """
        if self.source:
            self._settle(is_last=True)
            self.interrupt("reconnection")
        before = self.source and (self.source.channels, self.source.rate_hz, self.source.dtype)
        if self.recorder and before != (source.channels, source.rate_hz, source.dtype):
            self.recorder.source(source)
        self.source, self._model_input, self._needs_offset = source, None, True
        self.timeline.connect(clock or LiveClock(source.rate_hz))
        self.markers.connect(source)
        if self.engine:
            self._model_input = ModelInput(self.engine.model, source)
            self.engine.set_rate(source.rate_hz)

    def clock(self, offset_s: float) -> None:
        """From now on, adding this to the amplifier's stamps gives the run's clock."""
        self.timeline.offset_s, self._needs_offset = offset_s, True

    def push(self, samples: Samples, stamps: Floats, follows_loss: bool = False) -> list[Result]:
        """Take (samples, channels) as the source sent them. The arrays must stay unchanged."""
        if follows_loss:
            self.interrupt("gap")
            self.timeline.clock.declare_loss()
        if not len(stamps):
            return []
        results: list[Result] = []
        first, start = self.timeline.samples, 0
        for gap in self.timeline.look(stamps):
            if (index := gap.sample - first) > start:
                results += self._take(samples[start:index], stamps[start:index])
                start = index
            self._heed(gap)
        results += self._take(samples[start:], stamps[start:]) if start else self._take(samples, stamps)
        self.markers.push(samples)
        results += self._settle()
        if self.timeline.samples - self.flushed >= FLUSH_S * self.timeline.rate_hz:
            self.flush()
        return results

    def count_loss(self, samples: int) -> None:
        """The amplifier's counter shows that this many samples are missing before the next."""
        self.timeline.clock.count_loss(samples)
        self._heed(Gap(self.timeline.samples, samples / self.timeline.rate_hz), counted=samples)

    def mark(self, label: str, time_s: float, source: str = MARKERS) -> list[Decision]:
        """Take a marker, stamped on the run's clock, from the stream or program called `source`."""
        if self.recorder:
            self.recorder.marker(time_s, label[:MAX_LABEL])
        self.timeline.expect(TimedMarker(time_s, label[:MAX_LABEL], source))
        return self._place()

    def set(self, changes: Mapping[str, object]) -> None:
        """Change parameters, all or none, from `step` on."""
        if self.engine is None:
            raise BbciError("This run has no model, and so no parameters. Start one with 'bbci run MODEL'.")
        if self.source and isinstance(bad := changes.get(BAD.name), str):
            names = [*self.source.names, *self.engine.model.channels]
            known = set(map(normal_name, names))
            for name in (name for name in channel_names(bad) if normal_name(name) not in known):
                raise unknown("channel", name, dict.fromkeys(names))
        self.engine.set(changes)
        before, self.params = self.params, self.engine.params
        if differing := {name: value for name, value in self.params.items() if value != before[name]}:
            self.log("set", step=self.step, changes=differing)

    def interrupt(self, cause: str, **details: Any) -> None:
        """Say that the next sample does not follow on from the last."""
        self.gaps += 1
        self._restart(cause, **details)

    def scene(self, time_s: float, game: str, scene: Mapping[str, Any]) -> None:
        if self.recorder:
            self.recorder.scene(time_s, game, scene)

    def note(self, time_s: float, text: str) -> None:
        if self.recorder:
            self.recorder.entry(time_s, {"kind": "note", "at": self.timeline.samples, "text": text})

    def log(self, kind: str, **details: Any) -> None:
        """Add an entry to the journal, after the samples so far."""
        if self.recorder:
            self.recorder.entry(
                self.timeline.newest_s, {"kind": kind, "at": self.timeline.samples, **details}
            )

    def flush(self) -> None:
        self.flushed = self.timeline.samples
        self._log_judged()
        if self.recorder:
            self.recorder.flush()

    def finish(self) -> None:
        """The signal has ended: place the last markers, and answer those that wait for their window."""
        if self._is_finished:
            return
        self._is_finished = True
        if self.timeline.samples:
            self._settle(is_last=True)
        self._log_judged()
        self.log("end", params=self.params)
        for decision in self.engine.finish() if self.engine else ():
            self._emit(decision)
            self._record_decision(decision)

    def close(self) -> None:
        """Finish the run and its file. It waits for the disk."""
        try:
            self.finish()
        finally:
            recorder, self.recorder = self.recorder, None
            if recorder:
                recorder.close()

    def _log_judged(self) -> None:
        for is_right in self.engine.judged_trials[self._judged :] if self.engine else ():
            self._judged += 1
            self.log("judged", right=is_right)

    def _take(self, samples: Samples, stamps: Floats) -> list[Result]:
        results = self.engine.push(self._model_input(samples)) if self.engine and self._model_input else []
        for result in results:
            self._emit(result)
        self.timeline.advance(stamps)
        if self.recorder:
            self._record(self.recorder, samples, stamps, results)
        return results

    def _settle(self, *, is_last: bool = False) -> list[Decision]:
        """What the stamps so far tell of earlier samples. It comes after the outputs, which never wait."""
        for gap in self.timeline.review(is_last=is_last):
            self._heed(gap)
        return self._place(is_last=is_last)

    def _heed(self, gap: Gap, **more: int) -> None:
        details = {"sample": gap.sample, "seconds": gap.seconds, **more}
        if gap.seconds > 0:
            self.gaps += 1
        else:
            self.jumps += 1
            self.log("jump", **details)
        if gap.is_break and self.timeline.samples - gap.sample <= _FELT_S * self.timeline.rate_hz:
            self._restart("gap" if gap.seconds > 0 else "jump", **details)
        elif gap.seconds > 0:
            self.log("loss", **details)

    def _restart(self, cause: str, **details: Any) -> None:
        self.log("break", cause=cause, **details)
        if self.engine:
            self.engine.interrupt()

    def _record(self, recorder: Recorder, samples: Samples, stamps: Floats, results: list[Result]) -> None:
        if self._needs_offset:
            self._needs_offset = False
            recorder.clock(stamps.item(0), self.timeline.offset_s)
        if self.timeline.samples == len(stamps):
            self.log(
                "signal"
            )  # the first entry also writes the journal's start, which must precede the samples
        recorder.samples(samples, stamps)
        for result in results:
            if isinstance(result, Step) and self.engine:
                samples_since = self.engine.samples - self.engine.samples_for(result.step)
                recorder.result(stamps.item(-1 - samples_since) + self.timeline.offset_s, result)
            elif isinstance(result, Decision):
                self._record_decision(result)

    def _record_decision(self, decision: Decision) -> None:
        if self.recorder:
            self.recorder.result(self.timeline.newest_s, decision)
            self.log("decision", decision=decision._asdict())

    def _place(self, *, is_last: bool = False) -> list[Decision]:
        decisions = []
        for sample, marker, is_echo in self.markers.take(is_last=is_last):
            told = {"label": marker.label, "stamp": marker.time_s, "source": marker.source}
            told |= {"is_line": True} if marker.is_line else {}
            if sample < 0:
                self.log("unplaced", **told)
            elif is_echo:
                self.log("echo", sample=sample, **told)
            else:
                if marker.is_line and self.recorder:
                    self.recorder.marker(marker.time_s, marker.label)
                decisions += self._answer(Marker(sample, marker.label), told)
        return decisions

    def _answer(self, marker: Marker, told: Mapping[str, Any]) -> list[Decision]:
        # The engine counts only the samples that it got, which are all unless a source did not fit.
        skipped = self.timeline.samples - self.engine.samples if self.engine else 0
        decisions = self.engine.mark(Marker(marker.sample - skipped, marker.label)) if self.engine else []
        for decision in decisions:
            self._emit(decision)
        self.log("marker", sample=marker.sample, **told)
        for decision in decisions:
            self._record_decision(decision)
        return decisions
