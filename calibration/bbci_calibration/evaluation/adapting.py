"""Scoring a model that adapts: the engine runs through the trials, and scores each before it learns it."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from bbci_calibration.data.classes import class_of
from bbci_calibration.training.imagery import ImageryTrainer
from bbci_online.decoding.adaptation import TASK_S
from bbci_online.decoding.engine import Engine
from bbci_online.decoding.model import Model
from bbci_online.decoding.offline import run_through
from bbci_online.decoding.results import Step
from bbci_online.eeg.arrays import Floats, Integers

_LEAD_S = 5.0  # of signal before the first trial, to fill the windows


def adapting_scores(
    trainer: ImageryTrainer, model: Model, rows: Integers, params: Mapping[str, object]
) -> Floats:
    """The raw outputs of `rows`, as (trials, windows, outputs), when other methods are scored too.

    The engine hears only of these trials. From one recording to the next, the model is carried as a session
    carries it. An invalid output is 0.
    """
    runs, cues = (each[rows] for each in trainer.events.at)
    ends = trainer.epochs.ends(hop_s=0) - trainer.epochs.cue
    scores = np.zeros((len(rows), len(ends), len(model.continuous)))
    for run in np.unique(runs):
        recording, own = trainer.signals.recordings[run], cues[runs == run]
        start = max(0, int(own.min() - _LEAD_S * recording.rate_hz))
        stop = min(len(recording.signal), int(own.max() + ends[-1] + TASK_S * recording.rate_hz))
        heard = (
            marker
            for marker in recording.markers
            if class_of(marker.label, trainer.classes) is None or marker.sample in own
        )
        engine = Engine(model, params)
        results = run_through(engine, replace(recording, markers=tuple(heard)).crop(start, stop))
        raw = np.array([result.raw for result in results if isinstance(result, Step)])
        scores[runs == run] = raw[np.clip((own[:, None] + ends - start) // model.step - 1, 0, len(raw) - 1)]
        model = engine.adapted_model()
    return scores
