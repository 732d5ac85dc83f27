"""`bbci train`."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from json import dumps
from pathlib import Path
from typing import TYPE_CHECKING

from bbci_online.decoding.model import STEP_MS
from bbci_online.decoding.model_file import load_model, save_model
from bbci_online.eeg.channels import naming
from bbci_online.storage import check_replaceable

if TYPE_CHECKING:
    from bbci_calibration.training.result import Progress, Training


def train(
    files: list[Path],
    /,
    *,
    classes: str | None = None,
    out: Path = Path("model.bbci"),
    paradigm: str = "imagery",
    method: str = "auto",
    window: float | None = None,
    step: float = STEP_MS,
    lead: float | None = None,
    false_alarms: float | None = None,
    extend: Path | None = None,
    channels: str | None = None,
    stream: str | None = None,
    json: bool = False,
) -> None:
    """Fit a model to calibration recordings, and validate it.

    Parameters
    ----------
    files
        Recordings, in the order of time.
    classes
        Each class with its marker, as in left=T1,right=T2. The first of two is the negative one.
    out
        The model file to write.
    paradigm
        imagery, selfpaced, erp or error.
    method
        How to decode.
    window
        Milliseconds of signal behind each output.
    step
        Milliseconds between outputs.
    lead
        For selfpaced: use no sample later than this many milliseconds before the key press.
    false_alarms
        For selfpaced: false detections a minute. For error: the share of right choices taken for errors.
    extend
        Add the new outputs to this model, such as an error output to an imagery model.
    channels
        All channel names in order (C3,Cz,C4), or some renamed (A1=C3,A2=Cz).
    stream
        The EEG stream, where a file has several.
    json
        Print the result as JSON.
    """
    check_replaceable(out, inputs=tuple(files))
    with _progress() as progress:
        progress(0.0, "Reading")
        from bbci_calibration import training  # slow to import
        from bbci_online.files.reading import read_recording

        names = naming(channels) if channels else None
        recordings = [read_recording(path, stream=stream, channels=names) for path in files]
        result = training.train(
            recordings,
            classes,
            paradigm=paradigm,
            method=method,
            window_ms=window,
            step_ms=step,
            progress=progress,
            lead_ms=lead,
            false_alarms=false_alarms,
            extend=load_model(extend) if extend else None,
        )
        save_model(result.model, out)
        progress(1.0, "Done")
    print(dumps({**result.summary(), "model": str(out), "report": None}) if json else _described(result, out))


@contextmanager
def _progress() -> Iterator["Progress"]:
    """A bar on a terminal, and elsewhere lines that a program can follow: `42% Validating`."""
    if not sys.stderr.isatty():
        yield lambda share, doing: print(f"{share:.0%} {doing}", file=sys.stderr, flush=True)
        return
    from rich.console import Console
    from rich.progress import Progress as Bar

    with Bar(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=1)
        yield lambda share, doing: bar.update(task, completed=share, description=doing)


def _described(result: "Training", out: Path) -> str:
    estimate = result.estimate
    low, high = estimate.interval
    verdict = "better than chance" if result.usable else "NOT better than chance"
    rows = [
        ("Classes", f"{', '.join(result.model.classes)} ({estimate.trials} trials)"),
        ("Method", f"{result.method}, on {len(result.model.channels)} channels"),
        ("Accuracy", f"{estimate.accuracy:.1%} (95% interval {low:.0%} to {high:.0%})"),
        ("Verdict", f"{verdict}, which reaches {estimate.chance_bound:.0%}"),
        *(("Note", note) for note in result.notes),
        *(("Warning", warning) for warning in result.warnings),
        ("Advice", result.advice),
        ("Model", str(out)),
    ]
    return "\n".join(f"{name:<10}{text}" for name, text in rows)
