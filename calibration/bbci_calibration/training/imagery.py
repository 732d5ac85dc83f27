"""Training on cued motor imagery."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bbci_calibration.methods.decoder import Decoder
from bbci_calibration.methods.evidence import mutual_information
from bbci_calibration.methods.names import check_method
from bbci_calibration.methods.recipe import Recipe
from bbci_calibration.training import advice
from bbci_calibration.training.choice import MOST_COMPARED, Subset, accuracies, best_subset
from bbci_calibration.training.classes import ClassesLike
from bbci_calibration.training.result import Details, Progress, Training
from bbci_calibration.training.sources import artifact_warnings, components
from bbci_calibration.training.task import Task, prepare
from bbci_calibration.training.trials import LEAD_S
from bbci_calibration.training.validation import chronological_folds, decisions, estimate
from bbci_online.eeg.arrays import Floats, Integers
from bbci_online.eeg.recording import Recording
from bbci_online.errors import BbciError

_SHOWN_HOP_S = 0.1


@dataclass(frozen=True, eq=False)
class _HeldOut:
    """The outputs for trials that were left out of all learning and choosing."""

    scores: Floats  # (trials, ends, outputs)
    labels: Integers  # each among the classes that its own fold kept
    ends: Integers


def train_imagery(
    recordings: Sequence[Recording],
    classes: ClassesLike | None,
    *,
    method: str,
    progress: Progress,
    keep: int | None = None,
    **options: Any,
) -> Training:
    """`keep` is how many classes to choose: by default all that are named, or else the best two."""
    check_method(method)
    task = prepare(recordings, classes, **options)
    keep = _checked(keep, len(task.classes), are_named=classes is not None)
    decoder = task.decoder(method)
    progress(0.05, "Fitting")
    subset = best_subset(task.epochs, keep)
    names = [list(task.classes)[label] for label in subset]
    model = decoder.learn(task.epochs.among(subset)).model({name: task.classes[name] for name in names})
    held_out = _validate(task, task.decoder(method), keep, progress)
    in_task = held_out.ends >= task.epochs.ends(hop_s=0)[0]
    result = estimate(decisions(held_out.scores[:, in_task]), held_out.labels)
    progress(0.9, "Finding the sources")
    compared = _compared(task) if 2 < len(task.classes) <= MOST_COMPARED else {}
    details = _details(task, decoder, subset, held_out)
    warnings = [f"The channel {name} is left out: {fault}." for name, fault in task.bad_channels.items()]
    if result.usable:
        warnings += artifact_warnings(details.components, details.channels)
    step, words = advice.next_step(result, keep)
    figures, notes = _findings(task, decoder, details, compared)
    return Training(
        model, "imagery", method, result, words, tuple(warnings), {"next": step, **figures}, details, notes
    )


def _checked(keep: int | None, recorded: int, are_named: bool) -> int:
    if keep is None:
        keep = recorded if are_named else 2
    if not 2 <= keep <= recorded:
        raise BbciError(f"--keep must be from 2 to the number of classes, which is {recorded}.")
    if keep < recorded > MOST_COMPARED:
        raise BbciError(f"--keep chooses among {MOST_COMPARED} classes at most. Name fewer with --classes.")
    return keep


def _validate(task: Task, decoder: Decoder, keep: int, progress: Progress) -> _HeldOut:
    """Earlier days' trials are always learned from, and never tested."""
    epochs, ends = task.epochs, task.epochs.ends_after_cue(_SHOWN_HOP_S)
    earlier, today = np.flatnonzero(task.runs < 0), np.flatnonzero(task.runs >= 0)
    folds = chronological_folds(epochs.labels[today])
    scores, labels = [], []
    for done, (learned, tested) in enumerate(folds):
        progress(0.2 + 0.7 * done / len(folds), f"Validating fold {done + 1} of {len(folds)}")
        known = epochs[np.concatenate((earlier, today[learned]))]
        subset = best_subset(known, keep)
        if len(unseen := epochs[today[tested]].among(subset)):
            scores.append(decoder.learn(known.among(subset)).scores(unseen, ends))
            labels.append(unseen.labels)
    return _HeldOut(np.concatenate(scores), np.concatenate(labels), ends)


def _details(task: Task, decoder: Decoder, subset: Subset, held_out: _HeldOut) -> Details:
    """The last use of the task's signal."""
    trials, epochs = task.trials, task.epochs.among(subset)
    shown = epochs[task.runs[epochs.rows] >= 0]
    right = decisions(held_out.scores) == held_out.labels[:, None]
    rejected = (trials.cues[row].left_out(task.classes, "an artifact") for row in decoder.learned_.rejected)
    sources = components(decoder.learned_, epochs)
    return Details(
        signal=trials.keeping(shown.rows),
        channels=trials.channels,
        rate_hz=trials.rate_hz,
        start_s=-LEAD_S,
        classes=tuple(list(task.classes)[label] for label in subset),
        labels=shown.labels,
        interval_s=trials.interval_s,
        times_s=(held_out.ends - epochs.cue) / trials.rate_hz,
        accuracy_over_time=np.mean(
            [right[held_out.labels == k].mean(axis=0) for k in range(len(subset))], axis=0
        ),
        bits_over_time=mutual_information(held_out.scores[..., 0], held_out.labels)
        if len(subset) == 2
        else None,
        components=sources,
        left_out=(*trials.left_out, *rejected),
        bad_channels=task.bad_channels,
    )


def _findings(
    task: Task, decoder: Decoder, details: Details, compared: dict[tuple[str, ...], float]
) -> tuple[dict[str, Any], tuple[str, ...]]:
    """Further results, as JSON and in words."""
    figures: dict[str, Any] = {
        "window_ms": decoder.window_ms,
        "interval_s": list(details.interval_s),
        "bad_channels": task.bad_channels,
        "trials_left_out": len(details.left_out),
    }
    notes = []
    if details.left_out:
        reasons = "; ".join(sorted({each.reason for each in details.left_out}))
        notes.append(f"Trials not learned from: {len(details.left_out)} ({reasons}).")
    if earlier := np.count_nonzero(task.runs < 0):
        notes.append(f"{earlier} trials of earlier days helped to learn; only today's were tested.")
    for front in (part.front for part in decoder.learned_.parts):
        if isinstance(front, Recipe):
            (low, high), (start, end) = front.band_, front.interval_s_
            notes.append(f"Chosen: {low:g} to {high:g} Hz, and {start:.2f} to {end:.2f} s after the cue.")
    if details.bits_over_time is not None:
        times_s, bits = (np.round(each, 3).tolist() for each in (details.times_s, details.bits_over_time))
        figures["mutual_information"] = {"time_s": times_s, "bits": bits}
    if compared:
        figures["subsets"] = [{"classes": list(names), "accuracy": each} for names, each in compared.items()]
        listed = ", ".join(f"{'/'.join(names)} {each:.0%}" for names, each in compared.items())
        notes += [f"A quick CSP gives: {listed}.", advice.class_count(compared, len(details.classes))]
    return figures, tuple(notes)


def _compared(task: Task) -> dict[tuple[str, ...], float]:
    names = list(task.classes)
    return {
        tuple(names[label] for label in subset): accuracy
        for size in range(2, len(names) + 1)
        for subset, accuracy in accuracies(task.epochs, size).items()
    }
