"""A run: one engine and one recording. It has no clock or socket, so it serves live and virtual time."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Self

from bbci_online.decoding.engine import Engine
from bbci_online.decoding.model import Model
from bbci_online.decoding.results import Decision, Result, Step
from bbci_online.eeg.arrays import Floats, Samples
from bbci_online.eeg.markers import MAX_LABEL, Marker
from bbci_online.eeg.source import Source
from bbci_online.eeg.triggers import trigger_markers
from bbci_online.errors import BbciError
from bbci_online.files.recorder import Recorder
from bbci_online.runtime.intake import Intake
from bbci_online.runtime.timeline import Timeline
from bbci_online.settings import Value

FLUSH_S = 0.25  # of signal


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
        self.source: Source | None = None
        self.recorder: Recorder | None = None
        self.gaps = self.jumps = 0
        self._emit = emit
        self._intake: Intake | None = None
        self._triggers: dict[int, float | None] = {}  # the last value in each trigger column
        self._needs_offset = False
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

    def connect(self, source: Source) -> None:
        """Begin, or go on after a break, with this source.

        If the model does not fit it, the error is raised last: the samples can still be recorded.
        """
        if self.source:
            self.interrupt("reconnection")
        before = self.source and (self.source.channels, self.source.rate_hz, self.source.dtype)
        if self.recorder and before != (source.channels, source.rate_hz, source.dtype):
            self.recorder.source(source)
        self.source, self._intake, self._needs_offset = source, None, True
        self._triggers = {
            column: None for column, each in enumerate(source.channels) if each.kind == "trigger"
        }
        self.timeline.restart(source.rate_hz)
        self._intake = Intake(self.model, source) if self.model else None

    def clock(self, offset_s: float) -> None:
        """From now on, adding this to the amplifier's stamps gives the run's clock."""
        self.timeline.offset_s, self._needs_offset = offset_s, True

    def push(self, samples: Samples, stamps: Floats, follows_loss: bool = False) -> list[Result]:
        """Take (samples, channels) as the source sent them. The arrays must stay unchanged."""
        results: list[Result] = []
        start = 0
        if follows_loss:
            self.interrupt("gap")
            self.timeline.restart(self.timeline.rate_hz)
        for index, leap_s in self.timeline.leaps(stamps) if len(stamps) else ():
            results += self._take(samples[start:index], stamps[start:index])
            start = index
            if leap_s > 0:
                self.interrupt("gap", seconds=leap_s)
            else:  # no sample is missing, so the filters go on
                self.jumps += 1
                self.log("jump", seconds=leap_s)
        results += self._take(samples[start:], stamps[start:]) if start else self._take(samples, stamps)
        results += self._place(self.timeline.placed())
        if self.timeline.samples - self.flushed >= FLUSH_S * self.timeline.rate_hz:
            self.flush()
        return results

    def mark(self, label: str, time_s: float) -> list[Decision]:
        """Take a marker, stamped on the run's clock."""
        if self.recorder:
            self.recorder.marker(time_s, label[:MAX_LABEL])
        self.timeline.expect(label[:MAX_LABEL], time_s)
        return self._place(self.timeline.placed())

    def set(self, changes: Mapping[str, object]) -> None:
        """Change parameters, all or none, from `step` on."""
        if self.engine is None:
            raise BbciError("This run has no model, and so no parameters. Start one with 'bbci run MODEL'.")
        self.engine.set(changes)
        before, self.params = self.params, self.engine.params
        if differing := {name: value for name, value in self.params.items() if value != before[name]}:
            self.log("set", step=self.step, changes=differing)

    def interrupt(self, cause: str, **details: Any) -> None:
        """Say that the next sample does not follow on from the last."""
        self.gaps += 1
        self.log("break", cause=cause, **details)
        if self.engine:
            self.engine.interrupt()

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
        if self.recorder:
            self.recorder.flush()

    def close(self) -> None:
        if self.recorder:
            self.log("end", params=self.params)
            for decision in self.engine.finish() if self.engine else ():
                self._emit(decision)
                self._record_decision(decision)
            recorder, self.recorder = self.recorder, None
            recorder.close()

    def _take(self, samples: Samples, stamps: Floats) -> list[Result]:
        results = self.engine.push(self._intake(samples)) if self.engine and self._intake else []
        for result in results:
            self._emit(result)
        if not len(stamps):
            return results
        first = self.timeline.samples
        self.timeline.extend(stamps)
        if self.recorder:
            self._record(self.recorder, samples, stamps, results)
        for column, before in self._triggers.items():
            edges = trigger_markers(samples[:, column], samples[0, column] if before is None else before)
            results += self._place([Marker(first + sample, label) for sample, label in edges], are_edges=True)
            self._triggers[column] = float(samples[-1, column])
        return results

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
                samples_since = self.engine.samples - (result.step + 1) * self.engine.model.step
                recorder.result(stamps.item(-1 - samples_since) + self.timeline.offset_s, result)
            elif isinstance(result, Decision):
                self._record_decision(result)

    def _record_decision(self, decision: Decision) -> None:
        if self.recorder:
            self.recorder.result(self.timeline.newest_s, decision)
            self.log("decision", decision=decision._asdict())

    def _place(self, markers: list[Marker], are_edges: bool = False) -> list[Decision]:
        decisions = []
        for marker in markers:
            if self._triggers and self.timeline.is_echo(marker, are_edges):
                continue
            # The engine counts only the samples that it got, which are all unless a source did not fit.
            skipped = self.timeline.samples - self.engine.samples if self.engine else 0
            answers = self.engine.mark(Marker(marker.sample - skipped, marker.label)) if self.engine else []
            for decision in answers:
                self._emit(decision)
            self.log("marker", sample=marker.sample, label=marker.label)
            for decision in answers:
                self._record_decision(decision)
            decisions += answers
        return decisions
