"""How one setting of the live parameters does: over a recorded run, or with a simulated user."""

from collections.abc import Iterator, Mapping
from dataclasses import fields
from functools import lru_cache
from importlib import import_module
from itertools import chain, pairwise, repeat
from pathlib import Path
from statistics import fmean, median
from typing import Any

import numpy as np

from bbci_calibration.analyses.attempts import Attempt, Trace, find_attempts
from bbci_calibration.analyses.scores import az
from bbci_calibration.evaluation.jobs import Outcome
from bbci_calibration.training.classes import Classes
from bbci_feedback.bitrate import bits_per_minute
from bbci_feedback.rules import Control, Inputs
from bbci_feedback.selection.cursor import CursorSelection, CursorSteering
from bbci_feedback.selection.mechanics import Phase
from bbci_online.decoding.model import Model
from bbci_online.decoding.offline import decode
from bbci_online.decoding.results import Step
from bbci_online.errors import BbciError
from bbci_online.files.journal import RecordedRun, is_run, read_run
from bbci_online.files.reading import read_recording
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
    attempts = find_attempts(markers, classes, model.rate_hz)
    cued = [
        each for each in attempts if each.wanted is not None and each.stop_s - each.start_s > steering.hold_s
    ]
    if {each.wanted for each in cued} != {0, 1} or not steps:
        raise BbciError(f"{path} lacks cued trials of both classes. Name their markers with --classes.")
    return _scored(model, Trace.of(steps), cued, steering)


def simulated(game: str, user: str, seed: int, params: Mapping[str, Value]) -> Outcome:
    """One closed-loop run of the game's demo, by the simulated user of this seed."""
    demos = import_module("bbci_simulators.demos")  # by name, since the simulator builds on this package
    demo, model = demos.find_demo(game), _trained(game, user, seed)
    player = demos.simulated_user(user, seed, session=1)
    result = demos.play(
        game, player, model, settings=demo.settings, params={**demo.params, **params}, seed=seed
    ).result
    return {name: result[name] for name in ("trials", "hits", "bits_per_minute")}


@lru_cache(maxsize=8)
def _trained(game: str, user: str, seed: int) -> Model:
    model: Model = import_module("bbci_simulators.demos").trained(game, user, seed)
    return model


def _steering(run: RecordedRun) -> CursorSteering:
    """The cursor's settings as they last were, or else the defaults."""
    played = [entry["settings"] for entry in run.of_kind("feedback") if entry["game"] == "cursor"]
    names = {each.name for each in fields(CursorSteering)} - {"correction"}
    return changed(CursorSteering(), {name: played[-1][name] for name in names} if played else {})


def _scored(model: Model, trace: Trace, attempts: list[Attempt], steering: CursorSteering) -> Outcome:
    """A cursor that is still on its way when the recorded trial ends goes on at that trial's mean control."""
    hits, extended, steps, levels = 0, 0, 0, []
    for attempt in attempts:
        recorded = trace.control[trace.rows(attempt.start_s, attempt.stop_s), 0]
        control = recorded[np.isfinite(recorded)].tolist()  # games wait while the signal is invalid
        levels.append(fmean(control[round(steering.hold_s / model.step_s) :] or [0.0]))
        choice, used = _played(model, chain(control, repeat(levels[-1])), steering)
        hits += choice == attempt.wanted
        extended += used > len(control) + 1
        steps += used
    gap_s = median(later.start_s - earlier.stop_s for earlier, later in pairwise(attempts))
    return {
        "trials": len(attempts),
        "hits": hits,
        "bits_per_minute": bits_per_minute(hits, len(attempts), steps * model.step_s + len(attempts) * gap_s),
        "auc": float(az(np.array(levels), np.array([each.wanted == 1 for each in attempts]))),
        "extended": extended / len(attempts),
    }


def _played(model: Model, control: Iterator[float], steering: CursorSteering) -> tuple[int | None, int]:
    """The cursor's choice, or None if time ran out, and the steps that took."""
    cursor, name, steps = CursorSelection(tuple(model.classes)), model.continuous[0].name, 0
    cursor.tick(Inputs(), 0.0, steering)
    while cursor.phase in (Phase.HOLD, Phase.MOVE):
        cursor.tick(Inputs((Control({name: next(control)}, valid=True),)), model.step_s, steering)
        steps += 1
    return cursor.choice, steps
