"""The loop's status: as a message on the bus, and as a line in the terminal."""

import sys
from typing import Any, TextIO

from bbci_online.decoding.model import Model
from bbci_online.eeg.header import printable
from bbci_online.runtime.feedback_state import FeedbackState
from bbci_online.runtime.station import Station
from bbci_online.wire.messages import declarations_json

LOW_DISK_BYTES = 500 * 2**20
_LOG_EVERY_S = 10.0  # where the line cannot be redrawn


def status_of(station: Station, feedback: FeedbackState) -> dict[str, Any]:
    run, health, now_s = station.run, station.health, station.now()
    spool = run.recorder.spool if run.recorder else None
    alarms = dict(station.alarms)
    warnings = station.remarks | (health.warnings() if health else {})
    if spool and spool.alarm:
        alarms["disk"] = spool.alarm
    elif spool and spool.free_bytes < LOW_DISK_BYTES:
        warnings["disk"] = f"Only {spool.free_bytes >> 20} MB are free for {spool.path}. Free some space."
    if run.engine and run.engine.fault:
        alarms["decoder"] = (
            f"The decoder failed ({run.engine.fault}). Its output is invalid; recording goes on."
        )
    stream: dict[str, Any] = {"state": station.stream_state}
    if health:
        source = health.source
        kinds = [channel.kind for channel in source.channels]
        stream |= {"name": source.name, "rate_hz": source.rate_hz, "channels": source.names, "kinds": kinds}
    figures = health.figures() if health else {"rate_hz": None, "latency_ms": None, "late_steps": 0}
    return {
        "loop": station.identity,
        "run": station.run_number,
        "step": run.step,
        "samples": run.timeline.samples,
        "stream": stream,
        "health": figures | {"gaps": run.gaps, "jumps": run.jumps},
        "record": spool
        and {"path": str(spool.path), "bytes": spool.written_bytes, "free_bytes": spool.free_bytes},
        "model": run.model
        and _model_json(run.model) | {"path": station.model_path and str(station.model_path)},
        "params": run.params | feedback.params(now_s),
        "declarations": declarations_json(run.engine.declarations) if run.engine else [],
        "adapted_trials": run.engine.adapted_trials if run.engine else 0,
        "feedback": feedback.announcement
        and feedback.announcement | {"attached": feedback.is_attached(now_s)},
        "alarms": alarms,
        "warnings": warnings,
    }


def _model_json(model: Model) -> dict[str, Any]:
    outputs = [
        {"name": each.name, "classes": each.classes, "triggered": bool(each.trigger)}
        for each in model.outputs
    ]
    return {"classes": list(model.classes), "outputs": outputs, "step_s": model.step_s}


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
        for heading, problems in (("Alarm", alarms), ("Warning", status["warnings"])):
            for kind in problems.keys() - self._told:
                self._write(f"{heading}: {problems[kind]}", stays=True)
        self._told = {*alarms, *status["warnings"]}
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
