"""How one setting of the live parameters does over a recorded run."""

from collections.abc import Iterator, Mapping
from dataclasses import fields
from itertools import chain, pairwise, repeat
from pathlib import Path
from statistics import fmean, median
from typing import Any

import numpy as np

from bbci_calibration.analyses.output_trace import OutputTrace
from bbci_calibration.data.classes import Classes, class_of
from bbci_calibration.evaluation.jobs import Outcome
from bbci_calibration.validation.scores import az
from bbci_feedback.bitrate import bits_per_minute
from bbci_feedback.rules import Control, Inputs
from bbci_feedback.selection.cursor import CursorSelection, CursorSteering
from bbci_feedback.selection.mechanics import SelectionPhase
from bbci_online.decoding.model import Model
from bbci_online.decoding.offline import decode
from bbci_online.decoding.results import Step
from bbci_online.errors import BbciError
from bbci_online.io.reading import read_recording
from bbci_online.recording.journal import RecordedRun, is_run, read_run
from bbci_online.recording.trials import Trial, find_trials
from bbci_online.runtime.replay import Replay
from bbci_online.settings import Value, changed


def replayed(
    path: Path, model: Model | None, classes: Classes | None, params: Mapping[str, Value], **reading: Any
) -> Outcome:
    """Let the cursor's own rules play each recorded trial again, under `params`."""
    if is_run(path):
        replay, run = Replay(path, model, params), read_run(path)
        model, results, markers, steering = replay.engine.model, iter(replay), run.markers, _steering(run)
    else:
        recording = read_recording(path, **reading)
        if model is None:
            raise BbciError(f"{path} holds no model. Give one with --model.")
        results, markers, steering = (
            decode(model, recording, params),
            list(recording.markers),
            CursorSteering(),
        )
    classes = classes or model.classes
    if len(model.classes) != 2 or len(classes) != 2 or not model.continuous:
        raise BbciError("A sweep over a recording needs a continuous model of two classes. Try --simulate.")
    steps = [each for each in results if isinstance(each, Step)]
    for label in {marker.label for marker in markers}:
        class_of(label, classes)  # refuses one that cues both
    trials = [trial for trial in find_trials(markers, classes, model.rate_hz) if trial.is_whole]
    cued = [
        each for each in trials if each.target in classes and each.stop_s - each.start_s > steering.hold_s
    ]
    if {each.target for each in cued} != set(classes) or not steps:
        raise BbciError(f"{path} lacks cued trials of both classes. Name their markers with --classes.")
    return _scored(model, OutputTrace.of(steps), cued, list(classes)[1], steering)


def _steering(run: RecordedRun) -> CursorSteering:
    """The cursor's settings as they last were, or else the defaults."""
    played = [entry["settings"] for entry in run.of_kind("feedback") if entry["game"] == "cursor"]
    names = {each.name for each in fields(CursorSteering)} - {"correction"}
    return changed(CursorSteering(), {name: played[-1][name] for name in names} if played else {})


def _scored(
    model: Model, trace: OutputTrace, trials: list[Trial], positive: str, steering: CursorSteering
) -> Outcome:
    """A cursor that is still on its way when the recorded trial ends goes on at that trial's mean control."""
    hits, extended, steps, levels = 0, 0, 0, []
    for trial in trials:
        recorded = trace.control[trace.rows(trial.start_s, trial.stop_s), 0]
        control = recorded[np.isfinite(recorded)].tolist()  # games wait while the signal is invalid
        levels.append(fmean(control[round(steering.hold_s / model.step_s) :] or [0.0]))
        choice, used = _played(model, chain(control, repeat(levels[-1])), steering)
        hits += choice == int(trial.target == positive)
        extended += used > len(control) + 1
        steps += used
    gap_s = median(later.start_s - earlier.stop_s for earlier, later in pairwise(trials))
    return {
        "trials": len(trials),
        "hits": hits,
        "bits_per_minute": bits_per_minute(hits, len(trials), steps * model.step_s + len(trials) * gap_s),
        "auc": float(az(np.array(levels), np.array([each.target == positive for each in trials]))),
        "extended": extended / len(trials),
    }


def _played(model: Model, control: Iterator[float], steering: CursorSteering) -> tuple[int | None, int]:
    """The cursor's choice, or None if time ran out, and the steps that took."""
    cursor, name, steps = CursorSelection(tuple(model.classes)), model.continuous[0].name, 0
    cursor.tick(Inputs(), 0.0, steering)
    while cursor.phase in (SelectionPhase.HOLD, SelectionPhase.MOVE):
        cursor.tick(Inputs((Control({name: next(control)}, valid=True),)), model.step_s, steering)
        steps += 1
    return cursor.choice, steps
