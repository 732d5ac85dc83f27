"""Training on self-paced key presses (Dornhege 2006, sections 4.1.1 and 4.2.3)."""

from dataclasses import replace

import numpy as np

from bbci_calibration.events.decoders import SelfPacedDecoder
from bbci_calibration.events.detection import FALSE_ALARMS, with_detection
from bbci_calibration.events.fitting import named_features, trigger_labels, validated
from bbci_calibration.events.job import Job
from bbci_calibration.events.weights import LRP_WINDOW_MS
from bbci_calibration.events.windows import Events, Signals
from bbci_calibration.training.classes import Classes
from bbci_calibration.training.result import Training
from bbci_calibration.training.validation import Estimate, estimate
from bbci_feedback.pacing import KEY, PRESS_OUTPUT, SIDE_OUTPUT
from bbci_online.decoding.model import Output, Trigger
from bbci_online.errors import BbciError

LEAD_MS, MAX_LEAD_MS = 50.0, 2000.0
EARLIER_MS = (600, 500, 400, 300, 200, 150, 100, 50, 0)  # than the lead: where the error is reported


def train_selfpaced(job: Job, lead_ms: float = LEAD_MS, false_alarms: float = FALSE_ALARMS) -> Training:
    """An output that answers each key press from the signal before it, and two that run all the time."""
    if not 0 <= lead_ms <= MAX_LEAD_MS:
        raise BbciError(f"--lead must be from 0 to {MAX_LEAD_MS:g} ms.")
    if not 0 < false_alarms <= 30:
        raise BbciError("--false-alarms counts a minute here: more than 0 and at most 30.")
    signals, window_ms = job.signals, job.window_ms or LRP_WINDOW_MS
    classes = job.classes(pressed(signals), "left=key/left,right=key/right")
    decoder = SelfPacedDecoder(signals.rate_hz, job.method, window_ms).prepare()
    leads_ms = [lead_ms + each for each in EARLIER_MS]
    window, stop = signals.samples(window_ms), -signals.samples(lead_ms)
    first = -signals.samples(leads_ms[0]) - window
    events = job.events(classes, first, stop)
    estimates = _fit_over_time(decoder, job, events, leads_ms)
    features = named_features(decoder, SIDE_OUTPUT)
    side = Output(SIDE_OUTPUT, tuple(classes), tuple(features), decoder.classifier_)
    press = replace(side, name=PRESS_OUTPUT, trigger=Trigger(trigger_labels(classes, f"{KEY}/*"), -lead_ms))
    errors = [1 - each.accuracy for each in estimates]
    curve = ", ".join(f"{error:.0%} at {ms:g} ms" for ms, error in zip(leads_ms, errors, strict=True))
    details = job.details(classes, events, first, stop - window, stop)
    training = Training(
        job.model(classes, features, press, side),
        "selfpaced",
        decoder.method_name,
        estimates[-1],
        "Go on to feedback." if estimates[-1].usable else "Record more presses, or shorten --lead.",
        job.warnings(events),
        {"lead_ms": lead_ms, "error_over_time": {"before_ms": leads_ms, "error": errors}},
        replace(details, times_s=-np.array(leads_ms) / 1000, accuracy_over_time=1 - np.array(errors)),
        (f"Error by time before the key press: {curve}.",),
    )
    job.progress(0.9, "Learning to detect movements")
    detector = SelfPacedDecoder(signals.rate_hz, "slow", window_ms).prepare()
    return with_detection(training, detector, signals, events.at.shifted(stop), false_alarms)


def pressed(signals: Signals) -> Classes:
    """The classes that our own paradigm recorded. The alphabet puts left and finger first."""
    labels = {marker.label for recording in signals.recordings for marker in recording.markers}
    return {label.partition("/")[2]: (label,) for label in sorted(labels) if label.startswith(f"{KEY}/")}


def _fit_over_time(
    decoder: SelfPacedDecoder, job: Job, events: Events, leads_ms: list[float]
) -> list[Estimate]:
    """Validate anew for each lead, and leave `decoder` fitted for the last."""
    job.progress(0.1, "Filtering")
    stops = [events.at.shifted(-job.signals.samples(each)) for each in leads_ms]
    windows = job.signals.summaries(decoder.families_, stops)
    estimates = []
    for done, summaries in enumerate(windows):
        job.progress(0.3 + 0.6 * done / len(windows), "Validating")
        scores = validated(decoder, summaries, events.labels)
        estimates.append(estimate((scores > 0).astype(int), events.labels))
    decoder.learn(windows[-1], events.labels)
    return estimates
