"""`bbci train`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

from bbci_calibration.commands.options import Bad, Eyes, pair
from bbci_calibration.progress import part_of, shown_progress
from bbci_online.commands.options import Channels, Json, MarkerStreams
from bbci_online.decoding.model import STEP_MS
from bbci_online.decoding.model_file import load_model, save_model
from bbci_online.eeg.channels import naming
from bbci_online.storage import check_replaceable, keep_backup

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
    band: str | None = None,
    use: str | None = None,
    bad: Bad = None,
    keep: int | None = None,
    earlier: list[Path] | None = None,
    eyes: Eyes = None,
    disturbance: Path | None = None,
    lead: float | None = None,
    false_alarms: float | None = None,
    extend: Path | None = None,
    channels: Channels = None,
    stream: str | None = None,
    markers: MarkerStreams = None,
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
        The model file to write. One that is there is kept as a backup. The report gets the name with .html.
    paradigm
        imagery, selfpaced, erp, error, ssvep, workload, or the kind of a plug-in.
    method
        auto, csp, fbcsp, blankertz, riemann and more; parts join with +, as in csp+slow+prob.
    window
        Milliseconds of signal behind each output.
    step
        Milliseconds between outputs.
    interval
        Seconds after the cue to learn from; by default 0.5,4, or 1,5 for ssvep.
        It never runs past the cue's end.
    band
        The band to read in Hz, as in 8,13, in place of the method's own. The report's spectra help to choose.
    use
        Learn from just these channels, as in C3,Cz,C4.
    keep
        Choose this many classes, those that separate best. By default all of --classes, or else two.
    earlier
        A recording of an earlier day, or for workload of another person, to learn from but not to test on.
        May be repeated.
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
        from bbci_online.io.reading import read_recording
        from bbci_online.recording.session_info import read_session_info

        names = naming(channels) if channels else None
        read = {path: read_recording(path, stream=stream, channels=names, markers=markers) for path in inputs}
        result = training.train(
            [read[path] for path in files],
            classes,
            paradigm=paradigm,
            method=method,
            window_ms=window,
            step_ms=step,
            progress=part_of(progress, 0.1, 0.85),
            interval_s=pair("--interval", interval, "times in seconds", "0.5,3.5"),
            band=pair("--band", band, "frequencies in Hz", "8,13"),
            use=use,
            bad=bad,
            keep=keep,
            earlier=[read[path] for path in earlier] if earlier else None,
            eyes=eyes and read[eyes],
            disturbance=disturbance and read[disturbance],
            lead_ms=lead,
            false_alarms=false_alarms,
            extend=load_model(extend) if extend else None,
        )
        if session := read_session_info(files[-1]):
            result = result.adding(figures={"session": session})
        read.clear()  # the report needs the memory
        backup = keep_backup(out)
        save_model(result.model, out)
        report = None
        if not no_report:
            progress(0.85, "Writing the report")
            result, report = _reported(result, out, inputs)
        progress(1.0, "Done")
    paths = {"model": str(out), "report": report and str(report), "backup": backup and str(backup)}
    print(json.dumps(result.summary() | paths) if as_json else _described(result, out, report, backup))


def _reported(result: "Training", out: Path, inputs: tuple[Path, ...]) -> tuple["Training", Path | None]:
    path = out.with_suffix(".html")
    try:
        from bbci_calibration.reports.training import write_training_report

        check_replaceable(path, inputs=(out, *inputs))
        write_training_report(result, path)
    except Exception as error:  # the model is safe on disk, and the participant is waiting
        return result.warned(f"The model is saved, but its report failed: {error}"), None
    return result, path


def _described(result: "Training", out: Path, report: Path | None, backup: Path | None) -> str:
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
        *([("Backup", f"{backup}, the model that was there before")] if backup else []),
        *([("Report", str(report))] if report else []),
    ]
    return "\n".join(f"{name:<10}{text}" for name, text in rows)
