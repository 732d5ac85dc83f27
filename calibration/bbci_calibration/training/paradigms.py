"""The one way into training, whatever the paradigm."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from bbci_calibration.training.classes import ClassesLike
from bbci_calibration.training.imagery import train_imagery
from bbci_calibration.training.result import Progress, Training
from bbci_online.decoding.features import MAX_WINDOW_MS
from bbci_online.decoding.model import STEP_MS
from bbci_online.eeg.recording import Recording
from bbci_online.errors import BbciError, unknown
from bbci_online.files.reading import read_recording

# Each with its own options, and the flags that give them.
PARADIGMS = {
    "imagery": {
        "keep": "--keep",
        "interval_s": "--interval",
        "eyes": "--eyes",
        "disturbance": "--disturbance",
        "earlier": "--earlier",
    },
    "selfpaced": {"lead_ms": "--lead", "false_alarms": "--false-alarms", "extend": "--extend"},
    "erp": {"extend": "--extend"},
    "error": {"false_alarms": "--false-alarms", "extend": "--extend"},
}
MAX_STEP_MS = 1000.0

Source = Recording | str | Path


def train(
    recordings: Source | Sequence[Source],
    classes: ClassesLike | None = None,
    *,
    paradigm: str = "imagery",
    method: str = "auto",
    window_ms: float | None = None,
    step_ms: float = STEP_MS,
    progress: Progress | None = None,
    **options: Any,
) -> Training:
    """Fit a model to recordings or files, given in the order of time, and validate the whole procedure.

    `classes` is as `--classes` takes it, or a mapping. `options` are those of the paradigm.
    """
    if paradigm not in PARADIGMS:
        raise unknown("paradigm", paradigm, PARADIGMS)
    options = {name: value for name, value in options.items() if value is not None}
    flags = {name: flag for each in PARADIGMS.values() for name, flag in each.items()}
    if foreign := [flags.get(name, name) for name in options if name not in PARADIGMS[paradigm]]:
        raise BbciError(f"{foreign[0]} does not apply to the paradigm {paradigm}. Leave it out.")
    if window_ms is not None and not 0 < window_ms <= MAX_WINDOW_MS:
        raise BbciError(f"--window must be more than 0 and at most {MAX_WINDOW_MS:g} ms.")
    if not 0 < step_ms <= MAX_STEP_MS:
        raise BbciError(f"--step must be more than 0 and at most {MAX_STEP_MS:g} ms.")
    if not (loaded := _loaded(recordings)):
        raise BbciError("There is no recording to train on. Name one or more.")
    options |= {"method": method, "window_ms": window_ms, "step_ms": step_ms}
    options["progress"] = progress or (lambda share, doing: None)
    if paradigm == "imagery":
        options |= {name: _loaded(options[name])[0] for name in ("eyes", "disturbance") if name in options}
        options["earlier"] = _loaded(options.get("earlier", ()))
        return train_imagery(loaded, classes, **options)
    from bbci_calibration.events.training import train_events  # which builds on this package

    return train_events(loaded, classes, paradigm=paradigm, **options)


def _loaded(sources: Source | Sequence[Source]) -> list[Recording]:
    listed = [sources] if isinstance(sources, Recording | str | Path) else sources
    return [each if isinstance(each, Recording) else read_recording(each) for each in listed]
