"""Training on self-paced key presses (Dornhege 2006, sections 4.1.1 and 4.2.3)."""

from dataclasses import replace

import numpy as np

from bbci_calibration.events.decoders import SelfPacedDecoder
from bbci_calibration.events.detection import FALSE_ALARMS, with_detection
from bbci_calibration.events.fitting import check_two, losses, named_features, trigger_labels, validated
from bbci_calibration.events.weights import LRP_WINDOW_MS
from bbci_calibration.events.windows import Events, Signals
from bbci_calibration.training.classes import Classes, ClassesLike, find_classes
from bbci_calibration.training.result import Details, Progress, Training
from bbci_calibration.training.trials import check_enough
from bbci_calibration.training.validation import Estimate, estimate
from bbci_feedback.pacing import KEY, PRESS_OUTPUT, SIDE_OUTPUT
from bbci_online.decoding.model import Model, Output, Trigger, default_step
from bbci_online.errors import BbciError

LEAD_MS, MAX_LEAD_MS = 50.0, 2000.0
EARLIER_MS = (600, 500, 400, 300, 200, 150, 100, 50, 0)  # than the lead: where the error is reported


def train_selfpaced(
    signals: Signals,
    classes: ClassesLike | None,
    *,
    method: str,
    window_ms: float | None,
    step_ms: float,
    progress: Progress,
    lead_ms: float = LEAD_MS,
    false_alarms: float = FALSE_ALARMS,
) -> Training:
    """An output that answers each key press from the signal before it, and two that run all the time."""
    if not 0 <= lead_ms <= MAX_LEAD_MS:
        raise BbciError(f"--lead must be from 0 to {MAX_LEAD_MS:g} ms.")
    if not 0 < false_alarms <= 30:
        raise BbciError("--false-alarms counts a minute here: more than 0 and at most 30.")
    found = find_classes(signals.recordings, classes, pressed(signals))
    check_two(found, "--classes left=key/left,right=key/right")
    decoder = SelfPacedDecoder(signals.rate_hz, method, window_ms or LRP_WINDOW_MS).prepare()
    leads_ms = [lead_ms + each for each in EARLIER_MS]
    window, lead = signals.samples(window_ms or LRP_WINDOW_MS), signals.samples(lead_ms)
    start = -signals.samples(leads_ms[0]) - window
    events = signals.events(found, start, -lead)
    check_enough(events.labels, found, events.left_out)
    estimates = _fit_over_time(decoder, signals, events, leads_ms, progress)
    features = named_features(decoder, SIDE_OUTPUT)
    side = Output(SIDE_OUTPUT, tuple(found), tuple(features), decoder.classifier_)
    press = replace(side, name=PRESS_OUTPUT, trigger=Trigger(trigger_labels(found, f"{KEY}/*"), -lead_ms))
    step = default_step(signals.rate_hz, step_ms)
    errors = [1 - each.accuracy for each in estimates]
    curve = ", ".join(f"{error:.0%} at {ms:g} ms" for ms, error in zip(leads_ms, errors, strict=True))
    epochs, rate_hz = signals.epochs(events.at, start, -lead)
    details = Details(
        signal=epochs,
        channels=signals.channels,
        rate_hz=rate_hz,
        start_s=-lead / signals.rate_hz - epochs.shape[-1] / rate_hz,
        classes=tuple(found),
        labels=events.labels,
        interval_s=(-(lead + window) / signals.rate_hz, -lead / signals.rate_hz),
        times_s=-np.array(leads_ms) / 1000,
        accuracy_over_time=1 - np.array(errors),
        left_out=events.left_out,
        bad_channels=signals.bad,
    )
    training = Training(
        Model(signals.channels, signals.rate_hz, step, found, features, (press, side)),
        "selfpaced",
        decoder.method_name,
        estimates[-1],
        "Go on to feedback." if estimates[-1].usable else "Record more presses, or shorten --lead.",
        losses(signals, events),
        {"lead_ms": lead_ms, "error_over_time": {"before_ms": leads_ms, "error": errors}},
        details,
        (f"Error by time before the key press: {curve}.",),
    )
    progress(0.9, "Learning to detect movements")
    detector = SelfPacedDecoder(signals.rate_hz, "slow", decoder.window_ms).prepare()
    return with_detection(training, detector, signals, events.at.shifted(-lead), false_alarms)


def pressed(signals: Signals) -> Classes:
    """The classes that our own paradigm recorded. The alphabet puts left and finger first."""
    labels = {marker.label for recording in signals.recordings for marker in recording.markers}
    return {label.partition("/")[2]: (label,) for label in sorted(labels) if label.startswith(f"{KEY}/")}


def _fit_over_time(
    decoder: SelfPacedDecoder, signals: Signals, events: Events, leads_ms: list[float], progress: Progress
) -> list[Estimate]:
    """Validate anew for each lead, and leave `decoder` fitted for the last."""
    progress(0.1, "Filtering")
    stops = [events.at.shifted(-signals.samples(each)) for each in leads_ms]
    windows = signals.summaries(decoder.families_, stops)
    estimates = []
    for done, summaries in enumerate(windows):
        progress(0.3 + 0.6 * done / len(windows), "Validating")
        scores = validated(decoder, summaries, events.labels)
        estimates.append(estimate((scores > 0).astype(int), events.labels))
    decoder.learn(windows[-1], events.labels)
    return estimates
