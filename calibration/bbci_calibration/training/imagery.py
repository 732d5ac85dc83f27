"""Training on cued motor imagery."""

from collections.abc import Sequence

import numpy as np

from bbci_calibration.methods.decoder import WINDOW_MS, Decoder
from bbci_calibration.training.classes import IMAGERY_CUES, ClassesLike, find_classes
from bbci_calibration.training.quality import bad_channels
from bbci_calibration.training.result import Details, Progress, Training
from bbci_calibration.training.trials import LEAD_S, check_enough, cut_trials, shared_channels
from bbci_calibration.training.validation import chronological_folds, decisions, estimate
from bbci_online.eeg.recording import Recording


def train_imagery(
    recordings: Sequence[Recording],
    classes: ClassesLike | None,
    *,
    method: str,
    window_ms: float | None,
    step_ms: float,
    progress: Progress,
) -> Training:
    found = find_classes(recordings, classes, {cue: (cue,) for cue in IMAGERY_CUES})
    found = dict(list(found.items())[:2]) if classes is None else found
    bad = bad_channels(recordings, shared := shared_channels(recordings))
    channels = tuple(name for name in shared if name not in bad)
    trials = cut_trials(recordings, found, channels, window_ms or WINDOW_MS)
    labels, rate_hz = trials.labels, trials.rate_hz
    check_enough(labels, found, trials.left_out)
    decoder = Decoder(
        method, rate_hz, channels, window_ms or WINDOW_MS, step_ms, LEAD_S + trials.interval_s[0]
    )
    epochs = decoder.epochs(trials.signal, labels)
    ends = epochs.ends(first=round(LEAD_S * rate_hz))
    decided = np.empty((len(labels), len(ends)), int)
    folds = chronological_folds(labels)
    for done, (learned, tested) in enumerate(folds):
        progress(done / (len(folds) + 1), "Validating")
        decided[tested] = decisions(decoder.learn(epochs[learned]).scores(epochs[tested], ends))
    result = estimate(decided[:, -len(epochs.ends()) :], labels)
    details = Details(
        trials.signal, channels, rate_hz, -LEAD_S, tuple(found), labels, trials.interval_s,
        ends / rate_hz - LEAD_S, (decided == labels[:, None]).mean(axis=0),
        left_out=trials.left_out, bad_channels=bad,
    )  # fmt: skip
    advice = "Go on to feedback." if result.usable else "Record more, or try other classes."
    warnings = tuple(f"The channel {name} is left out: {fault}." for name, fault in bad.items())
    return Training(
        decoder.learn(epochs).model(found), "imagery", method, result, advice, warnings, {}, details
    )
