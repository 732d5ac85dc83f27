"""The loop's status: as a message on the bus, and as a line in the terminal."""

import sys
from typing import Any, TextIO

from bbci_online.decoding.engine import Engine
from bbci_online.decoding.input_faults import dead_channel_text, resampling_text
from bbci_online.decoding.model import Model
from bbci_online.decoding.repair import MARKED_BAD
from bbci_online.eeg.header import printable
from bbci_online.network.messages import declarations_json
from bbci_online.runtime.feedback_state import FeedbackState
from bbci_online.runtime.health import Health
from bbci_online.runtime.loop import LiveLoop

LOW_DISK_BYTES = 500 * 2**20
_LOG_EVERY_S = 10.0  # where the line cannot be redrawn


def status_of(loop: LiveLoop, feedback: FeedbackState) -> dict[str, Any]:
    run, health, now_s = loop.run, loop.health, loop.now()
    disk = run.recorder.disk if run.recorder else None
    alarms = dict(loop.alarms)
    warnings = loop.remarks | loop.stream_warnings | run.markers.warnings()
    if health:
        warnings |= health.warnings(run.timeline, run.markers.triggers)
    if run.engine:
        warnings |= run.engine.warnings
    if run.engine and health and "model" not in alarms:
        _add_input_faults(run.engine, health, alarms, warnings)
    if disk and disk.alarm:
        alarms["disk"] = disk.alarm
    elif disk and disk.free_bytes < LOW_DISK_BYTES:
        warnings["disk"] = f"Only {disk.free_bytes >> 20} MB are free for {disk.path}. Free some space."
    if run.engine and run.engine.fault:
        alarms["decoder"] = (
            f"The decoder failed ({run.engine.fault}). Its output is invalid; recording goes on."
        )
    stream: dict[str, Any] = {"state": loop.stream_state}
    if health:
        source = health.source
        kinds = health.kinds(run.markers.triggers)
        stream |= {"name": source.name, "rate_hz": source.rate_hz, "channels": source.names, "kinds": kinds}
    figures = (
        health.figures(run.timeline) if health else {"rate_hz": None, "latency_ms": None, "late_steps": 0}
    )
    return {
        "loop": loop.identity,
        "run": loop.run_number,
        "step": run.step,
        "samples": run.timeline.samples,
        "stream": stream,
        "health": figures | {"gaps": run.gaps, "jumps": run.jumps},
        "record": disk
        and {"path": str(disk.path), "bytes": disk.written_bytes, "free_bytes": disk.free_bytes},
        "model": run.model and _model_json(run.model) | {"path": loop.model_path and str(loop.model_path)},
        "params": run.params | feedback.params(now_s),
        "declarations": declarations_json(run.engine.declarations) if run.engine else [],
        "adapted_trials": run.engine.adapted_trials if run.engine else 0,
        "learning": run.engine and _learning_json(run.engine),
        "feedback": feedback.announcement
        and feedback.announcement | {"attached": feedback.is_attached(now_s)},
        "alarms": alarms,
        "warnings": warnings,
        "notices": loop.stream_notices,
    }


def _add_input_faults(
    engine: Engine, health: Health, alarms: dict[str, str], warnings: dict[str, str]
) -> None:
    model, source = engine.model, health.source
    if dead := health.dead_channels(model) if model.covariance is None else engine.dead_channels:
        text = dead_channel_text(model, dead, source.names)
        if set(dead.values()) == {MARKED_BAD} and model.can_lose(len(dead)):  # the operator knows
            warnings["marked bad"] = text
        else:
            alarms["electrodes"] = f"{text} Check the cap."
    if text := resampling_text(engine, source.title):
        warnings["resampling"] = text


def _learning_json(engine: Engine) -> dict[str, Any]:
    model, patterns = engine.model, [pattern._asdict() for pattern in engine.patterns]
    spatial = model.features[model.outputs[0].features[0]].filters.spatial[0]
    channels = [model.channels[row] for row in abs(spatial).argmax(axis=0)] if patterns else []
    return {"judged": engine.judged, "channels": channels, "patterns": patterns}


def _model_json(model: Model) -> dict[str, Any]:
    outputs = [
        {"name": each.name, "classes": each.classes, "triggered": bool(each.trigger)}
        for each in model.outputs
    ]
    return {"classes": list(model.classes), "outputs": outputs, "step_s": model.step_s}


def news_key(kind: str, text: str) -> str:
    """A problem is told again if this changes: not for a new figure, but for another dead electrode."""
    return text if kind in ("electrodes", "marked bad") else kind


class StatusLine:
    """Redraws one line, and prints each new alarm or warning above it once."""

    def __init__(self, out: TextIO = sys.stderr) -> None:
        self._out, self._redraws = out, out.isatty()
        self._told: set[str] = set()
        self._state = ""
        self._width = 0
        self._due_s = 0.0

    def show(self, status: dict[str, Any], now_s: float) -> None:
        state = status["stream"]["state"]
        alarms = {
            kind: text for kind, text in status["alarms"].items() if (kind, state) != ("stream", "searching")
        }
        warnings = status["warnings"] | status["notices"]
        for heading, problems in (("Alarm", alarms), ("Warning", warnings)):
            for kind, text in problems.items():
                if news_key(kind, text) not in self._told:
                    self._write(f"{heading}: {text}", stays=True)
        self._told = {news_key(*problem) for problem in (alarms | warnings).items()}
        if self._redraws or state != self._state or now_s >= self._due_s:
            self._state, self._due_s = state, now_s + _LOG_EVERY_S
            self._write(_line(status), stays=not self._redraws)

    def close(self) -> None:
        if self._width:
            self._out.write("\n")

    def _write(self, text: str, stays: bool) -> None:
        start = "\r" if self._redraws else ""
        self._out.write(start + printable(text).ljust(self._width) + ("\n" if stays else ""))
        self._out.flush()
        self._width = 0 if stays else len(text)


def _line(status: dict[str, Any]) -> str:
    stream, health = status["stream"], status["health"]
    if "name" not in stream:
        return "Looking for the stream"
    rate = "-" if health["rate_hz"] is None else f"{health['rate_hz']:.1f}"
    latency = "-" if health["latency_ms"] is None else f"{health['latency_ms']:.2f}"
    seconds = status["samples"] / stream["rate_hz"]
    return (
        f"{stream['state']}  {seconds:.0f} s  rate {rate} Hz  latency {latency} ms  "
        f"gaps {health['gaps']}  late steps {health['late_steps']}"
    )
