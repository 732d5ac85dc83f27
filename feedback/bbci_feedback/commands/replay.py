"""`bbci replay`. It lives here because `--show` draws the games."""

import json
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Any

from cyclopts import Parameter

from bbci_online.commands.options import Channels, Json, MarkerStreams
from bbci_online.decoding.engine import Engine
from bbci_online.decoding.input_faults import resampling_text
from bbci_online.decoding.model import Model
from bbci_online.decoding.model_file import load_model, save_model
from bbci_online.decoding.offline import run_through
from bbci_online.decoding.results import Result, Step
from bbci_online.eeg.channels import naming
from bbci_online.eeg.header import printable
from bbci_online.errors import BbciError
from bbci_online.io.export.results_csv import ResultsCsv
from bbci_online.recording.journal import is_run
from bbci_online.runtime.replay import Replay
from bbci_online.settings import Value, assignments
from bbci_online.storage import check_replaceable, keep_backup, replacing


def replay(
    file: Path,
    /,
    *,
    model: Path | None = None,
    params: Annotated[list[str] | None, Parameter(name="--set", consume_multiple=False)] = None,
    csv: Path | None = None,
    output: str | None = None,
    verify: bool = False,
    tolerance: float = 0.0,
    show: bool = False,
    once: bool = False,
    save_model_to: Annotated[Path | None, Parameter(name="--save-model")] = None,
    stream: str | None = None,
    channels: Channels = None,
    markers: MarkerStreams = None,
    as_json: Json = False,
) -> None:
    """Recompute a run from its file alone, check it, or watch it.

    Parameters
    ----------
    file
        A run that bbci recorded, or with --model any recording.
    model
        Use this model instead of the recorded one.
    params
        Hold NAME=VALUE for the whole run, such as bias=0.2. Repeatable.
    csv
        Write time, raw, control and valid: a row a step, or for a marker-triggered output a row an event.
    output
        The output that --csv writes, if not the model's first.
    verify
        Fail unless every output equals the recorded one.
    tolerance
        The difference that --verify allows. Use 1e-6 for a run from another machine.
    show
        Play the participant's screen back.
    once
        With --show: close the window at the run's end.
    save_model_to
        Save the model as it was at the end, with what adaptation learned.
    stream
        The EEG stream, in another program's XDF file that has several.
    """
    if not file.is_file():
        raise BbciError(f"There is no file {file}. Check the path.")
    if (verify or show or not model) and not is_run(file):
        remedy = "there is nothing to verify or show" if verify or show else "give a model with --model"
        raise BbciError(f"{file} holds no run recorded by 'bbci run', so {remedy}.")
    if show and (model or params):
        raise BbciError("--show plays the screen as it was recorded. Leave out --model and --set.")
    if markers and (verify or not model):
        raise BbciError("A run is replayed with its own markers. --markers needs --model, and no --verify.")
    if csv or verify or save_model_to or not show:
        inputs = (file, model) if model else (file,)
        for target in filter(None, (csv, save_model_to)):
            check_replaceable(target, inputs=inputs)
        if csv and save_model_to and csv.resolve() == save_model_to.resolve():
            raise BbciError(f"--csv and --save-model both name {csv}. Give each a file of its own.")
        chosen, changes = load_model(model) if model else None, assignments(params or ())
        if chosen and (channels or markers or not is_run(file)) and not verify:
            own, (engine, results) = None, _on_any_recording(file, chosen, changes, stream, channels, markers)
        else:
            own = results = Replay(file, chosen, changes)
            engine = own.engine
        summary = _go_through(_with_warnings(results, engine), engine.model, csv, output, inputs)
        if own and not own.file.is_finished:
            print(f"Warning: {file} was cut short; all up to the cut is replayed.", file=sys.stderr)
        if own and verify:
            if failure := own.verification.failure(tolerance, own.file.is_finished):
                raise BbciError(f"{file} does not verify: {failure}. {_remedy(bool(model or params))}")
            summary |= {
                "verified": own.verification.compared,
                "difference": own.verification.largest_difference,
            }
        if save_model_to:
            adapted = engine.adapted_model()
            if backup := keep_backup(save_model_to):
                print(f"The earlier {save_model_to} is kept as {backup}.", file=sys.stderr)
            save_model(adapted, save_model_to)
        print(json.dumps(summary) if as_json else _sentence(summary))
    if show:
        from bbci_feedback import playback

        playback.show(file, once=once)


def _on_any_recording(
    file: Path,
    model: Model,
    changes: dict[str, Value],
    stream: str | None,
    channels: str | None,
    markers: list[str] | None,
) -> tuple[Engine, Iterable[Result]]:
    from bbci_online.io.reading import read_recording

    engine = Engine(model, changes)
    recording = read_recording(
        file, stream=stream, channels=naming(channels) if channels else None, markers=markers
    )
    for warning in recording.warnings:
        print(f"Warning: {printable(warning)}", file=sys.stderr)
    return engine, run_through(engine, recording)


def _with_warnings(results: Iterable[Result], engine: Engine) -> Iterator[Result]:
    """Says once what the live loop would have said of resampling and of dead channels."""
    dead: dict[str, str] = {}
    resampling = ""
    for count, result in enumerate(results):
        if count % 5 == 0:
            dead |= engine.dead_channels
            resampling = resampling or resampling_text(engine, "The recording")
        yield result
    names = ", ".join(dead)
    for text in (resampling, dead and f"{names}: dead or absent for some or all of the time, and estimated."):
        if text:
            print(f"Warning: {printable(text)}", file=sys.stderr)


def _go_through(
    results: Iterable[Result], model: Model, csv: Path | None, output: str | None, inputs: tuple[Path, ...]
) -> dict[str, Any]:
    counts = Counter(steps=0, valid_steps=0, decisions=0)
    with ExitStack() as stack:
        table = None
        if csv:
            scratch = stack.enter_context(replacing(csv, inputs=inputs))
            table = ResultsCsv(
                stack.enter_context(scratch.open("w", encoding="utf-8", newline="")), model, output
            )
        for result in results:
            counts["steps" if isinstance(result, Step) else "decisions"] += 1
            counts["valid_steps"] += isinstance(result, Step) and result.valid
            if table:
                table.write(result)
    return {"seconds": counts["steps"] * model.step_s, **counts}


def _remedy(is_altered: bool) -> str:
    if is_altered:
        return "Leave out --model and --set to check the run as it was."
    return "If it was recorded on another machine, allow for rounding with --tolerance 1e-6."


def _sentence(summary: dict[str, Any]) -> str:
    text = "Replayed {seconds:.1f} s: {steps} steps, {valid_steps} of them valid".format(**summary)
    text += f", and {summary['decisions']} decisions." if summary["decisions"] else "."
    if "verified" in summary:
        difference = (
            f"differences up to {summary['difference']:.1g}" if summary["difference"] else "no difference"
        )
        text += f" Verified: {difference} in {summary['verified']} outputs."
    return text
