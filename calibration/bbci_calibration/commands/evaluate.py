"""`bbci evaluate`."""

import sys
from json import dumps
from pathlib import Path
from typing import Annotated, Any

from cyclopts import Parameter

from bbci_calibration.progress import shown_progress
from bbci_online.commands.options import Channels, Json, MarkerStreams
from bbci_online.decoding.model_file import load_model
from bbci_online.eeg.channels import naming
from bbci_online.errors import BbciError
from bbci_online.settings import Value, assignments

_COMPARING, _SWEEPING = Parameter(group="Comparing methods"), Parameter(group="Sweeping parameters")


def evaluate(
    *files: Path,
    classes: str | None = None,
    methods: Annotated[str | None, _COMPARING] = None,
    paradigm: Annotated[str | None, _COMPARING] = None,
    validation: Annotated[str | None, _COMPARING] = None,
    folds: Annotated[int | None, _COMPARING] = None,
    window: Annotated[float | None, _COMPARING] = None,
    adapt: Annotated[str | None, _COMPARING] = None,
    group: Annotated[str | None, _COMPARING] = None,
    sweep: Annotated[list[str] | None, _SWEEPING] = None,
    model: Annotated[Path | None, _SWEEPING] = None,
    simulate: Annotated[str | None, _SWEEPING] = None,
    user: Annotated[str | None, _SWEEPING] = None,
    seeds: Annotated[int | None, _SWEEPING] = None,
    out: Path = Path("evaluation"),
    jobs: int | None = None,
    dask: str | None = None,
    channels: Channels = None,
    stream: str | None = None,
    markers: MarkerStreams = None,
    json: Json = False,
) -> None:
    """Compare methods over recordings, or sweep the live parameters over a run.

    Parameters
    ----------
    files
        Recordings; each participant's in the order of time.
    classes
        Each class with its marker, as in left=T1,right=T2.
    methods
        As in csp,fbcsp. csp:SVC:C=1 ends in any scikit-learn classifier. Among values with slashes, as in
        csp/fbcsp or C=1/10, each training fold chooses.
    paradigm
        imagery (the default), selfpaced, erp or error.
    validation
        chronological (the default), forward, runs, days, people, kfold or loo.
    folds
        For chronological and kfold; 8 by default.
    window
        Milliseconds of signal behind each output.
    adapt
        off, bias or supervised: let the models adapt to each tested trial after it is scored. By default only
        the methods generic and coadaptive do.
    group
        Whose a file is: auto (the default), file, folder, or a regular expression that finds it in the path.
    sweep
        A parameter and its values, as in bias=-0.5,0,0.5. Repeat it for scale, integration or window.
    model
        Sweep with this model, in place of the run's own.
    simulate
        Sweep in closed loop: simulated users play this feedback.
    user
        Their profile: strong, average (the default), weak or none.
    seeds
        How many of them; 3 by default.
    out
        The folder for tables and plot. What is done there already is not done again.
    jobs
        Jobs at once. By default one on each core.
    dask
        Run on the Dask cluster with this scheduler, as in tcp://127.0.0.1:8786.
    stream
        The EEG stream, where a file has several.
    """
    reading = {
        "classes": classes,
        "stream": stream,
        "markers": markers,
        "channels": naming(channels) if channels else None,
    }
    comparing = {"methods": methods, "paradigm": paradigm, "validation": validation, "folds": folds}
    comparing |= {"adapt": adapt}
    simulating = {"user": user, "seeds": seeds}
    if sweep:
        _refuse("a sweep", **comparing, window=window, group=group)
    else:
        _refuse("a comparison without --sweep", model=model, simulate=simulate, **simulating)
    if out.exists() and not out.is_dir():
        raise BbciError(f"{out} is a file. Give --out a folder.")
    with shown_progress() as progress:
        from bbci_calibration.evaluation import comparison, sweeps  # slow to import
        from bbci_calibration.evaluation.jobs import Workers
        from bbci_calibration.evaluation.participants import group_files

        workers = Workers(jobs, dask, out / "done", progress)
        if not sweep:
            groups = group_files(files, group or "auto")
            result = comparison.evaluate(
                groups, window_ms=window, workers=workers, **_given(reading | comparing)
            )
        elif simulate:
            _refuse("--simulate", files=files or None, model=model, **reading)
            result = sweeps.simulated_sweep(simulate, _grid(sweep), workers=workers, **_given(simulating))
        else:
            _refuse("a sweep over a recording", **simulating)
            decoder = load_model(model) if model else None
            result = sweeps.sweep(files, _grid(sweep), model=decoder, workers=workers, **_given(reading))
    result.save(out, inputs=files)
    for problem in result.problems:
        print(problem, file=sys.stderr)
    if json:
        tables = {"results": result.table.records(), "details": result.values.records()}
        print(dumps({**tables, "notes": result.notes, "problems": result.problems, "out": str(out)}))
    else:
        print(result.table, "", *result.notes, f"Tables and plot: {out}", sep="\n")


def _grid(words: list[str]) -> dict[str, list[Value]]:
    grid: dict[str, list[Value]] = {}
    for word in words:
        name, equals, values = word.partition("=")
        grid.setdefault(name, []).extend(
            assignments([f"{name}{equals}{each}"])[name] for each in values.split(",")
        )
    return grid


def _given(options: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def _refuse(purpose: str, **options: object) -> None:
    for name in _given(options):
        raise BbciError(
            f"{'FILE' if name == 'files' else f'--{name}'} does not apply to {purpose}. Leave it out."
        )
