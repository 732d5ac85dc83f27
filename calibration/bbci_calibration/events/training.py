"""The way from `train` into the paradigms that decode at events."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from bbci_calibration.events.evoked import train_erp, train_error
from bbci_calibration.events.fitting import extended
from bbci_calibration.events.job import Job
from bbci_calibration.events.selfpaced import train_selfpaced
from bbci_calibration.events.windows import Signals
from bbci_calibration.training.classes import ClassesLike
from bbci_calibration.training.result import Progress, Training
from bbci_online.decoding.model import Model
from bbci_online.eeg.recording import Recording

_TRAININGS: dict[str, Callable[..., Training]] = {
    "selfpaced": train_selfpaced,
    "erp": train_erp,
    "error": train_error,
}


def train_events(
    recordings: Sequence[Recording],
    classes: ClassesLike | None,
    *,
    paradigm: str,
    method: str,
    window_ms: float | None,
    step_ms: float,
    progress: Progress,
    extend: Model | None = None,
    **options: float,
) -> Training:
    """Train `paradigm`. With `extend`, the new outputs join those of that model."""
    if extend:
        extend.check_rate(recordings[0].rate_hz, recordings[0].name)
    job = Job(Signals(recordings), classes, method, window_ms, step_ms, progress)
    training = _TRAININGS[paradigm](job, **options)
    if not extend:
        return training
    figures = training.figures | {"classes": list(training.model.classes)}
    return replace(training, model=extended(extend, training.model), figures=figures)
