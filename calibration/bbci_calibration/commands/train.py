"""`bbci train`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

from bbci_calibration.progress import shown_progress
from bbci_online.commands.options import Channels, Json
from bbci_online.decoding.model import STEP_MS
from bbci_online.decoding.model_file import load_model, save_model
from bbci_online.eeg.channels import naming
from bbci_online.errors import BbciError
from bbci_online.storage import check_replaceable

if TYPE_CHECKING:
    from bbci_calibration.training.result import Training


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
    interval: str | None = None,
    keep: int | None = None,
    earlier: list[Path] | None = None,
    eyes: Path | None = None,
    disturbance: Path | None = None,
    lead: float | None = None,
    false_alarms: float | None = None,
    extend: Path | None = None,
    channels: Channels = None,
    stream: str | None = None,
    no_report: bool = False,
    as_json: Json = False,
) -> None:
    """Fit a model to calibration recordings, and validate it.

    Parameters
    ----------
    files
        Recordings, in the order of time.
    classes
        Each class with its marker, as in left=T1,right=T2. The first of two is the negative one.
    out
        The model file to write. Its report gets the same name, with .html.
    paradigm
        imagery, selfpaced, erp or error.
    method
        auto, csp, fbcsp, blankertz, riemann and more; parts join with +, as in csp+slow+prob.
    window
        Milliseconds of signal behind each output.
    step
        Milliseconds between outputs.
    interval
        Seconds after the cue to learn from; by default 0.5,4. It never runs past the cue's end.
    keep
        Choose this many classes, those that separate best. By default all of --classes, or else two.
    earlier
        A recording of an earlier day, to learn from but not to test on. May be repeated.
    eyes
        An eye calibration: blinks and eye movements are subtracted.
    disturbance
        A recording of what the method icsp is to ignore, such as rest with closed eyes.
    lead
        For selfpaced: use no sample later than this many milliseconds before the key press.
    false_alarms
        For selfpaced: false detections a minute. For error: the share of right choices taken for errors.
    extend
        Add the new outputs to this model, such as an error output to an imagery model.
    stream
        The EEG stream, where a file has several.
    no_report
        Write no HTML report.
    """
    inputs = tuple(filter(None, (*files, *(earlier or ()), eyes, disturbance)))
    check_replaceable(out, inputs=inputs)
    with shown_progress() as progress:
        progress(0.0, "Reading")
        from bbci_calibration import training  # slow to import
        from bbci_online.files.reading import read_recording

        names = naming(channels) if channels else None
        read = {path: read_recording(path, stream=stream, channels=names) for path in inputs}
        result = training.train(
            [read[path] for path in files],
            classes,
            paradigm=paradigm,
            method=method,
            window_ms=window,
            step_ms=step,
            progress=lambda share, doing: progress(0.1 + 0.75 * share, doing),
            interval_s=None if interval is None else _interval(interval),
            keep=keep,
            earlier=[read[path] for path in earlier] if earlier else None,
            eyes=eyes and read[eyes],
            disturbance=disturbance and read[disturbance],
            lead_ms=lead,
            false_alarms=false_alarms,
            extend=load_model(extend) if extend else None,
        )
        result = result.warned(*(warning for each in read.values() for warning in each.warnings))
        read.clear()  # the report needs the memory
        save_model(result.model, out)
        report = None
        if not no_report:
            progress(0.85, "Writing the report")
            result, report = _reported(result, out, inputs)
        progress(1.0, "Done")
    paths = {"model": str(out), "report": report and str(report)}
    print(json.dumps(result.summary() | paths) if as_json else _described(result, out, report))


def _interval(text: str) -> tuple[float, float]:
    try:
        start_s, end_s = map(float, text.split(","))
    except ValueError:
        raise BbciError("--interval takes two times in seconds, as in 0.5,3.5.") from None
    return start_s, end_s


def _reported(result: "Training", out: Path, inputs: tuple[Path, ...]) -> tuple["Training", Path | None]:
    path = out.with_suffix(".html")
    try:
        from bbci_calibration.reports.training import write_training_report

        check_replaceable(path, inputs=(out, *inputs))
        write_training_report(result, path)
    except Exception as error:  # the model is safe on disk, and the participant is waiting
        return result.warned(f"The model is saved, but its report failed: {error}"), None
    return result, path


def _described(result: "Training", out: Path, report: Path | None) -> str:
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
        *([("Report", str(report))] if report else []),
    ]
    return "\n".join(f"{name:<10}{text}" for name, text in rows)
