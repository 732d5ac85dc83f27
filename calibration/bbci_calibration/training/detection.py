"""Learning to tell a coming movement from rest (Dornhege 2006, section 4.2.3)."""

from dataclasses import replace

import numpy as np

from bbci_calibration.data.events import Instants
from bbci_calibration.estimators.events import EventDecoder
from bbci_calibration.training.events import EventTrainer, EventWindows, live_output
from bbci_calibration.training.result import Training
from bbci_calibration.validation.folds import INNER_FOLDS, block_folds, inside
from bbci_calibration.validation.loop import cross_validate
from bbci_feedback.false_alarms import AFTER_S, BEFORE_S, MIN_REST_S, count_alarms, threshold_for
from bbci_feedback.pacing import DETECTION_OUTPUT
from bbci_online.decoding.model import STEP_MS
from bbci_online.eeg.arrays import Integers

FALSE_ALARMS = 5.0  # a minute of rest
LONGEST_REST_S = 10.0  # of a longer gap only the end counts: the rest of it may be a break
LEARNED_EVERY = 4  # windows of rest; closer ones are all but copies


def with_detection(training: Training, trainer: EventTrainer, false_alarms: float) -> Training:
    """Add the output that is positive before a movement, and at rest `false_alarms` times a minute."""
    signals, hop = trainer.signals, max(1, trainer.signals.samples(STEP_MS))
    rest, moves = _rest(trainer, hop), trainer.events.at.shifted(trainer.span[1])
    clock_s, blocks = np.arange(len(rest.runs)) * hop / signals.rate_hz, _blocks(rest, moves)
    if len(set(blocks)) < INNER_FOLDS or clock_s[-1] < MIN_REST_S:
        warning = "The presses leave too little rest to learn detection. For prediction, press every 2 s."
        return training.adding(warnings=[warning])
    windows = EventWindows(signals, Instants(*map(np.concatenate, zip(rest, moves, strict=True))))
    labels = np.repeat([0, 1], [len(rest.runs), len(moves.runs)])
    template = replace(trainer.template, method="slow", band=None)

    def fit_weights(rows: Integers) -> EventDecoder:
        some = np.concatenate((rows[labels[rows] == 0][::LEARNED_EVERY], rows[labels[rows] == 1]))
        return windows.fit(template, some, labels)

    def fit(rows: Integers) -> EventDecoder:
        inner = cross_validate(inside(rows, block_folds(blocks[rows], INNER_FOLDS)), fit_weights)
        at_rest, decoder = inner.held_out(windows.scores)[labels[rows] == 0], fit_weights(rows)
        decoder.threshold_ = threshold_for(false_alarms, clock_s[: len(at_rest)], at_rest)
        return decoder

    scores = cross_validate(block_folds(blocks), fit).held_out(windows.scores)
    detected = float(np.mean(scores[labels == 1] > 0))
    per_minute = 60 * count_alarms(clock_s, scores[labels == 0], 0.0) / float(clock_s[-1])
    features, output = live_output(fit(np.arange(len(labels))), DETECTION_OUTPUT, ("rest", "movement"))
    model = training.model
    return training.adding(
        model=replace(model, features=model.features | features, outputs=(*model.outputs, output)),
        figures={"detected": detected, "false_alarms_per_minute": per_minute},
        notes=[
            f"It detects {detected:.0%} of the presses, at {per_minute:.1f} false alarms a minute of rest."
        ],
    )


def _rest(trainer: EventTrainer, hop: int) -> Instants:
    """Where whole windows end between two key presses, well away from both."""
    signals = trainer.signals
    runs, samples = signals.markers(trainer.classes).at
    before, after, longest = (signals.samples(1000 * each) for each in (BEFORE_S, AFTER_S, LONGEST_REST_S))
    places = [
        (runs[i], stop)
        for i in np.flatnonzero(np.diff(runs) == 0)
        for stop in range(max(samples[i] + after, samples[i + 1] - longest), samples[i + 1] - before, hop)
    ]
    rest = Instants(*np.array(places, int).reshape(-1, 2).T)
    return rest.among(np.flatnonzero(signals.are_whole(rest, trainer.span[1] - trainer.span[0])))


def _blocks(rest: Instants, moves: Instants) -> Integers:
    """The block of each window of rest, then of each movement. Every block holds both.

    Rest stays with the movement that it leads to, whose window it overlaps.
    """
    span = 1 + max(rest.samples.max(initial=0), moves.samples.max())
    following = np.searchsorted(moves.runs * span + moves.samples, rest.runs * span + rest.samples)
    presses = np.concatenate((following.clip(max=len(moves.runs) - 1), np.arange(len(moves.runs))))
    return np.searchsorted(np.unique(presses[: len(following)])[:-1], presses)
