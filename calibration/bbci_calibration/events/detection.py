"""Learning to tell a coming movement from rest (Dornhege 2006, section 4.2.3)."""

from copy import copy
from dataclasses import replace

import numpy as np

from bbci_calibration.events.decoders import SelfPacedDecoder, Summaries
from bbci_calibration.events.fitting import among, named_features, with_threshold
from bbci_calibration.events.windows import Instants, Signals
from bbci_calibration.training.result import Training
from bbci_calibration.training.validation import FOLDS
from bbci_feedback.false_alarms import AFTER_S, BEFORE_S, MIN_REST_S, count_alarms, threshold_for
from bbci_feedback.pacing import DETECTION_OUTPUT
from bbci_online.decoding.model import STEP_MS, Model, Output
from bbci_online.eeg.arrays import Floats, Integers

FALSE_ALARMS = 5.0  # a minute of rest
LONGEST_REST_S = 10.0  # of a longer gap only the end counts: the rest of it may be a break
LEARNED_EVERY = 4  # windows of rest; closer ones are all but copies


def with_detection(
    training: Training, decoder: SelfPacedDecoder, signals: Signals, moves: Instants, false_alarms: float
) -> Training:
    """Add the output that is positive before a movement, and at rest `false_alarms` times a minute.

    `moves` are where the windows before the key presses end.
    """
    hop = max(1, signals.samples(STEP_MS))
    rest = _rest(signals, training.model, hop, decoder.families_[0].samples)
    rest_s = np.arange(len(rest.runs)) * hop / signals.rate_hz
    folds = _folds(rest, moves)
    if len(set(folds[0])) < 2 or rest_s[-1] < MIN_REST_S:
        warning = "The presses leave too little rest to learn detection. For prediction, press every 2 s."
        return replace(training, warnings=(*training.warnings, warning))
    resting, moving = signals.summaries(decoder.families_, [rest, moves])
    at_rest, at_moves = _validated(decoder, resting, moving, folds)
    threshold = threshold_for(false_alarms, rest_s, at_rest)
    detected = float(np.mean(at_moves > threshold))
    per_minute = 60 * count_alarms(rest_s, at_rest, threshold) / float(rest_s[-1])
    features = named_features(_learn(decoder, resting, moving), DETECTION_OUTPUT)
    output = Output(DETECTION_OUTPUT, ("rest", "movement"), tuple(features), decoder.classifier_)
    model, output = training.model, with_threshold(output, threshold)
    return replace(
        training,
        model=replace(model, features=model.features | features, outputs=(*model.outputs, output)),
        figures=training.figures | {"detected": detected, "false_alarms_per_minute": per_minute},
        notes=(
            *training.notes,
            f"It detects {detected:.0%} of the presses, at {per_minute:.1f} false alarms a minute of rest.",
        ),
    )


def _rest(signals: Signals, model: Model, hop: int, window: int) -> Instants:
    """Where whole windows end between two key presses, well away from both."""
    runs, samples = signals.markers(model.classes).at
    before, after, longest = (signals.samples(1000 * each) for each in (BEFORE_S, AFTER_S, LONGEST_REST_S))
    places = [
        (runs[i], stop)
        for i in np.flatnonzero(np.diff(runs) == 0)
        for stop in range(max(samples[i] + after, samples[i + 1] - longest), samples[i + 1] - before, hop)
    ]
    rest = Instants(*np.array(places, int).reshape(-1, 2).T)
    return rest.among(np.flatnonzero(signals.are_whole(rest, window)))


def _folds(rest: Instants, moves: Instants) -> tuple[Integers, Integers]:
    """The fold of each window. Rest stays with the movement that it leads to, whose window it overlaps."""
    of_moves = np.arange(len(moves.runs)) * FOLDS // len(moves.runs)
    span = 1 + max(rest.samples.max(initial=0), moves.samples.max())
    following = np.searchsorted(moves.runs * span + moves.samples, rest.runs * span + rest.samples)
    return of_moves.take(following, mode="clip"), of_moves


def _validated(
    decoder: SelfPacedDecoder, resting: Summaries, moving: Summaries, folds: tuple[Integers, Integers]
) -> tuple[Floats, Floats]:
    at_rest, at_moves = (np.empty(len(each)) for each in folds)
    for fold in range(FOLDS):
        rest, moves = (np.flatnonzero(each != fold) for each in folds)
        learned = _learn(copy(decoder), among(resting, rest), among(moving, moves))
        for scores, summaries, each in zip((at_rest, at_moves), (resting, moving), folds, strict=True):
            scores[each == fold] = learned.scores(summaries)[each == fold]
    return at_rest, at_moves


def _learn(decoder: SelfPacedDecoder, resting: Summaries, moving: Summaries) -> SelfPacedDecoder:
    ((name, rest),) = resting.items()
    sides = rest[::LEARNED_EVERY], moving[name]
    return decoder.learn({name: np.concatenate(sides)}, np.repeat([0, 1], list(map(len, sides))))
