"""The strip of health figures, and the banner that says what is wrong."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from shutil import disk_usage
from typing import Any, NamedTuple

from nicegui import ui

from bbci_session.console.context import ConsoleContext
from bbci_session.console.listener import LoopListener
from bbci_session.console.widgets import RedrawnBox, box, hinted, named, set_tone
from bbci_session.signal_check.quality import ChannelVerdict, SignalQuality
from bbci_session.state import StepPhase

INDICATORS = ("stream", "rate", "electrodes", "gaps", "latency", "late steps", "recording", "free disk")


class Reading(NamedTuple):
    text: str = "–"
    tone: str = ""  # good, warning or alarm
    hint: str = ""


class Problem(NamedTuple):
    tone: str  # notice, warning or alarm
    headline: str
    text: str


class HealthStrip:
    def __init__(self, loop: LoopListener, folder: Path | None) -> None:
        self._loop, self._folder = loop, folder
        self._values = {}
        with named(box("indicators").props("role=group"), "Health"):
            for name in INDICATORS:
                with box("indicator").classes(name.replace(" ", "-") + "-indicator"):
                    ui.label(name).classes("indicator-name")
                    self._values[name] = named(ui.label().classes("cut").props("role=group"), name)

    def refresh(self) -> None:
        found = readings(self._loop.status, self._loop.quality()) if self._loop.status else {}
        if self._folder and "free disk" not in found:  # between a session's runs
            with suppress(OSError):
                found["free disk"] = Reading(_size(disk_usage(self._folder).free))
        for name, label in self._values.items():
            label.text, tone, hint = found.get(name, Reading())
            set_tone(label, tone)
            if label.props.get("title") != hint:
                hinted(label, hint)


class Banner:
    """An alarm also frames the whole page and enters the tab's title, to be seen from across the room."""

    def __init__(self, context: ConsoleContext, frame: ui.element) -> None:
        self._context, self._frame = context, frame
        self._lines = RedrawnBox("banner")

    def refresh(self) -> None:
        found, session = problems(self._context.loop), self._context.session
        for step_state in session.steps[session.next : session.next + 1] if session else ():
            if step_state.phase is StepPhase.FAILED:
                found.append(Problem("alarm", f"{step_state.title} failed", step_state.outcome))
        if session and session.is_over:
            found = []
        found.sort(key=lambda problem: problem.tone != "alarm")
        self._lines.show(found, lambda: self._fill(found))

    def _fill(self, found: list[Problem]) -> None:
        alarms = [problem.headline for problem in found if problem.tone == "alarm"]
        set_tone(self._frame, "frame" if alarms else "")
        ui.page_title(" · ".join([*alarms[:1], "BBCI console"]))
        for tone, headline, text in found:
            with box("problem").props(f"role={'alert' if tone == 'alarm' else 'status'} data-kind={tone}"):
                ui.label(headline).classes("headline")
                ui.label(text)


def problems(loop: LoopListener) -> list[Problem]:
    """What was never there is awaited calmly; what is lost is an alarm."""
    if not loop.status and loop.has_seen_loop:
        text = "It does not answer. Take it that there is no output and no recording, and check 'bbci run'."
        return [Problem("alarm", "Loop lost", text)]
    if not loop.status:
        return [Problem("notice", "Waiting for the loop", loop.link.problem)]
    is_searching = loop.status["stream"]["state"] == "searching"
    found = [
        Problem("notice", "Waiting for the stream", text)
        if kind == "stream" and is_searching
        else Problem("alarm", "Stream lost" if kind == "stream" else f"Trouble with the {kind}", text)
        for kind, text in loop.status["alarms"].items()
    ]
    found += [Problem("warning", "Warning", text) for text in loop.status["warnings"].values()]
    notices = " ".join(loop.status.get("notices", {}).values())  # a loop of release 1.0.0 sends none
    return [*found, Problem("notice", "Other streams", notices)] if notices else found


def readings(status: Mapping[str, Any], quality: SignalQuality | None) -> dict[str, Reading]:
    stream, health, record = status["stream"], status["health"], status["record"]
    troubles = {kind: tone for tone in ("warning", "alarm") for kind in status[f"{tone}s"]}
    is_receiving = stream["state"] == "receiving"
    found = {"stream": Reading("searching"), "recording": Reading("not recording")}
    if "name" in stream:
        hint = f"{stream['name']}: {len(stream['channels'])} channels at {stream['rate_hz']:g} Hz"
        found["stream"] = Reading(stream["name"], "good" if is_receiving else "alarm", hint)
        found["gaps"] = Reading(str(health["gaps"]), "warning" if health["gaps"] else "", "In this run")
        found["late steps"] = Reading(str(health["late_steps"]), "warning" if health["late_steps"] else "")
    if is_receiving and health["rate_hz"]:
        found["rate"] = Reading(f"{health['rate_hz']:.1f} Hz", troubles.get("rate", ""), "As measured")
    if is_receiving and health["latency_ms"] is not None:
        found["latency"] = Reading(
            f"{health['latency_ms']:.2f} ms", "", "Median from a sample's arrival to the output"
        )
    if quality:
        bad = sum(verdict is not ChannelVerdict.GOOD for verdict in quality.verdicts)
        found["electrodes"] = Reading(f"{bad} bad", "warning") if bad else Reading("all good", "good")
    if record:
        name = record["path"].replace("\\", "/").rpartition("/")[2]
        found["recording"] = Reading(
            f"{_size(record['bytes'])} · {name}", troubles.get("disk", "good"), record["path"]
        )
        found["free disk"] = Reading(_size(record["free_bytes"]), troubles.get("disk", ""))
    return found


def _size(count: float) -> str:
    return f"{count / 1e9:.1f} GB" if count >= 1e9 else f"{count / 1e6:.1f} MB"
