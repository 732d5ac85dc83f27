"""Training on evoked potentials: the P300 after a flash, and the error potential after a choice."""

from dataclasses import replace

import numpy as np

from bbci_calibration.analyses.scores import az
from bbci_calibration.events.correction import OFF, Detector
from bbci_calibration.events.decoders import ErpDecoder
from bbci_calibration.events.fitting import named_features, trigger_labels, validated, with_threshold
from bbci_calibration.events.job import Job
from bbci_calibration.training.classes import Classes
from bbci_calibration.training.result import Training
from bbci_calibration.training.validation import estimate
from bbci_feedback.games.p300.flashes import ERP_OUTPUT, FLASH, NONTARGET, TARGET
from bbci_feedback.selection.mechanics import (
    ERROR_OUTPUT,
    FLIP,
    REPEAT,
    SHOWN_CORRECT,
    SHOWN_FREE,
    SHOWN_WRONG,
)
from bbci_online.decoding.model import Output, Trigger
from bbci_online.eeg.arrays import Floats
from bbci_online.errors import BbciError

WINDOW_MS = 800.0
BASELINE_MS = 300.0  # before the marker, for the report only
FALSE_ALARMS = 0.03
FLASH_CLASSES: Classes = {name: (f"{FLASH}/{name}/*", name) for name in (NONTARGET, TARGET)}
CHOICE_CLASSES: Classes = {"correct": (SHOWN_CORRECT,), "error": (SHOWN_WRONG,)}


def train_erp(job: Job) -> Training:
    """One output that answers every flash, and every marker of the classes."""
    return _fit(job, job.classes(FLASH_CLASSES, "nontarget=1,target=2"), ERP_OUTPUT, f"{FLASH}/*")[0]


def train_error(job: Job, false_alarms: float = FALSE_ALARMS) -> Training:
    """One output that answers every choice, and is positive for that share of the right ones."""
    if not 0 < false_alarms <= 0.5:
        raise BbciError("--false-alarms is a share here: more than 0 and at most 0.5, such as 0.03.")
    classes = job.classes(CHOICE_CLASSES, "correct=11,error=21")
    training, right, wrong = _fit(job, classes, ERROR_OUTPUT, SHOWN_CORRECT, SHOWN_WRONG, SHOWN_FREE)
    # This kind of quantile is the one that a new right choice exceeds with just the wanted probability.
    threshold = float(np.quantile(right, 1 - false_alarms, method="weibull"))
    outputs = (with_threshold(training.model.outputs[0], threshold),)
    scarce = f"{len(right)} right choices are too few for {false_alarms:.1%} false alarms. Expect more."
    training = replace(
        training,
        model=replace(training.model, outputs=outputs),
        warnings=training.warnings + (scarce,) * ((len(right) + 1) * false_alarms < 1),
    )
    detector = Detector(false_alarms, float(np.mean(wrong > threshold)))
    return _with_advice(training, detector, len(right) / (len(right) + len(wrong)))


def _with_advice(training: Training, detector: Detector, accuracy: float) -> Training:
    correction = detector.best(accuracy) if training.usable else OFF
    limits = {FLIP: detector.break_even(FLIP, REPEAT), REPEAT: detector.break_even(REPEAT, OFF)}
    figures = {"false_alarms": detector.false_alarms, "detected": detector.hits, "correction": correction}
    return replace(
        training,
        advice=f"These choices were {accuracy:.0%} right: run the feedback with correction={correction}.",
        figures=training.figures | figures | {"break_even": limits},
        notes=(
            *training.notes,
            f"It finds {detector.hits:.0%} of the errors at {detector.false_alarms:.1%} false alarms.",
            f"Flipping beats repeating below {limits[FLIP]:.1%} accuracy; "
            f"repeating beats no correction below {limits[REPEAT]:.1%}.",
        ),
    )


def _fit(job: Job, classes: Classes, name: str, *live: str) -> tuple[Training, Floats, Floats]:
    """The output `name`, which the markers `live` trigger too, and its validated values for each class."""
    decoder = ErpDecoder(job.signals.rate_hz, job.method, job.window_ms or WINDOW_MS).prepare()
    window = decoder.families_[0]
    events = job.events(classes, 0, window.samples)
    labels = events.labels
    job.progress(0.1, "Filtering")
    (summaries,) = job.signals.summaries(decoder.families_, [events.at.shifted(window.samples)])
    job.progress(0.3, "Validating")
    scores = validated(decoder, summaries, labels)
    result, auc = estimate((scores > 0).astype(int), labels), float(az(scores, labels == 1))
    job.progress(0.9, "Fitting")
    features = named_features(decoder.learn(summaries, labels), name)
    trigger = Trigger(trigger_labels(classes, *live), window.window_ms)
    output = Output(name, tuple(classes), tuple(features), decoder.classifier_, trigger)
    training = Training(
        job.model(classes, features, output),
        name,
        decoder.method_name,
        result,
        "Go on to the speller." if result.usable else "Check the electrodes, and record more.",
        job.warnings(events),
        {"auc": auc},
        job.details(classes, events, -job.signals.samples(BASELINE_MS), 0, window.samples),
        (f"The area under the ROC curve is {auc:.3f}, for single events.",),
    )
    return training, scores[labels == 0], scores[labels == 1]
