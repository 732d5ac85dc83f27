"""Training on evoked potentials: the P300 after a flash, and the error potential after a choice."""

from dataclasses import replace

import numpy as np

from bbci_calibration.analyses.scores import az
from bbci_calibration.events.correction import OFF, Detector
from bbci_calibration.events.decoders import ErpDecoder
from bbci_calibration.events.fitting import check_two, losses, named_features, trigger_labels, validated
from bbci_calibration.events.windows import Signals
from bbci_calibration.training.classes import Classes, ClassesLike, find_classes
from bbci_calibration.training.result import Details, Progress, Training
from bbci_calibration.training.trials import check_enough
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
from bbci_online.decoding.classifiers import Linear
from bbci_online.decoding.model import Model, Output, Trigger, default_step
from bbci_online.eeg.arrays import Floats, Integers
from bbci_online.errors import BbciError

WINDOW_MS = 800.0
BASELINE_MS = 300.0  # before the marker, for the report only
FALSE_ALARMS = 0.03
FLASH_CLASSES: Classes = {name: (f"{FLASH}/{name}/*", name) for name in (NONTARGET, TARGET)}
CHOICE_CLASSES: Classes = {"correct": (SHOWN_CORRECT,), "error": (SHOWN_WRONG,)}


def train_erp(
    signals: Signals,
    classes: ClassesLike | None,
    *,
    method: str,
    window_ms: float | None,
    step_ms: float,
    progress: Progress,
) -> Training:
    """One output that answers every flash, and every marker of the classes."""
    found = find_classes(signals.recordings, classes, FLASH_CLASSES)
    check_two(found, "--classes nontarget=1,target=2")
    decoder = ErpDecoder(signals.rate_hz, method, window_ms or WINDOW_MS)
    return _fit(signals, found, decoder, ERP_OUTPUT, (f"{FLASH}/*",), step_ms, progress)[0]


def train_error(
    signals: Signals,
    classes: ClassesLike | None,
    *,
    method: str,
    window_ms: float | None,
    step_ms: float,
    progress: Progress,
    false_alarms: float = FALSE_ALARMS,
) -> Training:
    """One output that answers every choice, and is positive for that share of the right ones."""
    if not 0 < false_alarms <= 0.5:
        raise BbciError("--false-alarms is a share here: more than 0 and at most 0.5, such as 0.03.")
    found = find_classes(signals.recordings, classes, CHOICE_CLASSES)
    check_two(found, "--classes correct=11,error=21")
    decoder = ErpDecoder(signals.rate_hz, method, window_ms or WINDOW_MS)
    shown = SHOWN_CORRECT, SHOWN_WRONG, SHOWN_FREE
    fit, scores, labels = _fit(signals, found, decoder, ERROR_OUTPUT, shown, step_ms, progress)
    # This kind of quantile is the one that a new right choice exceeds with just the wanted probability.
    threshold = float(np.quantile(scores[labels == 0], 1 - false_alarms, method="weibull"))
    detector = Detector(false_alarms, float(np.mean(scores[labels == 1] > threshold)))
    accuracy = float(np.mean(labels == 0))
    correction = detector.best(accuracy) if fit.usable else OFF
    limits = {FLIP: detector.break_even(FLIP, REPEAT), REPEAT: detector.break_even(REPEAT, OFF)}
    classifier = Linear(decoder.classifier_.weights, decoder.classifier_.bias - threshold)
    right = np.count_nonzero(labels == 0)
    scarce = f"{right} right choices are too few to set {false_alarms:.1%} false alarms. Expect more of them."
    return replace(
        fit,
        model=replace(fit.model, outputs=(replace(fit.model.outputs[0], classifier=classifier),)),
        advice=f"These choices were {accuracy:.0%} right: run the feedback with correction={correction}.",
        warnings=fit.warnings + (scarce,) * bool((right + 1) * false_alarms < 1),
        figures=fit.figures
        | {"false_alarms": false_alarms, "detected": detector.hits, "correction": correction}
        | {"break_even": limits},
        notes=(
            *fit.notes,
            f"It finds {detector.hits:.0%} of the errors at {false_alarms:.1%} false alarms.",
            f"Flipping beats repeating below {limits[FLIP]:.1%} accuracy; "
            f"repeating beats no correction below {limits[REPEAT]:.1%}.",
        ),
    )


def _fit(
    signals: Signals,
    classes: Classes,
    decoder: ErpDecoder,
    name: str,
    live: tuple[str, ...],
    step_ms: float,
    progress: Progress,
) -> tuple[Training, Floats, Integers]:
    """Fit `decoder` as the output `name`. Also gives the validated outputs, and their labels."""
    window = decoder.prepare().families_[0]
    events = signals.events(classes, 0, window.samples)
    labels = events.labels
    check_enough(labels, classes, events.left_out)
    progress(0.1, "Filtering")
    (summaries,) = signals.summaries(decoder.families_, [events.at.shifted(window.samples)])
    progress(0.3, "Validating")
    scores = validated(decoder, summaries, labels)
    progress(0.9, "Fitting")
    features = named_features(decoder.learn(summaries, labels), name)
    trigger = Trigger(trigger_labels(classes, *live), window.window_ms)
    output = Output(name, tuple(classes), tuple(features), decoder.classifier_, trigger)
    step = default_step(signals.rate_hz, step_ms)
    result, auc = estimate((scores > 0).astype(int), labels), float(az(scores, labels == 1))
    end_s = window.window_ms / 1000
    epochs, rate_hz = signals.epochs(events.at, -signals.samples(BASELINE_MS), window.samples)
    details = Details(
        signal=epochs,
        channels=signals.channels,
        rate_hz=rate_hz,
        start_s=end_s - epochs.shape[-1] / rate_hz,
        classes=tuple(classes),
        labels=labels,
        interval_s=(0.0, end_s),
        times_s=np.empty(0),
        accuracy_over_time=np.empty(0),
        left_out=events.left_out,
        bad_channels=signals.bad,
    )
    training = Training(
        Model(signals.channels, signals.rate_hz, step, classes, features, (output,)),
        name,
        decoder.method_name,
        result,
        "Go on to the speller." if result.usable else "Check the electrodes, and record more.",
        losses(signals, events),
        {"auc": auc},
        details,
        (f"The area under the ROC curve is {auc:.3f}, for single events.",),
    )
    return training, scores, labels
