"""What each step of a session does.

A step is a generator that yields whenever it has to wait, and reports its progress in its `StepState`.
Closing the generator stops the step.
"""

import json
import re
from collections.abc import Generator, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from bbci_calibration.data.sides import side_warnings
from bbci_calibration.training.kinds import find_kind
from bbci_online.acquisition.lsl import discovery
from bbci_online.arguments import name_list
from bbci_online.decoding.model_file import load_model, save_model
from bbci_online.eeg.channels import normal_name
from bbci_online.errors import BbciError
from bbci_online.network.link import Link
from bbci_online.processes.children import Child
from bbci_session.command_lines import options
from bbci_session.runner.rig import SessionRig
from bbci_session.session_file.schema import (
    EYES,
    GENERIC,
    LAST_OR_GENERIC,
    BandPowerStep,
    CheckStep,
    ReplayStep,
    TrainStep,
    band_flag,
)
from bbci_session.signal_check.buffer import EegBuffer
from bbci_session.signal_check.quality import JUDGED_S, REMEDIES
from bbci_session.state import StepState

Work = Generator[None, None, None]

_PROGRESS = re.compile(r"(\d+)% (.*)")


def find_stream(rig: SessionRig, step_state: StepState, *, needs_model: bool) -> Work:
    """List the streams until the loop receives the chosen one. A generic model is then made for its cap."""
    if (markers := step_state.options["markers"]) != ", ".join(rig.markers):
        rig.take_markers_from(_names(markers))
        step_state.options["markers"] = ", ".join(rig.markers)
    if step_state.chosen and step_state.chosen[0] != rig.stream:
        rig.connect(step_state.chosen[0])
    step_state.outcome = "Looking for the stream"
    while True:
        found = [
            discovery.describe(info) for info in discovery.find_streams() if not discovery.is_markers(info)
        ]
        names = [info["name"] for info in found]
        by_key = {info["source_id" if names.count(info["name"]) > 1 else "name"]: info for info in found}
        step_state.choices = {
            key: "{name} ({channels} ch, {host})".format(**info) for key, info in by_key.items()
        }
        yield
        stream = rig.status.get("stream", {})
        wanted = by_key.get(rig.stream, {}).get("name")
        if stream.get("state") == "receiving" and wanted in (None, stream["name"]):
            step_state.outcome = (
                f"{stream['name']}: {len(stream['channels'])} channels at {stream['rate_hz']:g} Hz"
            )
            step_state.chosen = [key for key in (rig.stream or stream["name"],) if key in step_state.choices]
            if needs_model and rig.plan.model in (GENERIC, LAST_OR_GENERIC):
                yield from _make_generic(rig, step_state, stream)
            return
        step_state.outcome = "Choose a stream" if len(step_state.choices) > 1 else "Looking for the stream"


def _make_generic(rig: SessionRig, step_state: StepState, stream: Mapping[str, Any]) -> Work:
    """Unless there is a model already. One that has learned nothing yet is made again for another cap."""
    newest = rig.folder.entries("model")[-1:]
    is_untried = bool(newest) and newest[0].name == GENERIC
    if rig.model and (not is_untried or load_model(rig.model).fits(stream["channels"], stream["rate_hz"])):
        return
    from bbci_calibration.training.generic import generic_model  # slow to import

    eeg = [name for name, kind in zip(stream["channels"], stream["kinds"], strict=True) if kind == "eeg"]
    model = generic_model(eeg, stream["rate_hz"], rig.plan.classes)
    path = rig.folder.next_file(GENERIC, ".bbci")
    save_model(model, path)
    rig.folder.add(path, "model", GENERIC, model.training)
    step_state.warnings = [*side_warnings(list(model.classes)), *model.training.get("warnings", ())]
    learns = ", and learns as it goes" * (model.training["paradigm"] == "imagery")
    step_state.remarks = [f"A generic model reads {len(model.channels)} of them{learns}."]
    rig.use_model(path)
    yield


def check_signal(rig: SessionRig, step_state: StepState, step: CheckStep, *, keeps_model: bool) -> Work:
    """With `keeps_model`, no electrode that the model reads may be bad."""
    eeg = EegBuffer()
    step_state.outcome = "Listening; sit still"
    with Link(rig.control, topics=("eeg",)) as link:
        while not (quality := eeg.quality()):
            yield
            for topic, body in link.receive():
                if topic == "eeg":
                    eeg.push(body)
                else:
                    eeg.follow(body["stream"])
            if eeg.rate_hz > 1 and not eeg.names:
                raise BbciError("The stream has no EEG channel. Name its channels under 'amplifier'.")
            step_state.share = eeg.samples / eeg.rate_hz / JUDGED_S
    faults = quality.faults(eeg.names)
    bad, marked = [name for names in faults.values() for name in names], rig.folder.index.bad_channels
    step_state.outcome = f"{len(eeg.names) - len(bad)} of {len(eeg.names)} electrodes good"
    step_state.remarks = [f"{', '.join(names)}: {REMEDIES[fault]}." for fault, names in faults.items()]
    usable = {normal_name(name) for name in rig.status.get("stream", {}).get("channels", eeg.names)}
    usable -= {normal_name(name) for name in (*bad, *marked)}
    lacking = [name for name in rig.model_channels if keeps_model and normal_name(name) not in usable]
    if lacking:
        step_state.warnings = [
            f"The model relies on {', '.join(lacking)}, which {'is' if len(lacking) == 1 else 'are'} bad or "
            "missing. Mend that and check again, or mark it as bad and go on."
        ]
    unmarked = set(map(normal_name, lacking)) - set(map(normal_name, marked))
    step_state.is_doubtful = len(set(bad) - set(marked)) > step.check or bool(unmarked)


def train(rig: SessionRig, step_state: StepState, step: TrainStep) -> Work:
    folder = rig.folder
    if not step_state.chosen:
        raise BbciError("There is no recording to train on. Calibrate first, or tick one.")
    model, kind = folder.next_file("model", ".bbci"), find_kind(step.paradigm or "imagery")
    earlier, last = rig.protocol.earlier_recordings(step), rig.protocol.last_training(step.paradigm)
    present = rig.status.get("stream", {}).get("channels", folder.index.bad_channels)
    bad = [
        *_names(step_state.options["bad"]),
        *(name for name in folder.index.bad_channels if name in present),
    ]
    eyes = [
        folder.path / entry.file
        for entry in folder.entries("calibration")
        if entry.name == EYES and entry.complete
    ]
    flags = {
        "out": model,
        "method": step.train,
        "paradigm": step.paradigm,
        **_classes(rig, step_state, step),
        "band": band_flag(step_state.options["band"]),
        "use": ",".join(_names(step_state.options["use"])),
        "bad": ",".join(dict.fromkeys(bad)),
        "window": step.window_ms,
        "lead": step.lead_ms,
        "false-alarms": step.false_alarms,
        "earlier": earlier,
        "eyes": eyes[-1:] if step.paradigm == "imagery" else None,
        "extend": rig.model if kind.learns_from_feedback else None,
        "json": True,
    }
    step_state.outcome = "Reading"
    with _command(
        rig, "train", *(folder.path / name for name in step_state.chosen), *options(flags)
    ) as child:
        while child.running:
            if progress := _PROGRESS.fullmatch(child.last_line):
                step_state.share, step_state.outcome = int(progress[1]) / 100, progress[2]
            yield
    result = _add_model(rig, step_state, step, model, child)
    step_state.outcome, step_state.remarks = _verdict(result), [*result["warnings"], result["advice"]]
    if earlier:
        step_state.remarks.insert(
            0, f"Also learned from {', '.join(dict.fromkeys(path.parent.name for path in earlier))}."
        )
    if last and last.result["classes"] != result["classes"]:
        now, before = (" / ".join(found["classes"]) for found in (result, last.result))
        step_state.warnings = [
            f"The classes are now {now}, but last time they were {before}. Tell the participant, "
            "or fix the pair with 'classes' in the session file."
        ]
    step_state.is_doubtful = not (result["usable"] or step.even_at_chance)
    rig.use_model(model)


def measure_baseline(rig: SessionRig, step_state: StepState, step: BandPowerStep) -> Work:
    folder = rig.folder
    if not (rests := [entry for entry in folder.entries("rest") if entry.counts]):
        raise BbciError("There is no rest to measure. Record one first.")
    bad = set(map(normal_name, folder.index.bad_channels))
    if not (use := [name for name in _names(step.use) if normal_name(name) not in bad]):
        raise BbciError("Every channel that the step reads is marked bad. Mend one, and unmark it.")
    model = folder.next_file("model", ".bbci")
    flags = {"out": model, "band": band_flag(step.bandpower), "use": ",".join(use), "down": step.down}
    words = options(flags | {"window": step.window_ms, "json": True})
    with _command(rig, "bandpower", folder.path / rests[-1].file, *words) as child:
        while child.running:
            yield
    result = _add_model(rig, step_state, step, model, child)
    step_state.outcome = f"{result['baseline_uv']:.3g} µV at {', '.join(result['channels'])}"
    step_state.warnings = result["warnings"]
    rig.use_model(model)


def _add_model(
    rig: SessionRig, step_state: StepState, step: TrainStep | BandPowerStep, model: Path, child: Child
) -> dict[str, Any]:
    """Enter the model that a command has written in the session's index, and return the command's result."""
    result: dict[str, Any] = json.loads(child.output)
    step_state.entry = rig.folder.add(
        model, "model", result["method"], result, step=step.step_name, condition=step.condition
    )
    return result


def _classes(rig: SessionRig, step_state: StepState, step: TrainStep) -> dict[str, object]:
    """Feedback runs hold only the classes of the model that steered them, so those are kept."""
    has_runs = any(entry.file in step_state.chosen for entry in rig.folder.entries("feedback"))
    if has_runs and step.paradigm == "imagery" and rig.model and (step.keep or not step.classes):
        model = load_model(rig.model)
        cued = {name for output in model.continuous for name in output.classes}
        labels = {name: dict.fromkeys([name, *cues]) for name, cues in model.classes.items() if name in cued}
        return {"classes": ",".join(f"{name}={'+'.join(cues)}" for name, cues in labels.items())}
    return {"classes": step.classes, "keep": step.keep}


def replay(rig: SessionRig, step_state: StepState, step: ReplayStep) -> Work:
    if not step_state.chosen:
        raise BbciError("There is no run to replay. Run a feedback first.")
    step_state.outcome = f"Replaying {step_state.chosen[0]}"
    flags = {step.replay: True, "once": step.replay == "show" and not rig.console}  # nobody would close it
    with _command(rig, "replay", rig.folder.path / step_state.chosen[0], *options(flags)) as child:
        while child.running:
            yield
    step_state.outcome = (
        f"{step_state.chosen[0]} {'replays exactly' if step.replay == 'verify' else 'was shown'}"
    )


@contextmanager
def _command(rig: SessionRig, name: str, *words: str | Path) -> Iterator[Child]:
    """A child that must succeed, and that ends with the block."""
    child = rig.processes.start(name, *words, log=rig.folder.log(name))
    try:
        yield child
        child.check()
    finally:
        child.stop()


def _names(text: str) -> list[str]:
    return [name for name in name_list(text) if name]


def _verdict(result: dict[str, Any]) -> str:
    low, high = result["interval"]
    return (
        f"{result['accuracy']:.0%} correct ({low:.0%} to {high:.0%}) for {' / '.join(result['classes'])}; "
        f"chance reaches {result['chance_bound']:.0%}"
    )
