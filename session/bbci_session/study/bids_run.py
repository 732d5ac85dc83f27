"""What BIDS is told of one recording: its trials, its notes, its bad channels and its amplifier."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from bbci_calibration.data.quality import measured_faults
from bbci_online.decoding.adaptation import PAUSE, RESUME
from bbci_online.eeg.channels import normal_name
from bbci_online.eeg.header import acquisition_fields
from bbci_online.eeg.markers import CUE_END, TRIAL_ENDS, normal_label
from bbci_online.eeg.recording import Recording
from bbci_online.io.contents import Contents
from bbci_online.io.export.bids import BidsDetails, BidsEvent, annotated_events
from bbci_online.io.export.raw import Raw
from bbci_online.recording.journal import RecordedRun, is_run, read_run
from bbci_online.recording.raw import raw_of_run
from bbci_online.recording.trials import UNSCORED, Trial, is_opening
from bbci_session.study.amplifiers import SIMULATOR, is_simulated

_NEAR_S = 0.1  # a file of 1.0.0 has its markers placed anew when it is read
_TASKS = ("eyes/", "rest/")  # they last until the next such marker, or until `cue-end`
_LABELS = {"note": "operator-note", "set": "parameter-change", "problem": "software-warning"}


class LabFacts(NamedTuple):
    """What BIDS asks for, and a recording does not tell."""

    mains_hz: float | None = None
    reference: str | None = None


def prepared(contents: Contents, lab: LabFacts) -> tuple[Raw, BidsDetails]:
    """A recording as `write_bids` takes it."""
    recording, path = contents.load(), Path(contents.name)
    run = read_run(path, scenes=False) if is_run(path) else None
    raw = raw_of_run(recording, run, contents)
    events = _with_stretches(annotated_events(raw))
    if run and run.source and (run.samples, run.source.rate_hz) == (contents.samples, contents.rate_hz):
        last_s = (contents.samples - 1) / contents.rate_hz
        events = sorted([*_with_trials(events, run), *_remarks(run, last_s)], key=lambda event: event.onset_s)
    names = dict(zip(recording.channels, raw.ch_names, strict=False))
    bad = {names[name]: reason for name, reason in _bad_channels(recording, run).items()}
    told = {"PowerLineFrequency": lab.mains_hz, "EEGReference": lab.reference}
    sidecar = (_amplifier(run) if run else {}) | {name: value for name, value in told.items() if value}
    return raw, BidsDetails(events, bad, sidecar)


def _with_stretches(events: Sequence[BidsEvent]) -> list[BidsEvent]:
    """Pauses, rests and the eyes' tasks get their lengths."""
    lasting = list(events)
    opened: dict[str, int] = {}
    for index, event in enumerate(events):
        is_task = event.label.startswith(_TASKS)
        kind = (
            "pause" if event.label in (PAUSE, RESUME) else "task" if is_task or event.label == CUE_END else ""
        )
        if (first := opened.pop(kind, None)) is not None:
            lasting[first] = events[first]._replace(duration_s=event.onset_s - events[first].onset_s)
        if is_task or event.label == PAUSE:
            opened[kind] = index
    return lasting


def _with_trials(events: list[BidsEvent], run: RecordedRun) -> list[BidsEvent]:
    """The marker that opens a trial gets its number, its length and its outcome."""
    onsets, classes = [event.onset_s for event in events], run.classes

    def opens(event: BidsEvent, trial: Trial) -> bool:
        if trial.start_s == trial.stop_s and normal_label(event.label) in TRIAL_ENDS:
            return event.trial is None  # an outcome that nothing opened
        return event.trial is None and is_opening(event.label, classes)

    for number, trial in enumerate(run.trials, 1):
        near = range(
            bisect_left(onsets, trial.start_s - _NEAR_S), bisect_left(onsets, trial.start_s + _NEAR_S)
        )
        if found := [index for index in near if opens(events[index], trial)]:
            index = min(found, key=lambda index: abs(onsets[index] - trial.start_s))
            length_s = 0.0 if trial.outcome == UNSCORED else trial.stop_s - trial.start_s
            events[index] = events[index]._replace(duration_s=length_s, trial=number, outcome=trial.outcome)
    return events


def _remarks(run: RecordedRun, last_s: float) -> Iterator[BidsEvent]:
    for entry in run.entries:
        if label := _LABELS.get(entry["kind"]):
            changes = ", ".join(f"{name}={value}" for name, value in entry.get("changes", {}).items())
            yield BidsEvent(
                min(entry["time"], last_s), 0.0, label, text=changes or str(entry.get("text", ""))
            )


def _bad_channels(recording: Recording, run: RecordedRun | None) -> dict[str, str]:
    """Those that the operator had marked at any time of the run, and those that training would leave out."""
    entries = run.of_kind("session") if run else []
    marked = {normal_name(str(name)) for entry in entries for name in entry.get("bad_channels") or ()}
    eeg = recording.eeg_channels
    measured = measured_faults([recording], eeg) if eeg and recording.duration_s >= 1 else {}
    found = {name: f"{fault}, as measured in this recording" for name, fault in measured.items()}
    return found | {
        name: "marked bad by the operator" for name in recording.channels if normal_name(name) in marked
    }


def _amplifier(run: RecordedRun) -> dict[str, Any]:
    if run.source is None:
        return {}
    declared = acquisition_fields(run.source)
    fields = {
        "Manufacturer": SIMULATOR if is_simulated(run.source) else declared.get("manufacturer"),
        "ManufacturersModelName": declared.get("model"),
        "DeviceSerialNumber": declared.get("serial_number"),
        "EEGReference": declared.get("reference"),
        "SoftwareVersions": run.software,
    }
    return {name: value for name, value in fields.items() if value}
